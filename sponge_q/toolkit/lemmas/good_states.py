"""The inner steps of the paper's second proof of the Find lemma, where b(s) = s.

The good state is that of the unpunctured oracle, without the databases that hold a collision or a
0, and with those of each size scaled up again.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import fsum, prod, sqrt
from typing import cast

import cirq

from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.toolkit.engine.evolution import Terms
from sponge_q.toolkit.engine.program import OracleProgram
from sponge_q.toolkit.gates.oracle_query import OracleQuery
from sponge_q.toolkit.gates.substitution import unrolled
from sponge_q.toolkit.joint_state import JointState
from sponge_q.toolkit.oracles.quantum import CPhO, CStO, QuantumOracle
from sponge_q.toolkit.running import check_oracle, simulate
from .check import Check, check
from .find import EITHER

CLAIMS = {
    "distance": "|good - punctured| <= the sum of the bounds on eps_step(j) for j <= i",
    "step": "eps_step(i) <= 3 s/N + s/sqrt(N(N-s)) + (s+1)/N",
    "claim": "the second error of an update, at one bad value, <= 1/N",
    "find": "eps_Find(i) <= sqrt((s+1)/N) + s^1.5/(N sqrt(N-s)) + sqrt(s(N-s))/N",
}


def good_state_lemmas(
    circuit: cirq.AbstractCircuit, oracle: QuantumOracle, *, limits: Limits | None = None
) -> list[dict[str, Check]]:
    """Four named checks for each query of a circuit without measurements.

    It takes a uniform `CPhO` or `CStO`, and no parallel or controlled query. The good state is the
    unpunctured one, less the databases that hold a collision or a 0. Its databases of size s are
    scaled by sqrt(N^s/((N-1)...(N-s))). For the i-th query, each bound is taken at its largest for
    s < i, and is in range for i < N.

    - "step": the distance between the next good state and what the query, without Find, makes of
      this one, against 3s/N + s/sqrt(N(N-s)) + (s+1)/N.
    - "distance": that between the good state and the punctured one, against the sum of those bounds
      so far. These two are the first lemma.
    - "claim", from its proof: the second error of an update, at its worst size and bad value,
      against 1/N. The first error has the same ratio to its bound.
    - "find", the second lemma: the norm of the part that the query takes from a good state into the
      relation, against sqrt((s+1)/N) + s^(3/2)/(N sqrt(N-s)) + sqrt(s(N-s))/N.
    """
    instance_of("circuit", circuit, cirq.AbstractCircuit)
    check_oracle(oracle)
    if type(oracle) not in (CPhO, CStO) or not oracle.distribution.is_uniform or oracle.relations:
        raise InputError(
            f"the second proof is for a uniform, unpunctured CPhO or CStO, not {oracle}"
        )
    limits, n = checked_limits(limits), oracle.distribution.outputs.size
    OracleProgram(circuit, oracle, limits, postponed=True)  # For its checks.
    turns = list(_turns(circuit))
    wires = sorted(
        {wire for gates, query in turns for one in (*gates, query) for wire in one.qubits}
    )
    blank = JointState(oracle.distribution, wires, [(1, [0] * len(wires), {})], picture="standard")

    def play(terms: Terms, gates: Sequence[cirq.Operation]) -> Terms:
        if not (norm := _distance(terms, {})):
            return {}
        start = blank._with({key: value / norm for key, value in terms.items()}, blank._view)
        end = simulate(cirq.Circuit(gates), oracle, start=start, limits=limits)
        return {key: value * norm for key, value in end._terms.items()}

    free = good = punctured = blank._terms
    checks = []
    for i, (gates, query) in enumerate(turns, 1):
        before, from_good = play(free, gates), play(good, [*gates, query])
        free, punctured = play(before, [query]), _outside(play(punctured, [*gates, query]))
        good = {key: value * _scale(len(key[1]), n) for key, value in _outside(free).items()}
        places = [wires.index(wire) for wire in query.qubits]
        updated = _updated_norms(before, places, oracle, partial(play, gates=[query]))
        distance, step = _distance(good, punctured), _distance(good, _outside(from_good))
        find = _distance(from_good, _outside(from_good))
        checks.append(_judged(i, n, [distance, step, max(updated, default=0.0) / n, find]))
    return checks


def _judged(i: int, n: int, sides: Sequence[float]) -> dict[str, Check]:
    """Each bound is the most that its formula gives for a database of s < i entries."""
    bounds: Sequence[float | None] = [None] * len(CLAIMS)
    if i <= n:
        steps = [3 * s / n + s / sqrt(n * (n - s)) + (s + 1) / n for s in range(i)]
        finds = (
            sqrt((s + 1) / n) + s**1.5 / (n * sqrt(n - s)) + sqrt(s * (n - s)) / n for s in range(i)
        )
        bounds = [fsum(steps), steps[-1], 1 / n, max(finds)]  # The steps rise with s.
    return {
        name: check(claim, left, right, in_range=i < n)
        for (name, claim), left, right in zip(CLAIMS.items(), sides, bounds, strict=True)
    }


def _turns(circuit: cirq.AbstractCircuit) -> Iterator[tuple[list[cirq.Operation], cirq.Operation]]:
    """Each query, with the gates before it."""
    gates: list[cirq.Operation] = []
    for placed in unrolled(circuit):
        operation, is_plain = placed.operation, placed.alternatives == ({},)
        if placed.conditions or not (placed.is_query or cirq.has_unitary(operation)):
            raise InputError("the second proof is for a circuit without measurements or resets")
        if not placed.is_query:
            gates += [operation] if is_plain else placed.controlling(operation)
        elif is_plain and cast(OracleQuery, operation.gate).width == 1:
            yield gates, operation
            gates = []
        else:
            raise InputError("the second proof has no parallel or controlled query")


def _updated_norms(
    state: Terms, places: Sequence[int], oracle: QuantumOracle, query: Callable[[Terms], Terms]
) -> list[float]:
    """The UPD branch where x has the k-th bad value, times sqrt(N), for each size and each k.

    The claim's two errors are this norm over sqrt(N(N-s)) and over N.
    """
    shape, n = oracle.distribution.inputs.shape, oracle.distribution.outputs.size
    source, target = places[: len(shape)], places[len(shape) :]

    def x_of(digits: Sequence[int]) -> int:
        return cirq.big_endian_digits_to_int([digits[place] for place in source], base=shape)

    held = {key: value for key, value in state.items() if x_of(key[0]) in dict(key[1])}
    groups: dict[tuple[int, int], dict[object, list[complex]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for (digits, entries), amplitude in query(held).items():
        rest = dict(entries)
        value, bad = rest.pop(x_of(digits), None), sorted({0, *rest.values()})
        is_idle = not (oracle.adds or any(digits[place] for place in target))
        if value in bad and len(bad) == len(entries) and not is_idle:
            others = tuple(digit for place, digit in enumerate(digits) if place not in target)
            groups[len(entries), bad.index(value)][others, entries].append(amplitude)

    def weight(amplitudes: list[complex]) -> float:
        """The weight over all targets. One that adds has eta = 0 in its uniform state."""
        return (
            fsum(abs(one) ** 2 for one in amplitudes) - oracle.adds * abs(sum(amplitudes)) ** 2 / n
        )

    return [
        _scale(size - 1, n) * sqrt(n * max(fsum(map(weight, group.values())), 0))
        for (size, _), group in groups.items()
    ]


def _outside(terms: Terms) -> Terms:
    return {key: value for key, value in terms.items() if dict(key[1]) not in EITHER}


def _scale(size: int, n: int) -> float:
    return sqrt(prod(n / (n - s) for s in range(1, size + 1)))


def _distance(one: Terms, other: Terms) -> float:
    return sqrt(fsum(abs(one.get(key, 0) - other.get(key, 0)) ** 2 for key in {*one, *other}))

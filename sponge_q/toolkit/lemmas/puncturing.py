"""The paper's lemmas on two punctured oracles, checked for one adversary."""

from collections import defaultdict
from math import fsum, sqrt

import cirq

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.limits import Limits
from sponge_q.oracles.relations import Relation
from sponge_q.reports.estimate import FLOAT_TOLERANCE, Estimate, exactly
from sponge_q.toolkit.oracles.quantum import QuantumOracle
from sponge_q.toolkit.running import Outcome, check_oracle, run, simulate
from .check import Check, Premise, check


def one_way_to_hiding(
    adversary: CircuitDistinguisher,
    oracle: QuantumOracle,
    relation: Relation,
    *,
    limits: Limits | None = None,
) -> tuple[Check, Check]:
    """Check both inequalities between `oracle`, perhaps punctured on R1, and it with R2 too.

    As in the theorem's proof, R2 is measured apart from R1, and Find 2 is that measurement's.

    They are |P1 - P2| and |sqrt(P1) - sqrt(P2)|, each against sqrt((d+1) P[Find 2]). The theorem
    writes the second oracle as punctured on the union, but one bit for that would not say whether
    R2 was found.
    """
    check_oracle(oracle)
    second = run(adversary, oracle.punctured(relation), limits=limits)
    first = run(adversary, oracle, limits=limits)
    depth, find = max(first.depth, second.depth), second.find_by_relation[-1].value
    bound, formula = sqrt((depth + 1) * find), "sqrt((d+1) P[Find 2])"
    before, after = float(first.accept), float(second.accept)
    root_distance = abs(sqrt(before) - sqrt(after))
    return (
        check(f"|P1 - P2| <= {formula}", abs(before - after), bound, first, second),
        check(f"|sqrt(P1) - sqrt(P2)| <= {formula}", root_distance, bound, first, second),
    )


def one_way_to_hiding_pure(
    circuit: cirq.AbstractCircuit,
    oracle: QuantumOracle,
    relation: Relation,
    *,
    limits: Limits | None = None,
) -> Check:
    """The lemma for pure states, on a circuit without measurements.

    B also logs after each query whether the database is in `relation`. If `oracle` is punctured,
    both keep those outcomes unmeasured, as the proof does.

    The squared distance between the final states of the two runs is at most (d+1) P_find.
    """
    check_oracle(oracle)
    logged = simulate(circuit, oracle.punctured(relation), limits=limits)
    difference = defaultdict(complex, simulate(circuit, oracle, limits=limits)._terms)
    per_query, first = len(oracle.relations) + 1, len(logged.wires) - len(logged.log)
    log, find = range(first + per_query - 1, len(logged.wires), per_query), 0.0
    for (digits, entries), amplitude in logged._terms.items():
        if any(digits[place] for place in log):
            find += abs(amplitude) ** 2
        else:
            others = tuple(digit for place, digit in enumerate(digits) if place not in log)
            difference[others, entries] -= amplitude
    squared = find + fsum(abs(amplitude) ** 2 for amplitude in difference.values())
    return check("|A (x) 0 - B|^2 <= (d+1) P_find", squared, (len(log) + 1) * find)


def almost_identical(
    adversary: CircuitDistinguisher,
    first: QuantumOracle,
    second: QuantumOracle,
    *,
    limits: Limits | None = None,
) -> Check:
    """The lemma on almost identical oracles, with its premise: they agree given no Find.

    It checks |P1 - P2| <= 2 P[Find 1] + 2 P[Find 2]. The premise must hold to 1e-9.
    """
    check_oracle(second)
    one, two = (run(adversary, oracle, limits=limits) for oracle in (first, second))
    left, right = _accept_given_no_find(one), _accept_given_no_find(two)
    premise = Premise(
        statement="P1[accept | no Find 1] = P2[accept | no Find 2]",
        left=left,
        right=right,
        holds=bool(left and right and abs(float(left) - float(right)) <= FLOAT_TOLERANCE),
    )
    return check(
        "|P1 - P2| <= 2 P[Find 1] + 2 P[Find 2]",
        abs(float(one.accept) - float(two.accept)),
        2 * (one.find.value + two.find.value),
        one,
        two,
        premises=(premise,),
    )


def _accept_given_no_find(outcome: Outcome) -> Estimate | None:
    if outcome.no_find.value <= FLOAT_TOLERANCE:
        return None
    return exactly(outcome.accept_without_find.value / outcome.no_find.value)

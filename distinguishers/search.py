"""Quantum searches for an inner part.

They keep the outer target in the uniform superposition. It then takes no answer, so the state stays
small.

`bht` searches over one block, so it needs a wide rate to win. By the formulas it first beats the
birthday search at c = 6 for r = 2, at c = 4 for r = 3, and at c = 3 for r = 4. For r = 1 it is not
ahead at any c up to 12. At r = 4, c = 3 and cost 3, the exact values are 0.6633 against 0.5898.
"""

from collections.abc import Collection
from math import asin, sin, sqrt
from typing import Annotated

import cirq

from sponge_q import (
    AtLeast,
    CircuitDistinguisher,
    Distinguisher,
    InputError,
    Oracles,
    QubitRegister,
    Sponge,
    StateRegister,
    family,
    in_order,
    public_query,
)
from ._circuits import over_a_permutation, repeated
from .collisions import birthday_probability

Iterations = Annotated[int, AtLeast(0), "Grover steps, of two queries each."]
MOST_BITS_TO_PREDICT = 24


@family(Sponge(rate=1, capacity=2), proof="quantum", defaults_for=over_a_permutation())
def grover(
    sponge: Sponge,
    *,
    iterations: Iterations = 1,
    search_bits: Annotated[
        int | None, AtLeast(1), "The leading bits of the input to search; by default all."
    ] = None,
) -> CircuitDistinguisher:
    """Grover's search for an input whose inner answer is 0; a last query checks the result.

    With t steps the cost is 2t + 1, and Games 1 and 2 accept with up to about (2t + 1)^2 / 2^c,
    against (2t + 1) / 2^c classically. The Find measurement of Games 3-5 hinders it.
    """
    x, y = StateRegister("x", sponge), StateRegister("y", sponge)
    circuit = in_order(
        y.outer.hadamard(),
        _amplify(x, y, _leading(x, search_bits), [0], iterations),
        public_query(x, y),
        y.inner.measure("inner"),
    )
    return CircuitDistinguisher(circuit, accept=lambda m: m["inner"] == 0)


@family(Sponge(rate=2, capacity=2), proof="quantum", defaults_for=over_a_permutation())
def bht(
    sponge: Sponge,
    *,
    table: Annotated[int, AtLeast(0), "Classical queries, along one path from the root."] = 1,
    iterations: Iterations = 1,
    search_bits: Annotated[
        int | None, AtLeast(1), "The leading bits of the next block to search; by default all."
    ] = None,
) -> Distinguisher:
    """The search of Brassard, Hoyer and Tapp for an inner collision.

    It walks k steps from the root, then spends t Grover steps on the next block, looking for a
    supernode that it has seen. The cost is k + 2t + 1, and Games 1 and 2 accept with
    bht_probability: up to about (k + 1) (2t + 1)^2 / 2^c. It beats birthday-search at equal cost
    from about r = 3, c = 4 on. For larger sizes, sample Game 1.
    """
    x, y = StateRegister("x", sponge), StateRegister("y", sponge)
    searched = _leading(x.outer, search_bits)
    idle, clean_up = y.outer.hadamard(), cirq.Moment(cirq.reset_each(*x, *y.inner))

    def ask(oracles: Oracles, operations: cirq.OP_TREE, measured: QubitRegister) -> int:
        return oracles.run(idle, operations, idle, measured.measure("m"), clean_up)["m"]

    def inner_answer(oracles: Oracles, outer: int, inner: int) -> int:
        return ask(oracles, [x.load(sponge.join(outer, inner)), public_query(x, y)], y.inner)

    def attack(oracles: Oracles) -> bool:
        rooted, inner = [0], 0
        for _ in range(table):
            inner = inner_answer(oracles, 0, inner)
            if inner in rooted:
                return True
            rooted.append(inner)
        search: cirq.OP_TREE = [x.inner.load(inner), _amplify(x, y, searched, rooted, iterations)]
        return inner_answer(oracles, ask(oracles, search, x.outer), inner) in rooted

    return attack


def grover_probability(search_bits: int, share: float, iterations: int) -> float:
    """The chance that Grover's search ends on a marked input, if `share` of them are marked."""
    from scipy.stats import binom

    if not 0 <= search_bits <= MOST_BITS_TO_PREDICT:
        raise InputError(f"search_bits must be from 0 to {MOST_BITS_TO_PREDICT}")
    inputs = 1 << search_bits
    chances = binom.pmf(range(inputs + 1), inputs, share)
    return float(
        sum(
            chances[marked] * sin((2 * iterations + 1) * asin(sqrt(marked / inputs))) ** 2
            for marked in chances.nonzero()[0]
        )
    )


def bht_probability(sponge: Sponge, table: int, iterations: int) -> float:
    """The chance that `bht`, searching a whole block, accepts in Game 1."""
    share = min(table + 1, 1 << sponge.capacity) / (1 << sponge.capacity)
    early = birthday_probability(sponge, table)
    return early + (1 - early) * grover_probability(sponge.rate, share, iterations)


def _leading(register: QubitRegister, bits: int | None) -> QubitRegister:
    if bits is not None and bits > len(register):
        raise InputError(f"search_bits must be at most {len(register)}, not {bits}")
    return register[:bits]


def _amplify(
    x: StateRegister,
    y: StateRegister,
    searched: QubitRegister,
    wanted: Collection[int],
    iterations: int,
) -> cirq.OP_TREE:
    query = public_query(x, y)
    step: cirq.OP_TREE = [
        query,
        [y.inner.flip_sign(inner) for inner in wanted],
        query,
        searched.reflect(),
    ]
    return [searched.hadamard(), repeated(step, iterations)]

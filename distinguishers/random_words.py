"""Seeded random circuits on words, which run at any size."""

from math import pi
from typing import Annotated

import cirq

from sponge_q import (
    AtLeast,
    CircuitDistinguisher,
    InputError,
    QubitRegister,
    SeededCoins,
    Sponge,
    StateRegister,
    family,
    in_order,
    private_query,
    public_query,
)

VALUES = 1 << 16
MOST_COST = 64


@family(Sponge(rate=1, capacity=256), proof="quantum")
def random_words(
    sponge: Sponge,
    *,
    seed: Annotated[int, AtLeast(0), "Chooses the circuit."] = 0,
    cost: Annotated[int, AtLeast(1), "The most calls that its queries make."] = 2,
    choices: Annotated[
        tuple[int, ...], "Numbers below 65536 that replace the seed's first draws, for a search."
    ] = (),
) -> CircuitDistinguisher:
    """Random preparations, queries, tests and angles on three states, accepting on one qubit.

    It draws 6 numbers, 8 for each unit of cost, and 6 more. Each always decides the same thing, so
    that a small change in `choices` gives a similar circuit. Expect advantages near 1/2^c.
    """
    if cost > MOST_COST:
        raise InputError(f"cost must be at most {MOST_COST}, not {cost}")
    coins, count = SeededCoins(seed), 12 + 8 * cost
    if len(choices) > count or not all(0 <= choice < VALUES for choice in choices):
        raise InputError(f"choices must be at most {count} numbers from 0 to {VALUES - 1}")
    drawn = [coins.below(VALUES) for _ in range(count)]
    draws = iter([*choices, *drawn[len(choices) :]])
    states = [StateRegister(name, sponge) for name in "xyz"]
    words = [word for state in states for word in (state.outer, state.inner)]
    flag, hit = cirq.NamedQubit("flag"), cirq.NamedQubit("hit")

    def below(bound: int) -> int:
        return next(draws) * bound // VALUES

    def preparation(word: QubitRegister) -> cirq.OP_TREE:
        return [[], [], word.load(1), word.hadamard(), word.load(1) + word.hadamard()][below(5)]

    def move(kinds: int) -> cirq.OP_TREE:
        """The first three kinds are tests, which turn the flag where they succeed."""
        kind, place, angle = below(kinds), below(2 * len(words)), 2 * pi * next(draws) / VALUES
        word, other = words[place // 2], words[(place // 2 + 2 + 2 * (place % 2)) % len(words)]
        around = [[], word.load(other), word.hadamard()][kind % 3]
        if kind < 3:
            turn = cirq.ry(angle).on(flag).controlled_by(hit)
            return [around, word.compare(0, hit), turn, word.compare(0, hit), around]
        return [word.load(1), word.load(other), word.reflect(), word.flip_sign(0), []][
            min(kind - 3, 4)
        ]

    operations, left = [preparation(word) for word in words], cost
    for _ in range(cost):
        moves, kind, wiring = [move(12), move(12)], below(3), below(6)
        source, target = states[wiring // 2], states[(wiring // 2 + 1 + wiring % 2) % 3]
        message = source.outer[: max(sponge.rate - 1 - (sponge.padding == "pad10*1"), 0)]
        private_cost = 2 * sponge.calls(len(message), sponge.rate)
        if kind == 0 and private_cost <= left:
            operations += [moves, private_query(sponge, message, target.outer)]
            left -= private_cost
        elif left:
            operations += [moves, public_query(source, target)]
            left -= 1
    circuit = in_order(operations, move(3), move(3), cirq.measure(flag, key="flag"))
    return CircuitDistinguisher(circuit, accept=lambda m: m["flag"] == 1)

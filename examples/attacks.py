"""Two distinguishers to start from.

sponge-q run examples/attacks.py:end_first --capacity 3
sponge-q run examples/attacks.py:unquery --capacity 3
"""

import cirq

import sponge_q as sq


def end_first(oracles: sq.Oracles) -> bool:
    """For rate 1: guess the supernode on the path of the message 1, and ask for it first.

    A simulator cannot know that these early inputs will end a path, so it does not answer from H.
    """
    guess = 1
    ends = [oracles.public(outer, guess)[0] for outer in (0, 1)]
    outer, inner = oracles.public(1, 0)
    return inner == guess and oracles.private("1", 1) == str(ends[outer ^ 1])


def build_unquery(sponge: sq.Sponge) -> sq.CircuitDistinguisher:
    """Query all inputs at once, query again, and test that the superposition came back.

    It always does, unless the simulator measured in between.
    """
    inputs = cirq.LineQubit.range(sponge.width)
    target = cirq.LineQubit.range(sponge.width, 2 * sponge.width)
    query = sq.PublicQuery(sponge).on(*inputs, *target)
    circuit = cirq.Circuit(
        cirq.H.on_each(inputs),
        query,
        query,
        cirq.H.on_each(inputs),
        cirq.measure(*inputs, *target, key="all"),
    )
    return sq.CircuitDistinguisher(circuit, accept=lambda m: m["all"] == 0)


unquery = sq.DistinguisherFamily(build_unquery, sq.Sponge(rate=1, capacity=3))

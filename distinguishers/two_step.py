"""Quantum attacks on h2(h1(a), b)."""

from typing import Annotated

import cirq

import sponge_q as sq
from sponge_q.simulators.two_step import TwoStep
from ._circuits import check_size, search_for
from .recovery import Iterations


@sq.family(TwoStep(), proof="quantum-two-step")
def two_step_consistency(hashing: TwoStep) -> sq.CircuitDistinguisher:
    """Hash all inputs a by hand in superposition, and cancel the digests with a private query.

    It accepts if the digests are 0 and the superposition is intact. Games 1-3 always accept, and
    Games 4 and 5 reject with a few times 2^-n.
    """
    a, b, middle, digest = (sq.QubitRegister(name, hashing.bits) for name in "abyz")
    first = sq.query(hashing, "h1", a, middle)
    by_hand = [first, sq.query(hashing, "h2", [middle, b], digest), first]
    private = sq.query(hashing, "private", [a, b], digest)
    circuit = sq.in_order(a.hadamard(), by_hand, private, a.hadamard(), (a + digest).measure("m"))
    return sq.CircuitDistinguisher(circuit, accept=lambda m: m["m"] == 0)


@sq.family(TwoStep(), proof="quantum-two-step")
def two_step_recovery(
    hashing: TwoStep,
    *,
    targets: Annotated[int, sq.AtLeast(1), "Inputs, each hashed privately."] = 2,
    iterations: Iterations = 1,
) -> sq.CircuitDistinguisher:
    """Hash inputs privately, then search for a value y whose h2(y, 0) is one of their digests.

    With k targets and t steps the cost is 4k + 2t + 1. Each digest has about one such y by chance,
    and in Games 1-3 also its own h1(a). So those accept with about 2k (2t + 1)^2 / 2^n, and Games 4
    and 5 with half of that. The search never touches h1, so Find cannot hinder it.
    """
    if (targets - 1) >> hashing.bits:
        raise sq.InputError(f"targets must be at most {1 << hashing.bits} here, not {targets}")
    check_size(4 * targets * hashing.bits)
    a, b, middle, answer = (sq.QubitRegister(name, hashing.bits) for name in "abyz")
    digests = [sq.QubitRegister(f"digest{index}", hashing.bits) for index in range(targets)]
    private: list[cirq.OP_TREE] = [
        [a.load(index), sq.query(hashing, "private", [a, b], digest), a.load(index)]
        for index, digest in enumerate(digests)
    ]
    query = sq.query(hashing, "h2", [middle, b], answer)
    return search_for(digests, private, query, middle, answer, iterations)

"""h2(h1(a), b) in the paper's five quantum games, with the paper's bounds put as a question.

Zhandry proves it indifferentiable in "How to Record Quantum Queries" (2019). We could not open that
text, so the simulator is ours, after his idea, and no finding on these games is one on his proof.
"""

from typing import Any

import sponge_q as sq
from .quantum_proof import with_the_papers_claims
from .two_step import TwoStep


class Recording(sq.QuantumPrimitives):
    """h1 is compressed, and h2 is a table."""

    compressed = ("h1",)


class Punctured(Recording):
    """Find is that the database of h1 holds one answer twice."""

    punctured = {"h1": sq.COLLISION}


class Following(Punctured):
    """Answers h2(y, b) with H(a, b) if the database of h1 holds y for exactly one input a."""

    def h2(self, middle: int, b: int) -> Any:
        inputs = [a for a, y in self.databases.h1.items() if y == middle]
        return self.ideal(inputs[0], b) if len(inputs) == 1 else self.tables.h2(middle, b)


QUANTUM_TWO_STEP = with_the_papers_claims(
    "quantum-two-step",
    (
        sq.Game(1, "real", sq.RandomTable()),
        sq.Game(2, "real", Recording),
        sq.Game(3, "real", Punctured),
        sq.Game(4, "real", Following),
        sq.Game(5, "ideal", Following),
    ),
    description="h2(h1(a), b) in five quantum games, against the paper's bounds for the sponge.",
    construction=TwoStep(),
    size="bits",
    notes=(
        "The games are the paper's, with a simulator of ours after an idea of Zhandry's. Nobody "
        "claims the sponge's bounds for them, and no finding here is one on his proof.",
    ),
)

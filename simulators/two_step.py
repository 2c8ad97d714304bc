"""h2(h1(a), b) against a random function, with a classical sequence of games.

Zhandry proves it indifferentiable in "How to Record Quantum Queries" (2019). We know that text only
from restatements. These games, the simulator and the bounds are ours, after his idea.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

import sponge_q as sq


@dataclass(frozen=True)
class TwoStep(sq.Construction):
    """It maps (a, b) to h2(h1(a), b), where h1 and h2 are public random functions."""

    bits: int = 128

    def primitives(self) -> dict[str, sq.Function]:
        bits = self.bits
        return {"h1": sq.Function(bits, bits), "h2": sq.Function((bits, bits), bits)}

    def ideal(self) -> sq.Function:
        return sq.Function((self.bits, self.bits), self.bits)

    def real_answer(self, calls: sq.Calls, a: int, b: int) -> Any:
        return calls.h2(calls.h1(a), b)


class Watching(sq.PrimitiveSimulator):
    """Random functions. Bad is set if an answer of h1 is one that h1 gave or h2 took before."""

    def h1(self, a: int) -> Any:
        middle = self.random.h1(a)
        if middle in self.tables.h1.values() or any(middle == y for y, _ in self.tables.h2):
            self.bad = True
        return middle


class Following(Watching):
    """Answers h2(y, b) from the ideal function if h1 has given y for exactly one input."""

    def h2(self, middle: int, b: int) -> Any:
        inputs = [a for a, y in self.tables.h1.items() if y == middle]
        return self.ideal(inputs[0], b) if len(inputs) == 1 else self.random.h2(middle, b)


_ZERO = sq.Bound("0", lambda at: Fraction(0))
_BIRTHDAY = sq.Bound("q^2/2^n", lambda at: Fraction(at.cost**2, 2**at.construction.bits))

TWO_STEP = sq.Proof(
    name="two-step",
    description="h2(h1(a), b) is indifferentiable from a random function, classically.",
    construction=TwoStep(),
    games=(
        sq.Game(1, "real", sq.RandomPrimitives),
        sq.Game(2, "real", Watching),
        sq.Game(3, "real", Following),
        sq.Game(4, "ideal", Following),
    ),
    hops=(sq.Hop((1, 2), _ZERO), sq.Hop((2, 3), _ZERO), sq.Hop((3, 4), _BIRTHDAY)),
    total=_BIRTHDAY,
    event_games=(2, 3, 4),
    event_bounds=(_BIRTHDAY,),
    notes=("The games, the simulator and the bounds are ours, after an idea of Zhandry's.",),
)


@sq.family(TwoStep(), name="two-step", proof="two-step")
def second_step_first(
    hashing: TwoStep, *, guesses: Annotated[int, sq.AtLeast(0), "The early queries to h2."] = 2
) -> sq.Distinguisher:
    """Ask h2 at some guesses of h1(0), then hash by hand and compare with the private interface.

    It always accepts in Games 1-3. In Game 4 a right guess was answered too early, so the
    advantage is the guesses over 2^n, to first order.
    """
    if guesses > 2**hashing.bits:
        raise sq.InputError(f"{hashing.bits} bits hold fewer than {guesses} guesses")

    def attack(oracles: sq.Oracles) -> bool:
        for guess in range(guesses):
            oracles.primitives.h2(guess, 0)
        return bool(hashing.real_answer(oracles.primitives, 0, 0) == oracles.private_query(0, 0))

    return attack

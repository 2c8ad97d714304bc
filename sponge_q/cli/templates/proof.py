"""A simulator and a game sequence for sponge-q."""

from fractions import Fraction

import sponge_q as sq


class Real(sq.Simulator):
    """A random function. `answer` is asked once for each input."""

    def answer(self, state: int) -> tuple[int, int]:
        return self.uniform_outer(state), self.uniform_inner(state)


class Mine(sq.Simulator):
    """It never answers with the root's supernode. Take all randomness from self.coins."""

    def answer(self, state: int) -> tuple[int, int]:
        inner = self.coins.outside(2**self.sponge.capacity, {0}, ("inner", state))
        return self.uniform_outer(state), inner


def chance_of_root(at: sq.Setting) -> Fraction:
    return Fraction(at.cost, 2**at.sponge.capacity)


BOUND = sq.Bound("q/2^c", chance_of_root)

PROOF = sq.Proof(
    name="mine",
    games=(
        sq.Game(1, "sponge", Real, name="real"),
        sq.Game(2, "sponge", Mine, name="avoids the root"),
    ),
    hops=(sq.Hop((1, 2), BOUND),),
    total=BOUND,
)

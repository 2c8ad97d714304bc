"""The PRP/PRF switching lemma as a sequence of one's own. Run this file, or:

sponge-q run examples/switching_lemma.py:repeat --proof examples/switching_lemma.py:SWITCHING

The function is the public interface, on states of n = r + c bits.
"""

from fractions import Fraction

import sponge_q as sq


class Function(sq.Simulator):
    """A uniform answer. Bad is set if it was given before."""

    def answer(self, state: int) -> tuple[int, int]:
        answer = self.coins.below(2**self.sponge.width, ("answer", state))
        if answer in self.graph.answers.values():
            self.bad = True
            answer = self.after_bad(answer)
        return self.sponge.split(answer)

    def after_bad(self, answer: int) -> int:
        return answer


class Permutation(Function):
    """The same until Bad. Then it draws again, from the answers not yet given."""

    def after_bad(self, answer: int) -> int:
        return self.coins.outside(2**self.sponge.width, sq.inner_set(self.graph.answers.values()))


BAD = sq.Bound("P[Bad in 1]", lambda at: at.event, event_in=1)
BIRTHDAY = sq.Bound(
    "q(q-1)/2^(n+1)", lambda at: Fraction(at.cost * (at.cost - 1), 2 ** (at.sponge.width + 1))
)

SWITCHING = sq.Proof(
    name="switching",
    games=(
        sq.Game(1, "sponge", Function, name="function"),
        sq.Game(2, "sponge", Permutation, name="permutation"),
    ),
    hops=(sq.Hop((1, 2), BAD, closed_form=BIRTHDAY, equal_until_bad=True),),
    total=BIRTHDAY,
    event_games=(1, 2),
    event_bounds=(BIRTHDAY,),
)


def repeat(oracles: sq.Oracles, queries: int = 3) -> bool:
    """Accept if two inputs have the same answer."""
    answers = {oracles.public(*oracles.sponge.split(state)) for state in range(queries)}
    return len(answers) < queries


if __name__ == "__main__":
    print(sq.run_games(repeat, sq.Sponge(rate=1, capacity=3), proof=SWITCHING))

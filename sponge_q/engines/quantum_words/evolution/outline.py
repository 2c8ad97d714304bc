"""A run that is too long for all terms of first order: it follows the main one through the oracle.

Let the true state without Find be the kept one plus an error e. If Find's projector Q is not
applied to the kept state s, the error becomes (1 - Q) e - Q s. Those two are orthogonal, so the
squares of such errors add up, and not their norms. For the same reason the weight that goes to Find
has a root of at most the final error plus that of the sum of the squares of all Q s.
"""

from collections.abc import Sequence
from math import inf

from sponge_q.engines.quantum_words.algebra.monomials import NOTHING, Size, total
from sponge_q.engines.quantum_words.algebra.probability import Probability
from .paths import Action
from .space import Space
from .vectors import Evolution, Vector


class Outline(Evolution):
    def __init__(self, space: Space, capacity: int) -> None:
        super().__init__(space, capacity, level=1)
        self._rare, self._passed = capacity / 4, NOTHING
        self._found: dict[Action, dict[int, Size]] = {}

    def pass_over(self, find: Action, vectors: Sequence[Vector]) -> None:
        """Bound the part that Find would catch, instead of measuring it."""
        space, known = self.space, self._found.setdefault(find, {})
        for vector in vectors:
            space.budget.spend(len(vector))
            for number in {number for number, _ in vector}.difference(known):
                known[number] = space.norm_if_true(find, number, self._rare)
            sizes = [space.monomials[monomial].size.times(known[n]) for n, monomial in vector]
            norm = total(sizes, vector.values())
            self._passed = self._passed.plus(norm.times(norm))
            self.lost_norm = self.lost_norm.times(self.lost_norm).plus(norm.times(norm)).root

    def keep_main_terms(self, vectors: Sequence[Vector]) -> None:
        self._drop(vectors, -self._rare, NOTHING)

    def error_in(self, mass: Probability) -> Size:
        self.lost_mass = Size(inf, inf)  # That bound misses what `pass_over` has left out.
        found = self.lost_norm.plus(self._passed.root)
        return super().error_in(mass).plus(found.times(found))

"""The public interfaces of the sponge over a permutation."""

from collections.abc import Set

from sponge_q import PermutationSimulator


class RandomPermutation(PermutationSimulator):
    """A uniform permutation, sampled lazily from both sides."""

    def answer(self, state: int) -> tuple[int, int]:
        return self.unused_answer(state)

    def inverse_answer(self, state: int) -> tuple[int, int]:
        return self.unused_input(state)


class Bertoni(RandomPermutation):
    """The simulator of Bertoni, Daemen, Peeters and Van Assche (2008).

    Where its rules leave no answer, it sets Bad and answers as a random permutation.
    """

    def answer(self, state: int) -> tuple[int, int]:
        if not self.graph.is_rooted(state):
            return self.unused_answer(state)
        outer = self.rooted_outer(state)
        avoided = self.graph.rooted_or_outgoing | self.answers_by_outer[outer]
        if self._is_everything(avoided):
            self.bad = True
            return self.unused_answer(state)
        return outer, self.inner_outside(avoided, ("inner", state))

    def rooted_outer(self, state: int) -> int:
        path = self.graph.path_to(state)
        if path.output_index is not None:
            return self.random_oracle.block(path)
        return self.uniform_outer(state)

    def inverse_answer(self, state: int) -> tuple[int, int]:
        rooted, outers, full = self.graph.rooted, self.sponge.outer_count, set[int]()
        while len(full) < outers and not self._is_everything(rooted):
            outer = self.outer_outside(full, ("inverse outer", state))
            avoided = rooted | self.inputs_by_outer[outer]
            if not self._is_everything(avoided):
                return outer, self.inner_outside(avoided, ("inverse inner", state))
            full.add(outer)
        self.bad = True
        return self.unused_input(state)

    def _is_everything(self, supernodes: Set[int]) -> bool:
        return len(supernodes) == self.sponge.inner_count

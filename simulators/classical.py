"""The classical simulators. Each changes one step of the one before, as in the paper."""

from sponge_q import Simulator


class RandomFunction(Simulator):
    """phi: a uniform answer for each input."""

    def answer(self, state: int) -> tuple[int, int]:
        return self.uniform_outer(state), self.uniform_inner(state)


class S2(Simulator):
    """phi again, with the case of a rooted input set apart."""

    def answer(self, state: int) -> tuple[int, int]:
        if self.graph.is_rooted(state) and not self.graph.saturated:
            inner = self.rooted_inner(state)
            return self.rooted_outer(state), inner
        return self.uniform_outer(state), self.uniform_inner(state)

    def rooted_inner(self, state: int) -> int:
        return self.uniform_inner(state)

    def rooted_outer(self, state: int) -> int:
        return self.uniform_outer(state)


class S3(S2):
    """Sets Bad when the inner answer is rooted or has an outgoing edge."""

    def rooted_inner(self, state: int) -> int:
        inner = self.uniform_inner(state)
        if inner in self.graph.rooted_or_outgoing:
            self.bad = True
        return inner


class S4(S3):
    """Takes the outer answer from H(x)[j] when the path is pad(x) and j zero blocks."""

    def rooted_outer(self, state: int) -> int:
        path = self.graph.path_to(state)
        if path.output_index is not None:
            return self.random_oracle.block(path)
        return self.uniform_outer(state)


class I6(S4):
    """The ideal simulator: it avoids Bad instead of setting it."""

    def rooted_inner(self, state: int) -> int:
        return self.fresh_inner(state)

"""The words of a state, and the numbers of the functions behind g and H."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum_words.algebra.terms import function_number


@dataclass(eq=False)
class StateParts:
    """
    Attributes:
        outer, inner: the sorts of each part's words, the most significant first.
        most_edges: of any graph whose saturation mattered.
    """

    sponge: Sponge
    outer: tuple[int, ...]
    inner: tuple[int, ...]
    most_edges: int = 0
    _names: dict[Hashable, int] = field(default_factory=dict)

    @property
    def sorts(self) -> tuple[int, ...]:
        return self.outer + self.inner

    def function(self, name: Hashable, word: int) -> int:
        """The function that gives one word of an outer part."""
        index = self._names.setdefault((name, word), len(self._names))
        return function_number(index, self.outer[word])

    def note_graph(self, edges: int) -> bool:
        """Whether so many edges can saturate the graph. Each adds at most one supernode."""
        self.most_edges = max(self.most_edges, edges)
        return bool(edges + 1 >> self.sponge.capacity)

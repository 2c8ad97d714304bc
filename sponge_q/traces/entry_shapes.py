"""The shape of the databases over named primitives: which of their parts are equal, or 0."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sponge_q.common.libraries import nx
from sponge_q.engines.model.programs import CompressedFunction
from .named_calls import NamedCall

Entries = tuple[NamedCall, ...]
"""Each entry of the databases. A part is 0, or a number that only tells values apart."""


class EntryShapes:
    """Gives all databases of one shape the same entries."""

    def __init__(self) -> None:
        self._known: dict[Entries, Entries] = {}
        self._similar: dict[object, list[Entries]] = defaultdict(list)

    def shape_of(
        self,
        rows: Iterable[tuple[CompressedFunction, Sequence[Any]]],
        index_of: Callable[[Any, Sequence[Any]], int | None],
    ) -> Entries:
        """A row is a function and the parts of one entry. `index_of` finds a part among others.

        Those others start with None, which stands for 0.
        """
        seen: dict[int, dict[int, Any]] = defaultdict(lambda: {0: None})

        def label(bits: int, part: Any) -> int:
            if (index := index_of(part, list(seen[bits].values()))) is not None:
                return list(seen[bits])[index]
            number = 1 + sum(len(parts) - 1 for parts in seen.values())
            seen[bits][number] = part
            return number

        def entry(function: CompressedFunction, parts: Sequence[Any]) -> NamedCall:
            widths, split = (
                (*function.inputs.widths, *function.outputs.widths),
                len(function.inputs.parts),
            )
            labels = tuple(map(label, widths, parts))
            return NamedCall(
                "database", str(function.name), False, labels[:split], labels[split:], widths
            )

        entries = tuple(entry(*row) for row in sorted(rows, key=lambda row: str(row[0].name)))
        if entries not in self._known:
            similar = self._similar[_invariant(entries)]
            shape = next((one for one in similar if _are_alike(one, entries)), None)
            similar += [entries] * (shape is None)
            self._known[entries] = shape or entries
        return self._known[entries]


def _invariant(entries: Entries) -> object:
    uses = Counter(part for one in entries for part in one.inputs + one.outputs)
    rows = ((e.name, *(part and uses[part] for part in e.inputs + e.outputs)) for e in entries)
    return tuple(sorted(rows))


def _are_alike(one: Entries, other: Entries) -> bool:
    def graph(entries: Entries) -> nx.Graph:
        """Each part of each entry is a node, between its entry and its value."""
        found = nx.Graph()
        for row, entry in enumerate(entries):
            for column, part in enumerate(entry.inputs + entry.outputs):
                found.add_node((row, column), kind=(entry.name, column, part == 0))
                found.add_edges_from([((row, column), f"row {row}"), ((row, column), part)])
        found.add_nodes_from((f"row {row}" for row in range(len(entries))), kind="row")
        return found

    return bool(nx.vf2pp_is_isomorphic(graph(one), graph(other), node_label="kind"))

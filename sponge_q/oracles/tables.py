"""The lazily sampled table of a declared function, permutation or cipher."""

from collections.abc import Iterator, Mapping
from typing import Any

from sponge_q.construction.primitives import (
    Declaration,
    Parts,
    as_value,
    checked_query,
    input_widths,
    joined,
    split,
)
from sponge_q.words.containers import inner_dict
from .coins import NOTHING, Coins, drawn_parts

_Side = dict[int, Parts]
"""It maps the joined parts at one end of each entry to the parts at its other end."""


class LazyTable:
    """A query is an input, or for the inverse a key and an answer. Its parts are checked already.

    Attributes:
        entries: each input with its answer, in the order added.
    """

    def __init__(self, name: str, declaration: Declaration, coins: Coins) -> None:
        self.name, self.declaration = name, declaration
        self.entries: list[tuple[Parts, Parts]] = []
        self._coins = coins
        self._key_parts = len(declaration.inputs) - len(declaration.outputs)
        # A permutation has two sides for each key, and a function one for each number of parts.
        self._sides: dict[int, tuple[_Side, _Side]] = inner_dict()

    def find(self, is_inverse: bool, query: Parts) -> Parts | None:
        own, _, end = self._place(is_inverse, query)
        return own.get(end)

    def random(self, is_inverse: bool, query: Parts) -> Parts:
        """A uniform answer among those that the table still allows. It is not entered."""
        _, other, _ = self._place(is_inverse, query)
        widths, taken = self.declaration.outputs, other.keys() if other else NOTHING
        label = self.name, is_inverse, query
        return split(drawn_parts(self._coins, widths, taken, label), widths)

    def add(self, is_inverse: bool, query: Parts, answer: Parts) -> bool:
        """Enter the answer to a new query. It returns False if no permutation could give it."""
        own, other, end = self._place(is_inverse, query)
        entry = query, answer
        if self.declaration.is_invertible:
            key, block = query[: self._key_parts], query[self._key_parts :]
            if (other_end := joined(answer, self.declaration.outputs)) in other:
                return False
            other[other_end] = block
            entry = (key + answer, block) if is_inverse else entry
        own[end] = answer
        self.entries.append(entry)
        return True

    def answer(self, is_inverse: bool, query: Parts) -> Parts:
        """The answer of a random primitive."""
        if (answer := self.find(is_inverse, query)) is None:
            self.add(is_inverse, query, answer := self.random(is_inverse, query))
        return answer

    def _place(self, is_inverse: bool, query: Parts) -> tuple[_Side, _Side, int]:
        """The side that the query is looked up in, the other side, and its own key there."""
        widths, group, start = input_widths(self.declaration, len(query)), len(query), 0
        if self.declaration.is_invertible:
            start = self._key_parts
            group = joined(query[:start], widths[:start])
        if (sides := self._sides.get(group)) is None:
            sides = self._sides[group] = inner_dict(), inner_dict()
        return sides[is_inverse], sides[not is_inverse], joined(query[start:], widths[start:])


class TableView(Mapping[Any, Any]):
    """A primitive's entries so far, from input to answer. Several parts are a tuple."""

    def __init__(self, table: LazyTable, is_inverse: bool = False) -> None:
        self._table, self._is_inverse = table, is_inverse

    @property
    def inverse(self) -> "TableView":
        """The entries of a permutation or a cipher, from the key and the answer to the block."""
        if not self._table.declaration.is_invertible:
            raise AttributeError(f"{self._table.name} is a Function, which has no inverse")
        return TableView(self._table, not self._is_inverse)

    def __getitem__(self, query: Any) -> Any:
        table, parts = self._table, query if isinstance(query, tuple) else (query,)
        found = table.find(self._is_inverse, checked_query(table.name, table.declaration, parts))
        if found is None:
            raise KeyError(f"{table.name} has no entry there yet")
        return as_value(found)

    def items(self) -> list[tuple[Any, Any]]:  # type: ignore[override]
        """A list, which looks nothing up and stays as it is while the table grows."""
        pairs = self._table.entries
        if self._is_inverse:
            pairs = [(x[: -len(y)] + y, x[-len(y) :]) for x, y in pairs]
        return [(as_value(query), as_value(answer)) for query, answer in pairs]

    def values(self) -> list[Any]:  # type: ignore[override]
        return [answer for _, answer in self.items()]

    def __iter__(self) -> Iterator[Any]:
        return iter([query for query, _ in self.items()])

    def __len__(self) -> int:
        return len(self._table.entries)

"""Private answers and keys, with each inner value replaced by its label."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class InnerLabel:
    """Stands for the inner value with this label, in an answer that a `Strategy` branches on."""

    label: int


def mapped(data: Any, change: Callable[[Any], Any]) -> Any:
    """`data` with `change` applied to all that is no tuple, from left to right."""
    return tuple(mapped(part, change) for part in data) if type(data) is tuple else change(data)


def leaves(data: Any, place: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Any]]:
    if type(data) is not tuple:
        yield place, data
        return
    for index, part in enumerate(data):
        yield from leaves(part, (*place, index))


def labels_in(pattern: Any) -> list[int]:
    return [leaf.label for _, leaf in leaves(pattern) if type(leaf) is InnerLabel]


def relabelled(pattern: Any, name: Callable[[int], int]) -> Any:
    return mapped(pattern, lambda x: InnerLabel(name(x.label)) if type(x) is InnerLabel else x)

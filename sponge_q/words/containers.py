"""Dictionaries and sets that compare unknown words, for code that is never rewritten."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from .comparing_dicts import ComparingDefaultDict, ComparingDict
from .comparing_sets import ComparingSet
from .words import is_on_words

_CONTAINERS = frozenset({list, dict, ComparingDict, ComparingDefaultDict, ComparingSet})


def inner_dict(*pairs: Any) -> dict[Any, Any]:
    """A dictionary for keys that are inner parts or states; it takes what `dict` takes.

    With it, even code with no source needs no assumption. Under the exact and the sample method it
    is a plain `dict`.
    """
    return ComparingDict(*pairs) if is_on_words() else dict(*pairs)


def inner_set(members: Iterable[int] = ()) -> set[int]:
    """A set for inner parts or states. Code that takes its order needs an assumption."""
    return ComparingSet(members) if is_on_words() else set(members)  # type: ignore[return-value]


def inner_sets_by_outer() -> dict[int, set[int]]:
    """An `inner_set` for each outer part, which starts empty."""
    return (ComparingDefaultDict if is_on_words() else defaultdict)(inner_set)


def twin_of(value: Any) -> Any:
    """A copy of nested containers in a run on words, which compares nothing. Others are shared.

    The values of one dictionary must be all containers, or none.
    """
    if type(value) not in _CONTAINERS:
        return value
    twin = value.copy()
    if isinstance(value, dict) and type(next(iter(value.values()), None)) in _CONTAINERS:
        dict.update(twin, [(label, twin_of(part)) for label, part in dict.items(value)])
    return twin

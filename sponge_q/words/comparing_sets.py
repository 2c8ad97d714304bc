"""Sets that compare an unknown word with their members, where a Python set would hash it.

They are no subclasses of `set`, since C code would copy such a set's table without asking it.
"""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator, MutableSet, Set
from typing import Any

from .hashing import current_listener
from .keys import NO_KEY, KeyIndex, any_holds_word
from .words import Word


class ComparingSet(MutableSet[Any]):
    """It has all methods of a set. While no member holds a word, it has a set's order too."""

    def __init__(self, members: Iterable[Any] = (), /) -> None:
        self._plain: set[Any] = set()
        self._index = KeyIndex()
        if type(members) is not tuple or members:
            _operate(self, "update", members)

    @classmethod
    def around(cls, distinct: Iterable[Any]) -> ComparingSet:
        """A set of members that are known to differ. An ordinary set of plain ones is shared."""
        members = cls()
        members._index = index = KeyIndex(distinct)
        if type(distinct) is set and not index.unknown:
            members._plain = distinct
        else:
            members._plain = {label for label in index.keys if label not in index.unknown}
        return members

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return set

    def __contains__(self, member: object) -> bool:
        return self._index.has(member)

    def __len__(self) -> int:
        return len(self._index.keys)

    def __iter__(self) -> Iterator[Any]:
        if not self._index.unknown:
            return iter(self._plain)
        if len(self) > 1 and (listener := current_listener()):
            listener.on_order()
        return iter(self.in_any_order())

    def in_any_order(self) -> Iterable[Any]:
        """The members, for callers whose result does not depend on the order."""
        return self._index.keys.values()

    def add(self, member: Any) -> None:
        if type(member) is Word and not member.wide_bits:
            member = operator.index(member)
        if (label := self._index.label(member, is_stored=True)) not in self._index.unknown:
            self._plain.add(label)

    def discard(self, member: Any) -> None:
        self._index.remove(label := self._index.label(member))
        self._plain.discard(label)

    def pop(self) -> Any:
        member = next(iter(self)) if self._index.unknown else self._plain.pop()
        self.discard(member)
        return member

    def clear(self) -> None:
        self._plain.clear()
        self._index = KeyIndex()

    def copy(self) -> ComparingSet:
        twin = type(self)()
        twin._plain, twin._index = self._plain.copy(), self._index.copy()
        return twin

    __copy__ = copy

    def __reduce_ex__(self, protocol: object) -> Any:
        return type(self), (list(self.in_any_order()),)

    def __repr__(self) -> str:
        return repr(self.__class__(self))


class ComparingFrozenSet(ComparingSet):
    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return frozenset

    def __hash__(self) -> int:
        return hash(frozenset(self.in_any_order()))

    def __ior__(self, other: Any) -> Any:  # type: ignore[misc]
        return NotImplemented

    __iand__ = __isub__ = __ixor__ = __ior__


class SetView(Set[Any]):
    """A set whose members are kept elsewhere. Its operators compare them as a `ComparingSet`."""

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        return ComparingSet(self).isdisjoint(other)


def in_any_order(members: Iterable[Any]) -> Iterable[Any]:
    """Iterate without a set's order. Only for callers whose result does not depend on it."""
    return members.in_any_order() if hasattr(type(members), "in_any_order") else members  # type: ignore[attr-defined]


def _operand(members: Iterable[Any]) -> Any:
    """A `ComparingSet` if a member holds a word, and otherwise what an ordinary set can take."""
    kind: type = type(members)
    if issubclass(kind, ComparingSet):
        return members if members._index.unknown else members._plain  # type: ignore[attr-defined]
    listed = members if kind in (set, frozenset, dict) else list(members)
    if not any_holds_word(listed):
        return listed
    if issubclass(kind, Set | dict):
        return ComparingSet.around(listed)
    _add_all(found := ComparingSet(), listed)
    return found if found._index.unknown else list(found._index.keys)


def _add_all(own: ComparingSet, other: Iterable[Any]) -> None:
    if not own and issubclass(type(other), ComparingSet):
        own._plain.update(other._plain)  # type: ignore[attr-defined]
        own._index = other._index.copy()  # type: ignore[attr-defined]
        return
    for member in _listed(other):
        own.add(member)


def _discard_all(own: ComparingSet, other: ComparingSet) -> None:
    for member in _listed(other):
        own.discard(member)


def _keep_common(own: ComparingSet, other: ComparingSet) -> None:
    for member in _listed(own):
        if member not in other:
            own.discard(member)


def _toggle_all(own: ComparingSet, other: ComparingSet) -> None:
    for member in _listed(other):
        (own.discard if member in own else own.add)(member)


def _listed(members: Any) -> list[Any]:
    """The members in the order added, since a replayed run must compare in the same order."""
    return list(members._index.keys.values() if isinstance(members, ComparingSet) else members)


def _is_within(own: ComparingSet, other: ComparingSet) -> bool:
    return len(own) <= len(other) and all(member in other for member in _listed(own))


_CHANGES = {
    "update": _add_all,
    "difference_update": _discard_all,
    "intersection_update": _keep_common,
    "symmetric_difference_update": _toggle_all,
}
_OPERATORS = {"or": "union", "sub": "difference", "and": "intersection"}
_OPERATORS["xor"] = "symmetric_difference"
_IN_PLACE = dict(zip(_OPERATORS.values(), _CHANGES, strict=True))
_TESTS: dict[str, Callable[[ComparingSet, ComparingSet], bool]] = {
    "issubset": _is_within,
    "issuperset": lambda own, other: _is_within(other, own),
    "isdisjoint": lambda own, other: not any(member in own for member in _listed(other)),
}
# An iterator may make queries or read the set, so it is taken as far and as fast as Python does.
_ONE_BY_ONE: dict[str, Callable[[ComparingSet, Iterator[Any]], object]] = {
    "update": lambda own, members: deque(map(own.add, members), 0) or None,
    "difference_update": lambda own, members: deque(map(own.discard, members), 0) or None,
    "issuperset": lambda own, members: all(map(own.__contains__, members)),
    "isdisjoint": lambda own, members: not any(map(own.__contains__, members)),
}
_COMPARISONS = {
    "le": ("issubset", operator.le),
    "lt": ("issubset", operator.lt),
    "eq": ("issubset", operator.eq),
    "ge": ("issuperset", operator.ge),
    "gt": ("issuperset", operator.gt),
}


def _operate(own: ComparingSet, name: str, *others: Iterable[Any]) -> Any:
    """The set method `name`. Python's own does the work unless a word is involved."""
    if name in _ONE_BY_ONE and len(others) == 1 and isinstance(others[0], Iterator):
        return _ONE_BY_ONE[name](own, others[0])
    operands = list(map(_operand, others))
    if not (own._index.unknown or any(isinstance(one, ComparingSet) for one in operands)):
        result = getattr(own._plain, name)(*operands)
        if name in _CHANGES:
            own._index.keys = dict(zip(own._plain, own._plain, strict=True))
            own._index._missing = NO_KEY
        return type(own).around(result) if name in _IN_PLACE else result
    sets = [one if isinstance(one, ComparingSet) else ComparingSet(one) for one in operands]
    if name in _TESTS:
        return _TESTS[name](own, *sets)
    changed = own.copy() if name in _IN_PLACE else own
    for other in sets:
        _CHANGES[_IN_PLACE.get(name, name)](changed, other)
    return changed if name in _IN_PLACE else None


def _as_set(members: Any) -> ComparingSet:
    return members if isinstance(members, ComparingSet) else ComparingSet(members)


def _add_operator(name: str, compute: Callable[[Any, Any], Any], *kinds: type) -> None:
    def method(self: Any, other: Any) -> Any:
        # As in Python, a dictionary's keys combine with any iterable, and a set only with a set.
        is_lenient = isinstance(self, SetView) and name not in _COMPARISONS
        fits = isinstance(other, Iterable if is_lenient else Set)
        return compute(self, other) if fits else NotImplemented

    for kind in kinds:
        setattr(kind, f"__{name}__", method)


def _add_method(name: str) -> None:
    setattr(ComparingSet, name, lambda self, *others: _operate(self, name, *others))


def _add_arithmetic(sign: str, name: str) -> None:
    def in_place(self: ComparingSet, other: Any) -> ComparingSet:
        _operate(self, _IN_PLACE[name], other)
        return self

    _add_operator(sign, lambda a, b: _operate(_as_set(a), name, b), ComparingSet, SetView)
    _add_operator(f"r{sign}", lambda a, b: _operate(_as_set(b), name, a), ComparingSet, SetView)
    _add_operator(f"i{sign}", in_place, ComparingSet)


def _add_comparison(sign: str, name: str, sizes_fit: Callable[[int, int], bool]) -> None:
    def compare(self: Any, other: Any) -> Any:
        return sizes_fit(len(self), len(other)) and _operate(_as_set(self), name, other)

    _add_operator(sign, compare, ComparingSet, SetView)


for _name in (*_CHANGES, *_IN_PLACE, *_TESTS):
    _add_method(_name)
for _sign, _name in _OPERATORS.items():
    _add_arithmetic(_sign, _name)
for _sign, _comparison in _COMPARISONS.items():
    _add_comparison(_sign, *_comparison)

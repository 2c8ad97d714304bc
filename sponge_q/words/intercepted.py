"""What users' code calls, once it is rewritten, in place of each operation that may hash a word.

The sets and dictionaries that it builds are comparing ones. An ordinary one, such as a global, is
asked with its own key that equals the word. Only storing a word in it takes a hash.
"""

from __future__ import annotations

import operator
import sys
from collections import ChainMap, Counter, UserDict, defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial, reduce
from itertools import accumulate, filterfalse, starmap
from types import (
    BuiltinMethodType,
    GenericAlias,
    MappingProxyType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    WrapperDescriptorType,
)
from typing import Any

from .comparing_dicts import ComparingDict, comparing_class
from .comparing_sets import ComparingFrozenSet, ComparingSet, in_any_order
from .hashing import current_listener
from .keys import NO_KEY, any_holds_word, holds_word
from .sequences import Searched
from .words import Word, current_decider, find_equal

_SETS: tuple[type, ...] = (set, frozenset, type({}.keys()), type({}.items()))
_COMMON = frozenset({int, Word, list, tuple, str, range, ComparingDict, ComparingSet})
_CACHE = type(cache(int))
_HASHED = (*_SETS, dict, MappingProxyType)
_TAKE_A_KEY = {"__contains__", "__getitem__", "__delitem__", "get", "pop", "move_to_end"}
_TAKE_A_KEY |= (_STORE_A_KEY := {"__setitem__", "setdefault", "add"}) | {"discard", "remove"}
_IN_PLACE = {"__ior__", "__iand__", "__isub__", "__ixor__"}
# By identity, since a callable need not be hashable.
_TAKE_A_FUNCTION = {*map(id, (map, filter, filterfalse, starmap, reduce, partial, defaultdict))}
_IGNORE_ORDER = {*map(id, (any, all, sum, set, frozenset))}

new_dict, new_set, set_around = ComparingDict, ComparingSet, ComparingSet.around


def extended(container: Any, part: Iterable[Any]) -> Any:
    """A display is built part by part, so that its queries keep their order."""
    container.update(part)
    return container


def unordered(members: Iterable[Any], consumer: object = set) -> Iterable[Any]:
    """What a comprehension without effects loops over, if its result goes to `consumer`."""
    return in_any_order(members) if id(consumer) in _IGNORE_ORDER else members


def holder(container: Any) -> Any:
    """Stands before a subscript."""
    return _Holder(container) if _needs_help(type(container)) else container


def searched(container: Any) -> Any:
    """Stands on the right of `in`."""
    return Searched(container) if type(container) in (list, tuple, range) else holder(container)


def operate(name: str, left: Any, right: Any) -> Any:
    """`name` is that of an operator that sets have, such as "__or__" or "__ior__"."""
    if _needs_help(kind := type(left)) and isinstance(left, (*_SETS, dict)):
        own = name if hasattr(kind, name) else name.replace("__i", "__")
        if (
            hasattr(kind, own)
            and (result := callee(getattr(left, own))(right)) is not NotImplemented
        ):
            return result
    return getattr(operator, name)(left, right)


def callee(function: Any) -> Any:
    """What to call in place of `function`."""
    kind = type(function)
    if kind is BuiltinMethodType or kind is MethodWrapperType:
        owner, name = function.__self__, function.__name__
        if name == "fromkeys" and issubclass(owner, dict):
            return comparing_class(owner).fromkeys  # type: ignore[attr-defined]
        if _needs_help(type(owner)) and isinstance(owner, _HASHED):
            return _method_of_ordinary(owner, name, function)
    elif kind is MethodType and type(function.__func__) is _CACHE:
        return partial(callee(function.__func__), function.__self__)
    elif kind is MethodType and _wraps_a_dictionary(type(function.__self__)):
        if getattr(function, "__name__", "") in _TAKE_A_KEY:
            return partial(_with_own_key, function.__self__, function, True)
    elif kind is MethodDescriptorType or kind is WrapperDescriptorType:
        if issubclass(function.__objclass__, _HASHED):
            return partial(_unbound, function)
    elif kind is _CACHE and (decider := current_decider()):
        return partial(_cached, function, decider.caches.setdefault(function, ComparingDict()))
    elif kind is GenericAlias:
        return callee(function.__origin__)
    built = function
    if kind is type and issubclass(function, dict):
        built = comparing_class(function)
    if id(function) in _TAKE_A_FUNCTION:
        return lambda *given, **named: built(*map(callee, given[:1]), *given[1:], **named)
    if function is accumulate:
        return lambda items, *given, **named: built(items, *map(callee, given), **named)
    return ComparingSet if function is set else _frozen if function is frozenset else built


class _Holder:
    __slots__ = ("_container",)

    def __init__(self, container: Any) -> None:
        self._container = container

    def __contains__(self, key: Any) -> bool:
        if _is_array(type(array := self._container)):
            return key in (array.ravel().tolist() if type(key) is Word else array)
        return bool(callee(self._container.__contains__)(key))

    def __getitem__(self, key: Any) -> Any:
        return callee(self._container.__getitem__)(key)

    def __setitem__(self, key: Any, value: Any) -> None:
        callee(self._container.__setitem__)(key, value)

    def __delitem__(self, key: Any) -> None:
        callee(self._container.__delitem__)(key)


def _needs_help(kind: type) -> bool:
    """Whether it is a container that cannot compare a word with its keys by itself."""
    if kind in _COMMON:
        return False
    if issubclass(kind, _HASHED):
        return not issubclass(kind, ComparingDict)
    return _is_array(kind) or _wraps_a_dictionary(kind)


def _is_array(kind: type) -> bool:
    return kind is getattr(sys.modules.get("numpy"), "ndarray", None)


def _wraps_a_dictionary(kind: type) -> bool:
    """Whether its keys can be listed and compared, though a word not among them is hashed."""
    networkx = sys.modules.get("networkx")
    graphs = (networkx.Graph, networkx.classes.reportviews.NodeView) if networkx else ()
    return issubclass(kind, (ChainMap, UserDict, *graphs))


def _frozen(members: Iterable[Any] = (), /) -> Any:
    if type(members) is frozenset:
        return members
    found = ComparingFrozenSet(members)
    return found if found._index.unknown else frozenset(found._plain)


def _cached(function: Any, results: ComparingDict, /, *given: Any, **named: Any) -> Any:
    """Words go to a cache of this run alone, since they mean something else in the next."""
    size, typed = function.cache_parameters().values()
    if size is not None and len(results) >= size:
        return function(*given, **named)  # Which result it drops, only the real cache knows.
    key = given, tuple(named.items()), tuple(one.__class__ for one in given if typed)
    if key not in results:
        results[key] = (function.__wrapped__ if holds_word(key) else function)(*given, **named)
    return results[key]


def _unbound(method: Any, owner: Any, /, *given: Any, **named: Any) -> Any:
    """Call a method that was taken from its class, as in `set.union(first, second)`."""
    kind, name = type(owner), method.__name__
    if issubclass(kind, ComparingSet):
        return getattr(owner, name)(*given, **named)
    if issubclass(kind, ComparingDict):
        return getattr(comparing_class(method.__objclass__), name)(owner, *given, **named)
    return callee(method.__get__(owner))(*given, **named)


def _method_of_ordinary(container: Any, name: str, method: Any) -> Any:
    is_set = isinstance(container, _SETS)
    if name in _TAKE_A_KEY and not (is_set and name == "pop"):
        kind = type(container)
        may_add = hasattr(kind, "__missing__") or kind is MappingProxyType
        stores = name == "__getitem__" and may_add and not issubclass(kind, Counter)
        return partial(_with_own_key, container, method, stores or name in _STORE_A_KEY)
    if is_set:
        is_about_members = name in vars(ComparingSet) and not name.startswith("__")
        is_operator = name.replace("__i", "__") in ("__or__", "__and__", "__sub__", "__xor__")
        if (is_about_members and name not in ("pop", "clear")) or is_operator:
            return partial(_on_comparing_twin, container, name)
    elif name in ("update", "__ior__") and isinstance(container, dict):
        return partial(_update, container, name)
    elif name in ("copy", "__or__") and type(container) is dict:
        return getattr(ComparingDict.of_distinct(container.items()), name)
    return method


def _with_own_key(
    container: Any, method: Callable[..., Any], stores: bool, key: Any, /, *rest: Any, **named: Any
) -> Any:
    if issubclass(type(container), _SETS[-1]):  # The value in a pair need not be hashable.
        return key in list(container)
    listener, others = current_listener(), []
    if is_unknown := holds_word(key):
        others = list(container)
    elif listener and listener.has_escaped and any_holds_word(container):
        others = list(filter(holds_word, container))
    if others and (index := find_equal(key, others)) is not None:
        key = others[index]
    elif is_unknown and not stores:
        try:
            return method(NO_KEY, *rest, **named)  # It is missing too, and has a hash.
        except KeyError:
            raise KeyError(key) from None
    return method(key, *rest, **named)


def _on_comparing_twin(members: Any, name: str, *others: Any) -> Any:
    kind = ComparingFrozenSet if isinstance(members, frozenset) else ComparingSet
    twin = kind.around(members)
    if not isinstance(members, set | frozenset):
        others = tuple(map(ComparingSet, others))  # A view combines with any iterable.
    result = getattr(twin, name)(*others)
    is_changed = name in _IN_PLACE or name.endswith("update")
    if is_changed and (twin._plain is not members or twin._index.unknown):
        kept = list(twin.in_any_order())
        set.clear(members)
        set.update(members, kept)
    return members if result is twin else result


def _update(mapping: dict[Any, Any], name: str, /, *pairs: Any, **named: Any) -> Any:
    for key, value in ComparingDict(*pairs, **named).items():
        callee(mapping.__setitem__)(key, value)
    return mapping if name in _IN_PLACE else None

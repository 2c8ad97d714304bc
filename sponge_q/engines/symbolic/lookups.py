"""The integers with which a set or a dictionary may compare an unknown word."""

import dis
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from types import CodeType, FrameType, ModuleType

from sponge_q.opaque.words import WordRefused
from sponge_q.user_code.contents import is_library_class
from sponge_q.user_code.locations import is_library_scope
from sponge_q.user_code.source import function_name, uses_builtin

MOST_KEYS, DEEPEST = 400, 3


class Lookups:
    """Searches the variables of the user's code at the moment when it hashes a word.

    It looks no further up than the function that made it.
    """

    def __init__(self, declared: Iterable[int]) -> None:
        self._declared = set(declared)
        self._hashers: set[str] = set()
        self._base = sys._getframe(1)

    def keys(self) -> set[int]:
        found, frame = set(self._declared), sys._getframe(1)
        callers: list[FrameType] = []
        while frame.f_back and frame is not self._base:
            callers += [frame] * (not is_library_scope(frame.f_globals))
            frame = frame.f_back
        self._hashers.add(function_name(callers[0].f_code) if callers else "a library")
        hasher = next((one for one in callers if one.f_code.co_name != "__hash__"), None)
        if hasher and uses_builtin(hasher.f_code, hasher.f_globals, hash):
            raise WordRefused("be given to hash()")
        if callers and _tests_a_computed_container(callers[0].f_code, callers[0].f_lasti):
            raise WordRefused("be looked up in a set or dictionary that no variable holds")
        for frame in callers:
            names = frame.f_code.co_names
            values = [*frame.f_locals.values(), *frame.f_code.co_consts]
            values += map(frame.f_globals.get, names)
            found.update(islice(_integers_in(values, names, DEEPEST), 100 * MOST_KEYS))
        if len(found) > MOST_KEYS:
            raise WordRefused(f"be looked up among more than {MOST_KEYS} integers")
        return found

    @property
    def assumptions(self) -> list[str]:
        text = (
            f"The code of {', '.join(sorted(self._hashers))} hashes an unknown word, as a set or a "
            "dictionary does. The numbers hold only if each plain key stands in that code's "
            "variables, and no move depends on a hash or on a set's order. A list, inner_set and "
            "inner_dict need no assumption."
        )
        return [text] * bool(self._hashers)


@lru_cache
def _tests_a_computed_container(code: CodeType, offset: int) -> bool:
    """As in `word in {2**c - 1}`, whose key stands in no variable."""
    *earlier, last = (one for one in dis.get_instructions(code) if one.offset <= offset)
    if last.opname != "CONTAINS_OP":
        return False
    members = earlier.pop().argval if earlier[-1].opname == "BUILD_SET" else 1
    return not all(one.opname.startswith("LOAD_") for one in earlier[-members:])


def _integers_in(values: Iterable[object], names: tuple[str, ...], depth: int) -> Iterator[int]:
    for value in values:
        if type(value) is int:
            yield value
        elif not depth:
            continue
        elif issubclass(type(value), (set, frozenset, tuple, list, dict)):
            inside = [*value, *(value.values() if isinstance(value, dict) else ())]  # type: ignore[misc]
            yield from _integers_in(inside, names, depth - 1)
        elif not is_library_class(type(value)) or isinstance(value, type | ModuleType):
            spaces = [getattr(value, "__dict__", {}), *map(vars, type(value).__mro__)]
            inside = [space[name] for space in spaces for name in names if name in space]
            yield from _integers_in(inside, names, depth - 1)

"""Keeping the words of one job from being hashed, and saying where one still is."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dis import opname
from pathlib import PurePath
from random import Random
from types import FrameType, FunctionType
from typing import Any, TypeVar

from sponge_q.engines.classical.known_simulators import is_known
from sponge_q.engines.classical.repeatability import GLOBAL_RANDOMNESS, unrepeatable_distinguisher
from sponge_q.games.simulator import Simulator
from sponge_q.user_code.failures import GlobalRandomness
from sponge_q.user_code.locations import file_of, is_library_scope, is_own, line_at
from sponge_q.user_code.rewriting import Rewriting
from sponge_q.user_code.source import function_name, uses_builtin
from sponge_q.user_code.survey import Survey
from sponge_q.user_code.watch import CodeWatch
from sponge_q.words import intercepted
from sponge_q.words.forms import StartAgain
from sponge_q.words.hashing import listening
from sponge_q.words.words import Word, WordRefused
from .declarations import declared_in, type_assumptions

Example = TypeVar("Example")
MOST_KEYS, MOST_PLACES = 400, 3
FIRST_REPLAYS = 24
"""A set's order can agree by chance, so the likeliest run is repeated on so many integers."""
RUNS_TO_REPLAY = 1000
ON_INTEGERS = "went another way when a run on unknown words was repeated on integers"
ON_INTEGERS_ADVICE = (
    "let no move depend on a hash or a set's order, and declare with @sq.constants(...) the plain "
    "keys that a library compares with words"
)


class HashWatch:
    """A `HashListener`. The user's code runs as it is until it hashes a word, or searches for many.

    The job then starts again on rewritten code, whose sets and dictionaries compare words instead,
    and whose `in` is one question. A hash that is taken after that has escaped.
    """

    def __init__(self, watch: CodeWatch, constants: Iterable[int] = ()) -> None:
        """`constants` are declared besides those on the code that `watch` has found."""
        self._watch, survey = watch, watch.survey
        self.declared = self._keys = tuple(sorted({0, *constants, *declared_in(survey.followed)}))
        self._rewriting = Rewriting(_to_rewrite(survey), intercepted)
        self._caches = [(cache, cache.copy()) for cache in survey.dictionaries]
        self._used_caches: set[int] = set()
        self._places: dict[tuple[object, int], str] = {}
        self._base = sys._getframe(1)
        self._replayed = Counter[object]()
        self.has_escaped, self._has_hashed, self._rng = False, False, Random(0)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Wrap all runs on words in this. It runs the `CodeWatch` too."""
        randomness = GlobalRandomness()
        with ExitStack() as stack:
            stack.callback(self.restore_caches, True)
            stack.enter_context(self._watch.running())
            stack.callback(self._rewriting.turn, False)
            stack.enter_context(listening(self))
            yield
        if randomness.was_used():
            raise unrepeatable_distinguisher(GLOBAL_RANDOMNESS)

    def restore_caches(self, is_last: bool = False) -> None:
        """A word means something else in the next run, so a cache that took one starts anew."""
        for cache, at_first in self._caches if self.has_escaped or is_last else ():
            if id(cache) in self._used_caches or _holds_word(cache):
                self._used_caches.add(id(cache))
                cache.clear()
                cache.update(at_first)

    def replays_agree(
        self,
        code: object,
        example: Callable[[Random], Example | None],
        agrees: Callable[[Example], bool],
        at_least: int = 0,
    ) -> bool:
        """Replay one run of `code` on integers, if the code was rewritten, or `at_least` times.

        The first runs, and the first after each new escape, get the most replays. They run the
        code as it was written, and so check the rewriting too.
        """
        count, was_on = at_least, self._rewriting.is_on
        if was_on or self._places:
            self._replayed[key := (code, len(self._places))] += 1
            runs = self._replayed[key]
            if self._has_hashed or self._places:
                count = max(count, FIRST_REPLAYS // runs, runs <= RUNS_TO_REPLAY)
            count = max(count, runs <= FIRST_REPLAYS)
        self._rewriting.turn(was_on and not count)
        if count:
            self.restore_caches()
        try:
            return all(map(agrees, filter(None, map(example, [self._rng] * count))))
        finally:
            self._rewriting.turn(was_on)

    def on_hash(self) -> Sequence[int]:
        self._has_hashed = True
        self._rewrite()
        self.has_escaped = True
        self._note("hashes a word")
        return self._keys

    def on_order(self) -> None:
        self._note("takes the order of a set of words")

    def on_comparison(self, frame: FrameType) -> None:
        is_search = opname[frame.f_code.co_code[frame.f_lasti]] == "CONTAINS_OP"
        if is_search and not is_library_scope(frame.f_globals):
            self._rewrite()

    def add_queried(self, plain_parts: Iterable[int]) -> None:
        """Call it after a run. All words take their hashes from one list, so a change restarts."""
        if self.has_escaped and (found := set(plain_parts).difference(self._keys)):
            self._keys = tuple(sorted({*self._keys, *found}))
            if len(self._keys) > MOST_KEYS:
                raise WordRefused(f"be hashed beside more than {MOST_KEYS} plain queries")
            raise StartAgain

    @property
    def all_assumptions(self) -> list[str]:
        """The assumptions about hashes, and all others that a run on words makes."""
        return [*self.assumptions, *type_assumptions(self._watch.survey), *self._watch.assumptions]

    @property
    def assumptions(self) -> list[str]:
        if not (places := list(dict.fromkeys(self._places.values()))):
            return []
        text = "; ".join(places[:MOST_PLACES]) + "; and more" * (len(places) > MOST_PLACES)
        text = f"{text}. The numbers hold only if no move follows a hash or a set's order"
        if self.has_escaped:
            text += (
                ", and if each plain key that a library or code with no source holds beside such a "
                f"word is part of a query, or is one of: {', '.join(map(str, self.declared))}. "
                "Declare others with @sq.constants(...)"
            )
        return [f"The code of {text}. A replay on integers agreed with the runs that it checked."]

    def _rewrite(self) -> None:
        if not self._rewriting.is_on:
            self._rewriting.turn(True)
            raise StartAgain

    def _note(self, deed: str) -> None:
        frame, library = sys._getframe(2), ""
        while frame.f_back and frame is not self._base and not _is_a_place(frame):
            file = file_of(frame.f_globals)
            library = str(frame.f_globals.get("__name__")) if file and not is_own(file) else library
            frame = frame.f_back
        if (site := (frame.f_code, frame.f_lasti)) in self._places:
            return
        if _reads_hash(frame):
            raise WordRefused("be given to hash()")
        place = "a library" if frame is self._base else _described(frame)
        self._places[site] = f"{place} {deed}" + f" in {library}" * bool(library)


def _to_rewrite(survey: Survey) -> list[FunctionType]:
    """A known simulator hashes no word, and is recognised by its own code."""
    kinds = (one for one in survey.followed if isinstance(one, type) and issubclass(one, Simulator))
    known = {id(part) for kind in kinds if is_known(kind) for part in vars(kind).values()}
    return [function for function in survey.functions if id(function) not in known]


def _reads_hash(frame: FrameType) -> bool:
    has_alias = any(value is hash for value in frame.f_locals.values())
    code = frame.f_code
    return has_alias or "__hash__" in code.co_names or uses_builtin(code, frame.f_globals, hash)


def _holds_word(cache: dict[Any, Any]) -> bool:
    values, seen = list[Any]([cache]), set[int]()
    for value in values:  # It grows. A dictionary may hold itself.
        if type(value) in (dict, tuple) and id(value) not in seen:
            seen.add(id(value))
            values += (*value, *value.values()) if type(value) is dict else value
    return Word in map(type, values)


def _is_a_place(frame: FrameType) -> bool:
    return not is_library_scope(frame.f_globals) and frame.f_code.co_name != "__hash__"


def _described(frame: FrameType) -> str:
    file, number = frame.f_code.co_filename, frame.f_lineno
    text = f"`{line}`" if (line := line_at(file, number)) else "no source"
    return f"{function_name(frame.f_code)} ({PurePath(file).name}:{number}, {text})"

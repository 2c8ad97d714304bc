"""Watching users' code while it runs, for what a result would have to assume about it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from weakref import WeakKeyDictionary

from sponge_q.common.errors import UnrepeatableError, with_context
from .set_order import SetOrderWatch
from .source import names_in
from .survey import Survey

# State that one run has filled may never change again, so later runs are told about it from here.
_CHANGED_BEFORE: WeakKeyDictionary[object, set[str]] = WeakKeyDictionary()
# Between two surveys of the variables, wait at least this many times as long as one takes.
PAUSE_FACTOR = 20
MOST_NAMES = 3


class CodeWatch:
    """Notices variables that change between runs, and moves in the order of a set of strings.

    Attributes:
        survey: the code and its variables as they were at the start.
    """

    def __init__(self, *roots: object) -> None:
        self._roots = roots
        self._changed: set[str] = set()
        self.survey, self._is_fresh = self._survey_now(), True
        for owner, name, _ in self.survey.variables:
            with suppress(TypeError):
                self._changed |= {name} & _CHANGED_BEFORE.get(owner, set())
        self._order = SetOrderWatch(self.survey.functions if _may_use_sets(self.survey) else [])

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return CodeWatch, self._roots

    @contextmanager
    def running(self, is_brief: bool = False) -> Iterator[None]:
        """Wrap the code's runs in this. If `is_brief`, slow surveys are made only now and then."""
        # A worker may have loaded the same classes again since the last look.
        is_due = not is_brief or monotonic() >= self._next_survey
        before = self.survey if self._is_fresh else self._survey_now() if is_due else None
        self._is_fresh = False
        try:
            with self._order.tracing():
                yield
        except UnrepeatableError as error:
            if not self.keeps_state(before):
                raise
            raise with_context(error, f"{self._names()} changed between runs: ") from None
        finally:
            if before:
                self.keeps_state(before)

    def keeps_state(self, since: Survey | None = None) -> bool:
        """Looks at the variables again. By default they are compared with those at the start."""
        since = since or self.survey
        before = {(id(owner), name): digest for owner, name, digest in since.variables}
        owners = {id(owner) for owner in (*self._roots, *since.followed)}
        for owner, name, digest in self._survey_now().variables:
            if id(owner) in owners and before.get((id(owner), name)) != digest:
                self._changed.add(name)
                with suppress(TypeError):
                    _CHANGED_BEFORE.setdefault(owner, set()).add(name)
        return bool(self._changed)

    @property
    def assumptions(self) -> list[str]:
        text = (
            f"The code keeps state between runs, in {self._names()}. The numbers hold only if that "
            "state never changes a move or an answer. Keep a run's state in local variables or on "
            "a classical simulator, and use functools.cache for a cache."
        )
        return [text] * bool(self._changed) + self.order_assumptions

    @property
    def order_assumptions(self) -> list[str]:
        text = (
            f"The code of {_listed(self._order.offenders)} takes the order of a set of strings, or "
            "calls hash(). For strings, both differ in each process. The numbers can be reproduced "
            "only if no move follows them; use sorted(), a list or hashlib."
        )
        return [text] * bool(self._order.offenders)

    def _names(self) -> str:
        return _listed(self._changed)

    def _survey_now(self) -> Survey:
        start = monotonic()
        survey = Survey(self._roots, is_portable=False)
        self._next_survey = monotonic() + PAUSE_FACTOR * (monotonic() - start)
        return survey


def _may_use_sets(survey: Survey) -> bool:
    """Tracing is slow, so most code is spared it."""
    codes = [function.__code__ for function in survey.functions]
    builds = any(names_in(code).builds_set or "keys" in code.co_names for code in codes)
    return builds or survey.holds_set or bool(survey.uses_builtin(set, frozenset, hash))


def _listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    return ", ".join(ordered[:MOST_NAMES]) + ", and more" * (len(ordered) > MOST_NAMES)

"""The base class of simulators for a construction over named primitives."""

from types import SimpleNamespace
from typing import Any, NoReturn

from sponge_q.construction.base import Construction
from sponge_q.construction.primitives import Parts, checked_answer, checked_query
from sponge_q.construction.scheme import IDEAL, Calls, Queryable, scheme_of
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.tables import LazyTable, TableView
from .simulator import Simulator


class _Failed(Exception):
    """Ends the simulator's method. The query that it was answering gets a random answer."""


class PrimitiveSimulator:
    """Answers the primitives for one run. A subclass has a method for each one that it simulates.

    The method has the primitive's name, as `p(self, x)`, or `p_inverse(self, y)` for the inverse.
    It is asked once for each new query. A primitive without a method is sampled lazily.

    A simulator may fail, and that is no error. It fails if it calls `fail`, or if an answer or a
    definition contradicts its table, as when a permutation would repeat a value. Bad is then set,
    the query gets a uniform answer among those still allowed, and the game goes on.

    Attributes:
        ideal: the ideal object, as `self.ideal(...)` and `self.ideal.inverse(...)`.
        tables: the entries so far, as the mappings `self.tables.p` and `self.tables.p.inverse`.
        random: `self.random.p(x)` is a uniform answer among those that the table allows.
        primitives: `self.primitives.p(x)` asks this simulator itself, and fixes that entry.
        bad, coins, construction: the Bad flag, further randomness, and what is being played.
    """

    def __init__(self, construction: Construction, coins: Coins) -> None:
        self.construction: Any = construction
        self.coins, self.bad = coins, False
        scheme = scheme_of(construction)
        declared = {**scheme.primitives, IDEAL: scheme.ideal}
        self._tables = {name: LazyTable(name, one, coins) for name, one in declared.items()}
        self._ideal_queries: list[tuple[bool, Parts, Parts]] = []
        views = {name: TableView(self._tables[name]) for name in scheme.primitives}
        self.tables: Any = SimpleNamespace(**views)
        self.ideal = Queryable(IDEAL, scheme.ideal, self._ask_ideal)
        self.random, self.primitives = Calls(scheme, self._random), Calls(scheme, self._answer)

    def fail(self) -> NoReturn:
        """Give up on this query. That sets Bad, and the query gets a uniform answer."""
        self.bad = True
        raise _Failed("fail() ends a primitive's method, and was called outside one")

    def define(self, name: str, query: Any, answer: Any) -> None:
        """Fix an entry before it is asked. The simulator fails if the table contradicts it."""
        declared = scheme_of(self.construction).primitive(name, is_outsider=False)
        parts = checked_query(name, declared, query if isinstance(query, tuple) else (query,))
        if not _enter(self._tables[name], False, parts, checked_answer(name, declared, answer)):
            self.fail()

    def _answer(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        table = self._tables[name]
        method = getattr(type(self), f"{name}_inverse" if is_inverse else name, None)
        if method and table.find(is_inverse, query) is None:
            try:
                answer = checked_answer(name, table.declaration, method(self, *query))
                if not _enter(table, is_inverse, query, answer):
                    self.bad = True
            except _Failed:
                pass
        return table.answer(is_inverse, query)

    def _random(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        table = self._tables[name]
        return table.find(is_inverse, query) or table.random(is_inverse, query)

    def _ask_ideal(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        answer = self._tables[IDEAL].answer(is_inverse, query)
        self._ideal_queries.append((is_inverse, query, answer))
        return answer


class RandomPrimitives(PrimitiveSimulator):
    """Independent random primitives. In an ideal game it is the simulator that does nothing."""


def started(
    kind: type[PrimitiveSimulator], construction: Construction, coins: Coins
) -> PrimitiveSimulator:
    """A new simulator. One that can play on states too has only set that side up."""
    simulator = kind(construction, coins)
    if isinstance(simulator, Simulator):
        PrimitiveSimulator.__init__(simulator, construction, coins)
    return simulator


def answer_of(simulator: PrimitiveSimulator, name: str, is_inverse: bool, query: Parts) -> Parts:
    """The answer of a primitive, or of the ideal object to the private interface."""
    if name == IDEAL:
        return simulator._tables[IDEAL].answer(is_inverse, query)
    return simulator._answer(name, is_inverse, query)


def is_entered(simulator: PrimitiveSimulator, name: str, is_inverse: bool, query: Parts) -> bool:
    """Whether the answer to this query is fixed already."""
    return simulator._tables[name].find(is_inverse, query) is not None


def ideal_queries_of(simulator: PrimitiveSimulator) -> list[tuple[bool, Parts, Parts]]:
    """The simulator's own queries to the ideal object: the direction, the query and the answer."""
    return simulator._ideal_queries


def _enter(table: LazyTable, is_inverse: bool, query: Parts, answer: Parts) -> bool:
    """Whether the table now holds this answer."""
    known = table.find(is_inverse, query)
    return table.add(is_inverse, query, answer) if known is None else known == answer

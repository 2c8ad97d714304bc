"""Relations: sets of databases. A database maps each of its inputs to a value."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from operator import or_
from types import MappingProxyType
from typing import Any, NamedTuple

from sponge_q.common.checks import brief, instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.json_value import JsonValue
from sponge_q.user_code.failures import (
    USER_FAILURES,
    GlobalRandomness,
    as_verdict,
    describe_failure,
)
from sponge_q.words.containers import inner_set
from sponge_q.words.words import is_on_words

Database = Mapping[int, int]
Predicate = Callable[..., object]


def collision(database: Database) -> bool:
    return len(inner_set(database.values())) < len(database)


@dataclass(frozen=True)
class HoldsValue:
    value: int

    def __call__(self, database: Database) -> bool:
        return self.value in database.values()

    @property
    def __name__(self) -> str:
        return f"preimage({self.value})"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Relation(JsonValue):
    """The databases for which any of `predicates` is true; with none, the empty relation.

    A predicate gets a read-only mapping in the standard picture, without the padding, and must
    depend on that alone. `database in relation` tests one, and `first | second` is the union.
    A relation that `QuantumPrimitives` lists under several names gets one mapping for each.
    """

    _predicates: tuple[Predicate, ...]

    def __init__(self, *predicates: Predicate) -> None:
        distinct: list[Predicate] = []
        for predicate in predicates:
            if not callable(predicate):
                raise InputError(
                    "a relation is made from a function of a database, such as "
                    f"lambda database: len(database) > 1, not {brief(predicate)}"
                )
            if predicate not in distinct:
                distinct.append(predicate)
        object.__setattr__(self, "_predicates", tuple(distinct))

    def __contains__(self, database: Database) -> bool:
        return self._holds([database])

    def _holds(self, databases: Sequence[Database]) -> bool:
        # In a fixed order, since a database has none. Unknown words cannot be sorted.
        ordered = (one if is_on_words() else dict(sorted(one.items())) for one in databases)
        views = list(map(MappingProxyType, ordered))
        try:
            return any(as_verdict(predicate(*views)) for predicate in self._predicates)
        except USER_FAILURES as error:
            shown = "a database of unknown words"
            if not is_on_words():
                shown = ", ".join(brief(dict(view)) for view in views)
            raise InputError(
                f"the relation {self} fails on {shown}: {describe_failure(error)}"
            ) from error

    def __or__(self, other: Relation) -> Relation:
        if not isinstance(other, Relation):
            return NotImplemented
        return Relation(*self._predicates, *other._predicates)

    def __eq__(self, other: object) -> bool:
        """The same predicates, in any order. Others may well describe the same set."""
        if not isinstance(other, Relation):
            return NotImplemented
        return len(self._predicates) == len(other._predicates) == len((self | other)._predicates)

    def __hash__(self) -> int:
        return len(self._predicates)

    @classmethod
    def _field_names(cls) -> list[str]:
        return ["collision", "preimages"]

    def _to_fields(self) -> dict[str, Any]:
        if (form := built_in_form(self)) is None:
            raise InputError(f"JSON cannot hold the Python code of {self}; store the gate's parts")
        return {"collision": form.has_collision, "preimages": list(form.preimages)}

    @classmethod
    def _from_fields(cls, collision: bool, preimages: list[int]) -> Relation:
        instance_of("collision", collision, bool)
        return reduce(or_, map(preimage, preimages), COLLISION if collision else cls())

    def __repr__(self) -> str:
        names = [getattr(part, "__name__", type(part).__name__) for part in self._predicates]
        return " or ".join(names) or "nothing"


COLLISION = Relation(collision)
"""Two inputs have the same value."""


def preimage(value: int = 0) -> Relation:
    """Some input has `value`."""
    return Relation(HoldsValue(whole_number("the value of a preimage relation", value, 0)))


class BuiltInRelation(NamedTuple):
    """A union of COLLISION and preimages. The engines test it without running any code."""

    has_collision: bool
    preimages: tuple[int, ...]


def built_in_form(relation: Relation) -> BuiltInRelation | None:
    """It returns None if the relation has code of its own."""
    if type(relation).__contains__ is not Relation.__contains__:
        return None
    parts = relation._predicates
    preimages = tuple(part.value for part in parts if isinstance(part, HoldsValue))
    is_built_in = (collision in parts) + len(preimages) == len(parts)
    return BuiltInRelation(collision in parts, preimages) if is_built_in else None


def holds_of(relation: Relation, databases: Sequence[Database]) -> bool:
    """Test a relation whose predicates take this many databases."""
    return relation._holds(databases) if databases[1:] else databases[0] in relation


def has_preimages(relation: Relation) -> bool:
    return any(isinstance(part, HoldsValue) for part in relation._predicates)


def checked_relation(relation: object, output_count: int) -> Relation:
    if not isinstance(relation, Relation):
        raise InputError(
            "a relation is COLLISION, preimage(value), Relation(predicate) or a union of them, "
            f"not {brief(relation)}"
        )
    for part in relation._predicates:
        if isinstance(part, HoldsValue):
            whole_number("the value of a preimage relation", part.value, 0, output_count - 1)
    return relation


@contextmanager
def deterministic() -> Iterator[None]:
    """Check that relations use no randomness. Wrap many tests in it, since the check is slow."""
    randomness = GlobalRandomness()
    yield
    if randomness.was_used():
        raise InputError(
            "a relation drew from the random or numpy.random module, so it is no fixed set of "
            "databases; draw first, and average over the runs"
        )

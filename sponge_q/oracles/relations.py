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
from sponge_q.words.words import is_on_words
from .patterns import ANSWER, UNNAMED, EntryPart, Pattern, XorEquation, traced

Database = Mapping[int, int]
Predicate = Callable[..., object]


_ANSWERS = EntryPart(0, ANSWER), EntryPart(1, ANSWER)
_COLLISION = Pattern((UNNAMED,) * 2, (XorEquation(_ANSWERS),), "collision")


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Relation(JsonValue):
    """The databases for which any of `predicates` is true; with none, the empty relation.

    A predicate gets a read-only mapping in the standard picture, without the padding, and must
    depend on that alone. `database in relation` tests one, and `first | second` is the union.
    A relation that `QuantumPrimitives` lists under several names gets one mapping for each.
    Only those made by `pattern`, as `COLLISION` and `preimage` are, get bounds for every q.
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

    def _holds(self, databases: Sequence[Database], names: Sequence[str] = ()) -> bool:
        # In a fixed order, since a database has none. Unknown words cannot be sorted.
        ordered = (one if is_on_words() else dict(sorted(one.items())) for one in databases)
        views = list(map(MappingProxyType, ordered))

        def holds(predicate: Predicate) -> object:
            if predicate is _COLLISION and len(views) == 1 and not is_on_words():
                return len(set(views[0].values())) < len(views[0])  # Matching tries every pair.
            if names and isinstance(predicate, Pattern) and all(predicate.names):
                return predicate(*(views[names.index(one)] for one in predicate.names))
            return predicate(*views)

        try:
            return any(as_verdict(holds(predicate)) for predicate in self._predicates)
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


COLLISION = Relation(_COLLISION)
"""Two inputs have the same value."""


def preimage(value: int = 0) -> Relation:
    """Some input has `value`."""
    value = whole_number("the value of a preimage relation", value, 0)
    equation = XorEquation(_ANSWERS[:1], value)
    return Relation(Pattern((UNNAMED,), (equation,), f"preimage({brief(value)})"))


def pattern(*given: Any) -> Any:
    """A decorator that makes a `Relation` of a pattern, which `bound_relation` can count.

    The function takes distinct entries, and returns one XOR equation between their parts, or
    several. An entry has `input` and `answer`, and for sides of several parts `inputs[i]` and
    `answers[i]`. `@pattern` is about one database, and `@pattern("f", "f", "g")` names the
    database of each entry.
    """

    def declared(declaration: Callable[..., Any], names: Sequence[str]) -> Relation:
        try:
            return Relation(traced(declaration, names))
        except USER_FAILURES as error:
            raise InputError(f"{describe_failure(error)} (declaring a pattern)") from error

    if len(given) == 1 and callable(given[0]):
        return declared(given[0], ())
    for name in given:
        instance_of("the name of a pattern's database", name, str)
    return lambda declaration: declared(declaration, given)


def patterns_of(relation: Relation) -> Sequence[Pattern] | None:
    """It returns None if the relation has code of its own."""
    patterns = [one for one in relation._predicates if type(one) is Pattern]
    kind = type(relation)
    is_plain = kind.__contains__ is Relation.__contains__ and kind._holds is Relation._holds
    return patterns if is_plain and len(patterns) == len(relation._predicates) else None


def databases_named(relation: Relation) -> list[str]:
    patterns = (one for one in relation._predicates if isinstance(one, Pattern))
    return list(dict.fromkeys(name for one in patterns for name in one.names if name))


def _preimages(relation: Relation) -> tuple[int, ...]:
    lone = (
        one for one in relation._predicates if type(one) is Pattern and one.databases == (UNNAMED,)
    )
    equations = (one.equations[0] for one in lone if len(one.equations) == 1)
    return tuple(one.constant for one in equations if one.parts == _ANSWERS[:1])


class BuiltInRelation(NamedTuple):
    """A union of COLLISION and preimages. The engines test it without running any code."""

    has_collision: bool
    preimages: tuple[int, ...]


def built_in_form(relation: Relation) -> BuiltInRelation | None:
    """It returns None if the relation has code of its own."""
    patterns, preimages = patterns_of(relation), _preimages(relation)
    if patterns is None or (_COLLISION in patterns) + len(preimages) != len(patterns):
        return None
    return BuiltInRelation(_COLLISION in patterns, preimages)


def holds_of(relation: Relation, databases: Mapping[str, Database]) -> bool:
    """A pattern takes the databases that it names. Any other predicate takes them all, in order."""
    first, *others = databases.values()
    return relation._holds([first, *others], [*databases]) if others else first in relation


def has_preimages(relation: Relation) -> bool:
    return bool(_preimages(relation))


def checked_relation(relation: object, output_count: int) -> Relation:
    if not isinstance(relation, Relation):
        raise InputError(
            "a relation is COLLISION, preimage(value), a pattern, Relation(predicate) or a union, "
            f"not {brief(relation)}"
        )
    for value in _preimages(relation):
        whole_number("the value of a preimage relation", value, 0, output_count - 1)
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

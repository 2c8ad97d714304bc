"""What the games need to know of any construction."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass, replace
from inspect import get_annotations
from typing import Any, NoReturn, Protocol, TypeVar

from sponge_q.common.checks import brief, spelled_as, whole_number
from sponge_q.common.errors import InputError
from sponge_q.user_code.failures import USER_FAILURES, describe_failure
from sponge_q.words.words import number_or_word
from .primitives import MAX_PART_BITS
from .scheme import scheme_of

_ON_STATES = {"ideal_answer", "query_cost"}


class Primitive(Protocol):
    """The game's public interface, as a construction calls it."""

    def __call__(self, outer: int, inner: int, /) -> tuple[int, int]:
        """The outer and inner parts of the answer."""

    def inverse(self, outer: int, inner: int, /) -> tuple[int, int]:
        """The input that has this answer, in the games over a permutation."""


class _NoDefault:
    """Hides a property, which a dataclass would take for its field's default and fail to set."""

    def __get__(self, instance: object, kind: type) -> NoReturn:
        raise AttributeError


class Construction(ABC):
    """Builds a private interface from primitives. A subclass is a frozen dataclass.

    It defines `primitives(self)`, a dictionary from names to each `Function`, `Permutation` or
    `Cipher`; `ideal(self)`, which is one of those; `real_answer`; and `real_inverse` if the ideal
    counterpart has an inverse. It needs none of the other members.

    Those are for a construction "on states", such as the sponge. Its one primitive maps a state to
    a state, which is the integer `outer << capacity | inner`. Its queries and answers are made of
    integers, strings, bytes, None and tuples.

    A part has from 1 to 4,096 bits. A query has one integer for each part, and an answer of several
    parts is a tuple. That `real_inverse` is the inverse of `real_answer` is not checked. A private
    query costs the calls of a dry run with fixed answers, and at least 1; where a real run makes
    more, those are added. Reports and sweeps store the class's name and its fields, but not its
    code.

    On states, `real_answer` calls `primitive(outer, inner)`, or over a permutation also
    `primitive.inverse`. More calls than `query_cost` are an error. The proof's simulators are
    `Simulator`s, formulas are in N = 2^c, and reports have no `counts`. A distinguisher asks
    `oracles.private_query` and `oracles.public`, or works by hand with
    `real_answer(oracles.primitive, *query)`.

    - A further field that is an integer above 8 may be a third size, so there is then no formula.
    - The search and the audit range over all public queries and the `possible_queries`, at most
      10,000 of each cost. So "holds to cost q" speaks of those queries alone.
    - R, U and `walk_to` start from the inner part 0. Only a sponge has `path_to`.

    `MerkleDamgard`, `Feistel` and their simulators have both forms, with the same numbers. They
    answer `oracles.public`, and Feistel's queries may start with "encrypt" or "decrypt". They are
    played on states if a subclass overrides a member of that form, or if the proof has a plain
    `Simulator` or a private interface of its own. The search tries states first, where it is exact.
    So do Merkle-Damgard's formulas, which are then in N and R.

    Attributes:
        rate, capacity: on states, the bits of an outer and of an inner part.
    """

    rate: int
    capacity: int

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "width" in get_annotations(cls) and "width" not in vars(cls) and hasattr(cls, "ideal"):
            cls.width = _NoDefault()  # type: ignore[assignment, method-assign]

    @abstractmethod
    def real_answer(self, primitive: Any, /, *query: Any, **named: Any) -> Any:
        """The answer to a private query, from `calls.NAME(...)` or on states from a `Primitive`."""

    def ideal_answer(self, oracle: Any, /, *query: Any) -> Any:
        """On states, the ideal answer. All its randomness is in `oracle`, a `RandomOracle`."""
        raise NotImplementedError("only a construction on states has an ideal_answer")

    def query_cost(self, /, *query: Any) -> int:
        """On states, the most calls of `real_answer`, and at least 1. Refuse a bad query here."""
        raise NotImplementedError("only a construction on states has a query_cost")

    def possible_queries(self, cost: int, /) -> Iterable[tuple[Any, ...]] | None:
        """On states, all private queries of exactly this cost, for the search and the audit."""
        return None

    @property
    def width(self) -> int:
        """The bits of a state."""
        return self.rate + self.capacity

    @property
    def outer_count(self) -> int:
        """The number of outer parts."""
        return 1 << self.rate

    @property
    def inner_count(self) -> int:
        """N, the number of inner parts."""
        return 1 << self.capacity

    def join(self, outer: int, inner: int) -> int:
        """The state with these parts."""
        outer = number_or_word("the outer part", outer, self.outer_count - 1)
        inner = number_or_word("the inner part", inner, self.inner_count - 1)
        return outer << self.capacity | inner

    def split(self, state: int) -> tuple[int, int]:
        """A state's outer and inner parts."""
        return divmod(self._state("a state", state), 1 << self.capacity)

    def _state(self, name: str, value: int) -> int:
        return number_or_word(name, value, (1 << self.width) - 1)


AnyConstruction = TypeVar("AnyConstruction", bound=Construction)


def name_of(construction: Construction) -> str:
    """What reports and errors call it. By default that is the name of its class."""
    return getattr(construction, "_name", type(construction).__name__)


def has_states(construction: Construction) -> bool:
    """Whether it is written over one primitive on states. It may declare named ones too."""
    kind = type(construction)
    return all(getattr(kind, name) is not getattr(Construction, name) for name in _ON_STATES)


def is_declared(construction: Construction) -> bool:
    """Whether it declares named primitives."""
    methods = (getattr(construction, name, None) for name in ("primitives", "ideal"))
    return not has_states(construction) or all(map(callable, methods))


def checked_state(construction: Construction, name: str, value: int) -> int:
    return construction._state(name, value)


def check_construction(name: str, value: Any) -> None:
    if not isinstance(value, Construction):
        raise InputError(f"{name} must be a Sponge or another Construction, not {brief(value)}")
    if not (is_dataclass(value) and value.__dataclass_params__.frozen):
        raise InputError(f"put @dataclass(frozen=True) above the class {name_of(value)}")
    if not has_states(value):
        scheme_of(value)
        return
    for part, least in (("rate", getattr(value, "_least_rate", 1)), ("capacity", 1)):
        size = getattr(value, part, None)
        whole_number(f"the {part} of {name_of(value)}", size, least, MAX_PART_BITS)


def settings_of(construction: Any) -> dict[str, Any]:
    """The arguments that build it."""
    return {one.name: getattr(construction, one.name) for one in fields(construction) if one.init}


def changed(construction: AnyConstruction, changes: Mapping[str, Any]) -> AnyConstruction:
    """A copy of the construction with other values in these fields."""
    known = settings_of(construction)
    changes = {spelled_as(name, known): value for name, value in changes.items()}
    for name in changes:
        if name not in known:
            raise InputError(
                f"the {name_of(construction)} has no {brief(name)} to set; it has: "
                + ", ".join(known)
            )
    try:
        other: AnyConstruction = replace(construction, **changes)  # type: ignore[type-var]
    except InputError:
        raise
    except USER_FAILURES as error:
        raise InputError(f"{describe_failure(error)} (building {name_of(construction)})") from error
    check_construction("the construction", other)
    return other

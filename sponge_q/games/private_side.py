"""What a game's own private interface can use, and the checks of its queries and answers."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError, ProofError
from sponge_q.construction.base import Construction, name_of
from sponge_q.construction.scheme import Calls
from sponge_q.construction.sponge import Sponge, checked_blocks
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.user_code.failures import describe_failure
from sponge_q.words.texts import is_unknown_text
from sponge_q.words.words import Word

StateMap = Callable[[int], int]


class CountedPrimitive:
    """A `Primitive` over functions on whole states."""

    def __init__(self, construction: Construction, forward: StateMap, backward: StateMap) -> None:
        self._construction, self._forward, self._backward = construction, forward, backward
        self._calls = 0

    def __call__(self, outer: int, inner: int, /) -> tuple[int, int]:
        return self._through(self._forward, outer, inner)

    def inverse(self, outer: int, inner: int, /) -> tuple[int, int]:
        return self._through(self._backward, outer, inner)

    def _through(self, function: StateMap, outer: int, inner: int) -> tuple[int, int]:
        self._calls += 1
        capacity = self._construction.capacity
        answer = function(self._construction.join(outer, inner))
        return answer >> capacity, answer & (1 << capacity) - 1


class PrivateSide:
    """The first argument of a game's own private interface, a function `answer(game, *query)`.

    That function keeps no state. The simulator sees its calls, and may keep any.

    For a sponge the query is the padded blocks and the number of output blocks. In a classical game
    its cost is the same whatever the function does. In a quantum game there is no `random_oracle`
    or `set_bad`. The function then follows the rules of `real_answer`, and reads the ideal object
    for free; if it makes more calls than the construction, the query costs twice those.

    Attributes:
        primitive: makes one call to the game's simulator, as `primitive(outer, inner)`.
        random_oracle: the one that the simulator has.
        set_bad: call it to set the game's Bad flag.
    """

    def __init__(
        self,
        construction: Construction,
        primitive: CountedPrimitive,
        random_oracle: RandomOracle,
        set_bad: Callable[[], None],
    ) -> None:
        self.construction: Any = construction
        self.primitive, self.random_oracle, self.set_bad = primitive, random_oracle, set_bad

    def real(self, *query: Any) -> Any:
        """The construction's answer, over the simulator."""
        construction, before = self.construction, self.primitive._calls
        answer = construction.real_answer(self.primitive, *query)
        if (calls := self.primitive._calls - before) > (cost := cost_of(construction, query)):
            raise InputError(f"real_answer made {calls} calls, and query_cost says {cost}")
        return as_data("an answer", answer)

    def ideal(self, *query: Any) -> Any:
        """The ideal counterpart's answer."""
        return as_data("an answer", self.construction.ideal_answer(self.random_oracle, *query))


class PrivateCalls(NamedTuple):
    """Over named primitives, the first argument of a game's own private interface.

    Attributes:
        is_inverse: whether the query is an inverse one. `real` and `ideal` go the same way.
        primitives: the game's primitives, as `real_answer` gets them.
        real, ideal: the construction over those, and its ideal counterpart.
        set_bad: call it to set the game's Bad flag.
    """

    construction: Any
    is_inverse: bool
    primitives: Calls
    real: Callable[..., Any]
    ideal: Callable[..., Any]
    set_bad: Callable[[], None]


def no_quantum_flag() -> NoReturn:
    raise InputError("a quantum game has no flag to set; puncture a database instead")


def checked_answer(construction: Construction, query: tuple[Any, ...], answer: Any) -> Any:
    if not isinstance(construction, Sponge):
        return as_data("an answer", answer)
    if len(blocks := checked_blocks(construction, answer)) != query[1]:
        raise InputError(f"it gives {len(blocks)} blocks, where {query[1]} were asked for")
    return tuple(blocks)


def cost_of(construction: Construction, query: tuple[Any, ...]) -> int:
    return whole_number("the cost of a private query", construction.query_cost(*query), 1)


def as_data(name: str, value: Any) -> Any:
    """Turn lists into tuples, so that no two games differ in the type of an answer alone."""
    if type(value) in (int, Word, str, bytes) or value is None or is_unknown_text(value):
        return value
    if isinstance(value, list | tuple):
        return tuple(as_data(name, part) for part in value)
    if hasattr(value, "__index__"):
        return int(operator.index(value))
    raise InputError(
        f"{name} is made of integers, strings, bytes, None and tuples, not {brief(value)}"
    )


def private_failure(
    interface: object, construction: Construction, error: BaseException
) -> ProofError:
    is_own = interface not in (PrivateSide.real, PrivateSide.ideal)
    name = getattr(interface, "__name__", type(interface).__name__)
    culprit = f"private interface {name}" if is_own else f"construction {name_of(construction)}"
    failure = ProofError(f"the {culprit} fails: {describe_failure(error)}")
    failure.__cause__ = error
    return failure

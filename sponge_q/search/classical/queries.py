"""The queries that follow from a construction's declarations, and an attack in Python."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from sponge_q.common.errors import LimitError
from sponge_q.construction.primitives import Declaration, input_widths
from sponge_q.construction.scheme import PRIVATE, Scheme
from sponge_q.games.private_side import PrivateSide, private_failure
from sponge_q.oracles.interfaces import Oracles
from sponge_q.user_code.failures import USER_FAILURES

MOST_CALLS = 100_000
CALLS_VARY = "the search needs each private query to make a fixed number of calls"


class QueryKind(NamedTuple):
    """A query without its values. `inputs` and `outputs` are the widths of its parts."""

    name: str
    is_inverse: bool
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    cost: int

    def written(self, parts: Iterable[str]) -> str:
        """The call in Python."""
        if self.name == PRIVATE:
            method = "private_inverse" if self.is_inverse else "private_query"
        else:
            method = f"primitives.{self.name}" + ".inverse" * self.is_inverse
        return f"oracles.{method}({', '.join(parts)})"


def query_kinds(scheme: Scheme, budget: int) -> list[QueryKind]:
    """All that cost at most `budget`. A part that repeats does so at most `budget` times."""

    def kinds(name: str, declaration: Declaration) -> Iterator[QueryKind]:
        ways = (False, True)[: 1 + declaration.is_invertible]
        # Of equally good attacks the first is kept. One that inverts a primitive is the harder to
        # simulate, so it says more about the construction.
        for is_inverse in ways if name == PRIVATE else ways[::-1]:
            for more in range(budget if declaration.repeats else 1):
                parts = len(declaration.inputs) + more
                cost = private_cost(scheme, is_inverse, parts) if name == PRIVATE else 1
                if cost > budget:
                    break
                widths = input_widths(declaration, parts)
                yield QueryKind(name, is_inverse, widths, declaration.outputs, cost)

    declared = {**scheme.public, PRIVATE: scheme.ideal}
    return [kind for name, declaration in declared.items() for kind in kinds(name, declaration)]


def private_cost(scheme: Scheme, is_inverse: bool, parts: int) -> int:
    if cost := scheme.fixed_cost(is_inverse, parts):
        return cost
    try:
        scheme.cost(is_inverse, (0,) * parts)
    except USER_FAILURES as error:
        raise private_failure(PrivateSide.real, scheme.construction, error) from error
    raise LimitError(CALLS_VARY)


class FoundAttack:
    """A distinguisher that the search has written. It prints as its `source`, a Python function."""

    __name__ = "attack"

    def __init__(self, body: Iterable[str]) -> None:
        self._body = list(body)
        self.source = "\n    ".join(["def attack(oracles):", *self._body])

    @cached_property
    def _function(self) -> Any:
        exec(self.source, scope := dict[str, Any]())
        return scope["attack"]

    def __call__(self, oracles: Oracles) -> bool:
        return bool(self._function(oracles))

    def __reduce__(self) -> tuple[Any, ...]:
        return FoundAttack, (self._body,)

    def __repr__(self) -> str:
        return self.source

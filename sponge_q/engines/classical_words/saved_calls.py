"""Copies of a known simulator after each call, so that a run need not repeat its earlier calls."""

from types import MappingProxyType
from typing import Any, NamedTuple

from sponge_q.construction.supernodes import SupernodeGraph
from sponge_q.games.simulator import Simulator
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.containers import twin_of

# A copy takes as long as many calls, and their memory grows with the square of their number.
CALLS_TO_COPY_AFTER = range(16, 400)


class SavedCall(NamedTuple):
    """One use of the simulator or its H.

    Attributes:
        start, end: the steps of the log that it took.
        variables, drawn: what it added to those of the decider and of the coins.
        simulator: as it was afterwards. It is only ever copied. None early in a run.
        waiting_edge: the input and the answer, if its graph does not hold them yet.
    """

    start: int
    end: int
    result: Any
    variables: list[int]
    drawn: list[Any]
    simulator: Simulator | None
    waiting_edge: tuple[int, ...]


def copy_of(simulator: Simulator) -> Simulator:
    """A known simulator holds only its graph, its H and the Bad flag. Words are immutable."""
    copies: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        if id(value) not in copies:
            if isinstance(value, Simulator | SupernodeGraph | RandomOracle):
                twin = copies[id(value)] = object.__new__(type(value))
                vars(twin).update((name, copied(part)) for name, part in vars(value).items())
            elif type(value) is MappingProxyType:
                copies[id(value)] = copied(simulator.graph).answers
            else:
                copies[id(value)] = twin_of(value)
        return copies[id(value)]

    return copied(simulator)  # type: ignore[no-any-return]

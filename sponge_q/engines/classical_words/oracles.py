"""The oracles of a run on words."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.sponge import output_string
from sponge_q.construction.variants import overridden
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.games.simulator import Caller, Simulator
from .coins import WordCoins
from .saved_calls import CALLS_TO_COPY_AFTER, SavedCall, copy_of
from .slicing import Sorts

T = TypeVar("T")
EDGES_TO_WAIT_AFTER = 8


class OraclesOnWords(SimulatedOracles):
    """With `can_copy`, the calls that an earlier run has made are not made again.

    In a long run a call's edge then waits for the next call, since only the simulator reads the
    graph. A run that ends at a collision never has to learn which supernode was hit.

    Attributes:
        most_taken: the size of R and U before the last call that added an edge.
    """

    def __init__(
        self, game: Game, construction: Construction, coins: WordCoins, limit: int, can_copy: bool
    ) -> None:
        super().__init__(game, construction, coins, limit)
        self._drawn, self._can_copy = coins.drawn, can_copy
        self._to_skip = coins.decider.saved_calls[::-1]
        self._waiting_edge: tuple[int, ...] = ()
        if last := self._to_skip and self._to_skip[0].simulator:
            self._simulator, self._waiting_edge = copy_of(last), self._to_skip[0].waiting_edge
        self._may_wait = can_copy and type(self._simulator).query is Simulator.query
        self._decider, self._outer = coins.decider, coins.decider.slicing.outer
        self._state = self._outer + coins.decider.slicing.inner
        self._sent: list[tuple[Any, Sorts]] = []
        self.asked_private, self.most_taken = False, 0

    def plain_parts(self) -> Iterator[int]:
        """The known ones among the states, their parts and the blocks that were sent."""
        for value, sorts in self._sent:
            parts = self.sponge.split(value) if sorts is self._state else ()
            yield from (one for one in (value, *parts) if type(one) is int)

    def _private_bits(self, message: str, output_bits: int) -> str:
        if overridden(self.sponge):
            self.asked_private = True
            return super()._private_bits(message, output_bits)
        padded, count = self.sponge.blocks(message), self.sponge.output_blocks(output_bits)
        self._spend(len(padded) + count - 1)
        self._decider.forms.lengths.add((len(message), output_bits))
        return output_string(self._digest(padded, count), self._rate, output_bits)

    def _private_blocks(self, blocks: list[int], output_bits: int) -> list[int]:
        if output_bits % self._rate:
            self._decider.forms.lengths.add((0, output_bits))
        return super()._private_blocks(blocks, output_bits)

    def _digest(self, padded: list[int], count: int) -> Sequence[int]:
        self.asked_private = True
        for block in padded:
            self._send(block, self._outer)
        return super()._digest(padded, count)

    def _ideal_blocks(self, padded: list[int], count: int) -> Sequence[int]:
        return self._once(super()._ideal_blocks, padded, count)

    def _private_answer(self, query: tuple[Any, ...]) -> Any:
        self.asked_private = True
        self._sent += ((value, ()) for value in _integers_in(query))
        return super()._private_answer(query)

    def _call(self, caller: Caller, state: int) -> int:
        self._send(state, self._state)
        return self._once(super()._call, caller, state)

    def _inverse_call(self, caller: Caller, state: int) -> int:
        self._send(state, self._state)
        return self._once(super()._inverse_call, caller, state)

    def _once(self, use: Callable[..., T], *arguments: Any) -> T:
        """Every use of the simulator goes through here."""
        decider, graph = self._decider, self._simulator.graph
        if self._to_skip:
            decider.skip(call := self._to_skip.pop())
            self._drawn += call.drawn
            return call.result  # type: ignore[no-any-return]
        start, variables, drawn = decider.position, len(decider.variables), len(self._drawn)
        self.add_waiting_edge()
        taken, edges = len(graph.rooted_or_outgoing), len(graph.answers)
        if self._may_wait and edges >= EDGES_TO_WAIT_AFTER:
            vars(graph)["add_edge"] = lambda *edge: setattr(self, "_waiting_edge", edge)
        result = use(*arguments)
        vars(graph).pop("add_edge", None)
        if self._waiting_edge or len(graph.answers) > edges:
            self.most_taken = max(self.most_taken, taken)
        self._can_copy &= decider.is_heard
        if self._can_copy and (number := len(decider.saved_calls)) < CALLS_TO_COPY_AFTER.stop:
            added = decider.variables[variables:], self._drawn[drawn:]
            after = copy_of(self._simulator) if number in CALLS_TO_COPY_AFTER else None
            call = SavedCall(start, decider.position, result, *added, after, self._waiting_edge)
            decider.saved_calls.append(call)
        return result

    def add_waiting_edge(self) -> None:
        if self._waiting_edge:
            self._simulator.graph.add_edge(*self._waiting_edge)
            self._waiting_edge = ()

    def _send(self, value: Any, sorts: Sorts) -> None:
        self._sent.append((value, sorts))
        self._decider.notice(value, sorts)


def _integers_in(value: object) -> Iterator[int]:
    if type(value) is int:
        yield value
    for part in value if type(value) is tuple else ():
        yield from _integers_in(part)

"""The oracles of a run on words."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.sponge import output_string
from sponge_q.construction.variants import overridden
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.games.simulator import Caller
from .coins import WordCoins
from .saved_calls import CALLS_TO_COPY_AFTER, SavedCall, copy_of
from .slicing import Sorts

T = TypeVar("T")


class OraclesOnWords(SimulatedOracles):
    """With `can_copy`, the calls that an earlier run has made are not made again.

    Attributes:
        most_taken: the size of R and U before the last call that added an edge.
    """

    def __init__(
        self, game: Game, construction: Construction, coins: WordCoins, limit: int, can_copy: bool
    ) -> None:
        super().__init__(game, construction, coins, limit)
        self._drawn, self._can_copy = coins.drawn, can_copy
        self._to_skip = coins.decider.saved_calls[::-1]
        if last := self._to_skip and self._to_skip[0].simulator:
            self._simulator = copy_of(last)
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
        decider = self._decider
        if self._to_skip:
            decider.skip(call := self._to_skip.pop())
            self._drawn += call.drawn
            return call.result  # type: ignore[no-any-return]
        start, variables, drawn = decider.position, len(decider.variables), len(self._drawn)
        graph = self._simulator.graph
        taken, edges = len(graph.rooted_or_outgoing), len(graph.answers)
        result = use(*arguments)
        self.most_taken = max(self.most_taken, taken * (len(graph.answers) > edges))
        if self._can_copy and (number := len(decider.saved_calls)) < CALLS_TO_COPY_AFTER.stop:
            added = decider.variables[variables:], self._drawn[drawn:]
            after = copy_of(self._simulator) if number in CALLS_TO_COPY_AFTER else None
            decider.saved_calls.append(SavedCall(start, decider.position, result, *added, after))
        return result

    def _send(self, value: Any, sorts: Sorts) -> None:
        self._sent.append((value, sorts))
        self._decider.notice(value, sorts)


def _integers_in(value: object) -> Iterator[int]:
    if type(value) is int:
        yield value
    for part in value if type(value) is tuple else ():
        yield from _integers_in(part)

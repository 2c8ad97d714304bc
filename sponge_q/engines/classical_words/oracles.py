"""The coins and the oracles of a run on words, and the coins that repeat it on integers."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import Any, TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import output_string
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.games.simulator import Caller
from sponge_q.oracles.coins import Coins, Draws, Label, nth_outside
from sponge_q.words.comparing_sets import in_any_order
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .decider import BranchDecider, Diverged
from .saved_calls import CALLS_TO_COPY_AFTER, SavedCall, copy_of
from .slicing import Sorts

T = TypeVar("T")
_NOTHING: Set[int] = frozenset()


class WordCoins(Coins, Draws):
    """
    Attributes:
        drawn: the results of the current run.
        most_excluded: the most values that a draw has avoided.
    """

    def __init__(self, decider: BranchDecider, sponge: Construction) -> None:
        Draws.__init__(self, sponge)
        self._decider, self._sponge = decider, sponge
        self._outer, self._inner = decider.slicing.outer, decider.slicing.inner
        self.drawn: list[Any] = []
        self.most_excluded = 0

    def below(self, bound: int, label: Label = ()) -> int:
        return self.outside(bound, _NOTHING, label)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        bound, members = operator.index(bound), list(in_any_order(excluded))
        if bound <= len(members):
            raise ValueError("no value is left to draw")
        if not (sorts := self._sorts_of(bound, label)):
            skipped = set(map(operator.index, members))
            self.drawn.append(nth_outside(self._decider.toss(bound - len(skipped)), skipped))
            return self.drawn[-1]  # type: ignore[no-any-return]
        word = self._word(sorts)
        if members:
            self.most_excluded = max(self.most_excluded, len(members))
            self._decider.avoid(word, sorts, members)
        return word  # type: ignore[no-any-return]

    def block(self, coins: Coins, path: SpongePath) -> Any:
        return self._word(self._outer)

    def outer(self, coins: Coins, graph: SpongeGraph, state: int) -> Any:
        return self._word(self._outer)

    def inner(self, coins: Coins, state: int) -> Any:
        return self._word(self._inner)

    def _draws(self, sponge: Construction) -> Draws:
        return self if sponge == self._sponge else Draws(sponge)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        self.drawn.append(index := self._decider.toss(weights))
        return index

    def _word(self, sorts: Sorts) -> Any:
        self.drawn.append(word := self._decider.draw(sorts))
        return word

    def _sorts_of(self, bound: int, label: Label) -> Sorts:
        """None of them for a draw that is enumerated."""
        purpose = label[0] if label and type(label[0]) is str else ""
        sponge, bits = self._sponge, bound.bit_length() - 1
        if bound.bit_count() > 1 or (purpose == "distinguisher" and bits < MOST_ENUMERATED_BITS):
            return ()
        parts = [
            (sponge.capacity, self._inner, purpose.endswith("inner")),
            (sponge.rate, self._outer, purpose.endswith("outer") or purpose == "path"),
            (sponge.width, self._outer + self._inner, purpose in ("answer", "input")),
        ]
        if not (fitting := [(not named, sorts) for width, sorts, named in parts if width == bits]):
            return self._decider.slicing.of_coin(bits) if bits > MOST_ENUMERATED_BITS else ()
        is_guessed, sorts = min(fitting, key=operator.itemgetter(0))
        if is_guessed:  # No number depends on this choice. A formula does, so it is tested.
            self._decider.slicing.untyped.add(bits)
        return sorts


class OraclesOnWords(SimulatedOracles):
    """With `can_copy`, the calls that an earlier run has made are not made again."""

    def __init__(
        self, game: Game, sponge: Construction, coins: WordCoins, query_limit: int, can_copy: bool
    ) -> None:
        super().__init__(game, sponge, coins, query_limit)
        self._drawn, self._can_copy = coins.drawn, can_copy
        self._to_skip = coins._decider.saved_calls[::-1]
        if last := self._to_skip and self._to_skip[0].simulator:
            self._simulator = copy_of(last)
        self._decider, self._outer = coins._decider, coins._outer
        self._state = coins._outer + coins._inner
        self._sent: list[tuple[Any, Sorts]] = []
        self.asked_private = False

    def plain_parts(self) -> Iterator[int]:
        """The known ones among the states, their parts and the blocks that were sent."""
        for value, sorts in self._sent:
            parts = self.sponge.split(value) if sorts is self._state else ()
            yield from (one for one in (value, *parts) if type(one) is int)

    def _private_bits(self, message: str, output_bits: int) -> str:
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
        result = use(*arguments)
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


class ScriptedCoins(Coins):
    """Gives these results in turn, whatever is asked."""

    def __init__(self, results: Iterable[int]) -> None:
        self.results = iter(results)

    def below(self, bound: int, label: Label = ()) -> int:
        if (result := next(self.results, bound)) >= bound:
            raise Diverged
        return result

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        return self.below(bound)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        return self.below(len(weights))

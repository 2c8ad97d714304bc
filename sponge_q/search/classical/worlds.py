"""A game one call at a time: what it may answer, and what it then holds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from itertools import count
from typing import Any, NamedTuple, Protocol, TypeVar, cast

from sponge_q.common.errors import SpongeQError
from sponge_q.construction.path import SpongePath
from sponge_q.engines.classical.enumerated_coins import EnumeratedCoins
from sponge_q.engines.classical.known_simulators import is_known
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.games.game import Game
from sponge_q.games.permutation_simulator import wraps_queries
from sponge_q.games.simulator import Simulator
from sponge_q.words.signals import Signal
from sponge_q.words.words import CutNeeded, JoinNeeded, WordRefused
from .coins import BranchCoins, Pick
from .naming import FIRST_HIDDEN_BIT, Naming
from .values import Integers, Values

T = TypeVar("T")
MOST_TIES_TRIED = 8
WORLDS_KEPT = 50_000
REPEATS_TO_SHOW_RANDOMNESS = 64

Event = tuple[str, Any]
"""A call with its point: "public", "inverse", "private" or "private inverse". Or ("block", the
blocks of a path), ("ideal", a method of H and its arguments), ("bad", ()) or ("start", ())."""
START: Event = "start", ()


class Supervisor(Protocol):
    """What a search gives to all of its worlds."""

    hashes: HashWatch

    def spend(self, work: int) -> None: ...


class World(NamedTuple):
    """One hidden state of a game. It has `known` labels, and each `Worlds` defines `memory`."""

    known: int
    bad: bool
    memory: Any


class Transition(NamedTuple):
    """One way that an event can go. `answer` is a point or a block of H; `added` is for `after`."""

    answer: Any
    weight: Fraction
    known: int
    bad: bool
    added: Any
    is_rare: bool = False


class Worlds(ABC):
    """The hidden states of one game. A subclass says how one is kept, and put into a simulator.

    Attributes:
        can_merge: whether equal states have equal memories, so that renaming labels pays.
        next_move: for a private interface that is a user's code, `PrivateMoves.next`.
        private_call: the kind of the private interface's calls, if the simulator can tell them.
        rare_bits: a chance below about 2 to the minus this needs a coincidence of inner values.
        outers_drawn: the most wide outer parts that the start, and that any later event, has drawn.
    """

    can_merge = False
    next_move: Callable[[Any, Any], Event] | None = None

    def __init__(self, game: Game, naming: Naming, search: Supervisor) -> None:
        self.game, self.naming, self.construction = game, naming, naming.construction
        self._kind, self._search = cast(type[Simulator], game.public), search
        self._values, self._coins = Values(naming), BranchCoins(naming.construction)
        outer_bits = naming.plain_bits if naming.is_wide else self.construction.rate
        self.rare_bits = self.construction.capacity // 2 + outer_bits
        self.outers_drawn = [0, 1]
        self.chance = cache(Fraction)
        self.standard = lru_cache(WORLDS_KEPT)(self._standard)
        self._products: dict[tuple[int, int], tuple[Fraction, ...]] = {}
        self._is_known = is_known(game.public)  # Such code needs no check on integers.
        self.private_call = "private" if wraps_queries(game.public) else "public"

    def start(self) -> list[tuple[World, Fraction]]:
        empty = World(len(self.naming.constants), False, self._empty_memory)
        return [(self.after(empty, START, step), step.weight) for step in self.steps(empty, START)]

    @abstractmethod
    def steps(self, world: World, event: Event) -> list[Transition]: ...

    @abstractmethod
    def after(self, world: World, event: Event, step: Transition) -> World: ...

    @abstractmethod
    def renamed(self, world: World, names: Sequence[int]) -> World:
        """The world with each label replaced by its entry in `names`."""

    def product(self, one: Fraction, other: Fraction) -> Fraction:
        """Few chances occur, and each is one object. So their products are kept, by identity."""
        if (known := self._products.get(key := (id(one), id(other)))) is None:
            known = self._products[key] = self.chance(*(one * other).as_integer_ratio()), one, other
        return known[0]

    def is_rare(self, chance: Fraction) -> bool:
        bits = chance.denominator.bit_length() - chance.numerator.bit_length()
        return bool(bits > self.rare_bits)

    def shown(self, outers: list[int], world: World, dimension: int) -> tuple[list[int], World]:
        """These parts of an answer as the distinguisher names them, and the world in its terms."""
        for index in range(len(outers)) if self.naming.is_wide else ():
            if (outer := outers[index]) >> FIRST_HIDDEN_BIT:
                # A change of basis, after which it is the next value seen.
                bits, hidden = self.naming.plain_bits, 1 << outer.bit_length() - 1
                changed = partial(_changed, hidden, (outer >> bits ^ 1 << dimension) << bits)
                outers, dimension = list(map(changed, outers)), dimension + 1
                if world.memory:
                    world = World(world.known, world.bad, self._with_outers(world.memory, changed))
        return outers, world

    def situations(self, world: World, events: Sequence[Event]) -> tuple[int, ...]:
        """A number for each event that determines its answers and weights, if those are known.

        A call may have the label `world.known`, for a value that the world does not hold.
        """
        return ()

    def tidied(self, world: World, seen: int) -> World:
        """The world with its hidden labels in a standard order, so that equal worlds are one."""
        return world

    def _standard(self, world: World, names: tuple[int, ...]) -> World:
        """`names` are new ones for the labels that were seen."""
        return self.tidied(
            self.renamed(world, [*names, *range(len(names), world.known)]), len(names)
        )

    _empty_memory: Any = ()

    @abstractmethod
    def _with_outers(self, memory: Any, new: Callable[[int], int]) -> Any: ...

    @abstractmethod
    def _play(
        self, world: World, event: Event, values: Values, pick: Pick, ties: int
    ) -> Transition:
        """Play one branch of an event. `pick` and `ties` are for `BranchCoins.start`."""

    def _played(self, world: World, event: Event) -> list[Transition]:
        """Where a draw fits both parts, each role is tried until the code's use of it fits."""
        for ties in count():
            try:
                return self._branches(world, event, ties)
            except (WordRefused, CutNeeded, JoinNeeded):
                if not self._coins.has_tie or ties + 1 == MOST_TIES_TRIED:
                    raise
        raise AssertionError

    def _branches(self, world: World, event: Event, ties: int) -> list[Transition]:
        picks, steps, is_last = EnumeratedCoins(), list[Transition](), False
        while not is_last:
            steps.append(self._play(world, event, self._values, picks.below, ties))
            coins, chosen, later = self._coins, picks.values.copy(), event != START
            self.outers_drawn[later] = max(self.outers_drawn[later], coins.outers_drawn)
            is_last = not picks.advance()
            if picks.diverged:
                raise unrepeatable_simulator(self.game.number)

            def replay(values: Values, chosen: list[int] = chosen) -> object:
                again = iter(chosen)
                step = self._play(world, event, values, lambda ways: next(again, 0) % ways, ties)
                return self._effect(world, event, step, values)

            # The last step drew the most fresh values, so it tests real integers best.
            fits = coins.first_hidden + coins.outers_drawn <= self.construction.rate
            if fits and not self._is_known:
                check_on_integers(
                    self._search.hashes,
                    self._values,
                    partial(self._effect, world, event, steps[-1]),
                    replay,
                    partial(unrepeatable_simulator, self.game.number),
                    at_least=is_last,
                )
        return steps

    def _effect(self, world: World, event: Event, step: Transition, values: Values) -> object:
        """What a step does, in a form that is the same on words and on integers."""
        return values.comparable(step.answer), *step[1:4]

    def _transition(self, answer: Any, is_bad: bool, added: Any) -> Transition:
        weight = self.chance(*self._coins.weight)
        return Transition(answer, weight, self._coins.known, is_bad, added, self.is_rare(weight))

    def _ask(self, simulator: Any, event: Event, state: Any = None) -> object:
        """`state` may stand for a call's point."""
        (kind, argument), values = event, self._coins.values
        if kind in ("start", "bad"):
            simulator.bad = simulator.bad or kind == "bad"
            return None
        if kind == "block":
            path = SpongePath(self.construction).then(*map(values.outer, argument))
            return values.name_of(simulator.random_oracle.block(path))
        if kind == "ideal":
            method, *arguments = values.filled_in(argument)
            return values.pattern_of(getattr(simulator.random_oracle, method)(*arguments))
        query = simulator.inverse_query_from if "inverse" in kind else simulator.query_from
        state = values.state(*argument) if state is None else state
        return values.point(query("private" if "private" in kind else "public", state))


def check_on_integers(
    hashes: HashWatch,
    values: Values,
    expected: Callable[[Values], T],
    replay: Callable[[Values], T],
    unrepeatable: Callable[[], SpongeQError],
    at_least: int = 1,
) -> None:
    """A run that goes another way on integers was steered by a type, a hash or other randomness."""

    def agrees(integers: Values) -> bool:
        try:
            return replay(integers) == expected(integers)
        except (SpongeQError, Signal):
            return False

    if not hashes.replays_agree(values, partial(Integers, values.naming), agrees, at_least):
        if any(replay(values) != expected(values) for _ in range(REPEATS_TO_SHOW_RANDOMNESS)):
            raise unrepeatable()
        raise WordRefused("steer a run by their type, their hash or a set's order")


def _changed(hidden: int, change: int, outer: int) -> int:
    return outer ^ change if outer & hidden else outer

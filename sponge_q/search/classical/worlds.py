"""A game one call at a time: what it may answer, and what it then holds.

Inner values go by label. The constants come first, then the others that the distinguisher has seen,
then the hidden ones.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, cast

from sponge_q.construction.base import Construction
from sponge_q.engines.classical.enumerated_coins import EnumeratedCoins
from sponge_q.engines.on_words.coins import SymbolicCoins
from sponge_q.games.game import Game
from sponge_q.games.simulator import Simulator
from sponge_q.words.values import Unknowns

Point = tuple[int, int]
"""An outer part and a label."""
Event = tuple[str, Any]
"""A call with its point: "public", "inverse", "private" or "private inverse". Or ("block", the
blocks of a path), ("ideal", a method of H and its arguments), ("bad", ()) or ("start", ())."""
Spend = Callable[[int], None]


class World(NamedTuple):
    """One hidden state of a game. It has `known` labels, and each `Worlds` defines `memory`."""

    known: int
    bad: bool
    memory: Any


class Transition(NamedTuple):
    """One way that an event can go. `answer` is a point, or a block of H."""

    answer: Any
    weight: Fraction
    known: int
    bad: bool
    draws: Any
    is_rare: bool = False


class Worlds(ABC):
    """
    Attributes:
        can_merge: whether equal states have equal memories, so that renaming labels pays.
        private_call: the kind of event of a call that the private interface makes.
        next_move: for a private interface that is a user's code, `PrivateMoves.next`.
    """

    can_merge, private_call = False, "public"
    next_move: Callable[[Any, Any], Event] | None = None

    def __init__(self, game: Game, sponge: Construction, unknowns: Unknowns, spend: Spend) -> None:
        self.game = game
        self.sponge: Any = sponge
        self._kind = cast(type[Simulator], game.public)
        self._unknowns = unknowns
        self._spend = spend
        self.rare_bits = sponge.capacity // 2 + sponge.rate
        """A chance below about 2 to the minus this needs a coincidence of inner values."""
        self._picks = EnumeratedCoins()
        self._weights: dict[object, Fraction] = {}

    @abstractmethod
    def start(self) -> list[tuple[World, Fraction]]: ...

    @abstractmethod
    def steps(self, world: World, event: Event) -> list[Transition]: ...

    @abstractmethod
    def after(self, world: World, event: Event, step: Transition) -> World: ...

    @abstractmethod
    def renamed(self, world: World, names: Sequence[int]) -> World:
        """With each label replaced by its entry in `names`."""

    def is_rare(self, chance: Fraction) -> bool:
        return chance.denominator.bit_length() - chance.numerator.bit_length() > self.rare_bits

    def outer_choices(self, dimension: int) -> Sequence[tuple[int, int]]:
        """The outer parts or blocks that can be asked, each with the dimension after it.

        The dimension is that of the outer parts seen so far. It counts only at a wide rate.
        """
        return [(outer, 0) for outer in range(self.sponge.outer_count)]

    def shown(self, outers: list[int], world: World, dimension: int) -> tuple[list[int], World]:
        """These parts of an answer as the distinguisher names them, and the world in its terms."""
        return outers, world

    def dimension_of(self, outer: int) -> int:
        """The least dimension that holds an outer part which was shown."""
        return 0

    def situation(self, world: World, event: Event) -> Hashable:
        """All that the event's answers and their weights depend on. None if that is not known.

        A call may have the label `world.known`, for a value that the world does not hold.
        """
        return None

    def tidied(self, world: World, seen: int) -> World:
        """With the hidden labels in a standard order, so that equal worlds are one."""
        return world

    @property
    def assumptions(self) -> list[str]:
        return []

    def _weight(self, coins: SymbolicCoins) -> Fraction:
        if (key := coins.weight_key) not in self._weights:
            self._weights[key] = coins.weight.at(Fraction(self.sponge.inner_count))
        return self._weights[key]


def hidden_in_order(edges: Sequence[tuple[Point, Point]], seen: int, known: int) -> list[int]:
    """New names for the labels, in the order that walks along these sorted edges meet them."""
    order = list(range(seen))
    for label in order:  # It grows, since private queries reach each hidden value by a walk.
        for (_, source), (_, target) in edges:
            if source == label and target not in order:
                order.append(target)
    return names_starting_with(order, known)


def names_starting_with(first: list[int], known: int) -> list[int]:
    """New names for the labels, by which these come first and the others keep their order."""
    order = first + [label for label in range(known) if label not in first]
    return [order.index(label) for label in range(known)]

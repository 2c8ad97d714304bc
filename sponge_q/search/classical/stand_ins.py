"""The graphs and the H that a tracked simulator is handed. They note all that it reads and adds."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from functools import cached_property
from typing import Any, NoReturn

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.oracles.coins import NOTHING
from sponge_q.oracles.lazy import RandomOracle
from sponge_q.words.comparing_sets import in_any_order
from sponge_q.words.containers import inner_set
from sponge_q.words.signals import Signal
from .coins import BranchCoins, Drawn
from .facts import TELLS_ORDER, Knowledge, Memory
from .naming import Point
from .patterns import leaves
from .values import NotLinear

Read = tuple[Callable[[Knowledge, int, Any], Any], int, Any]
"""A method of `Knowledge` and its arguments. None stands for the event's own argument."""


class Untrackable(Signal):
    """The simulator keeps or reads more than graphs, H and plain values."""


class Tracker:
    """One run of one event at a time.

    Attributes:
        state: the input of the call, as the simulator was given it.
        edges, entries: what the run has added. A point is None where it is that input.
    """

    def __init__(self, coins: BranchCoins) -> None:
        self.coins = coins

    def start(self, facts: Knowledge, argument: Any, state: Any, reads: dict[Read, Any]) -> None:
        self._facts, self._argument, self.state, self._reads = facts, argument, state, reads
        self.edges: list[tuple[int, Point | None, Point | None]] = []
        self.entries: list[tuple[Any, Drawn]] = []

    def read(self, method: Any, place: int, argument: Any) -> Any:
        """A fact of the world as it was before the event."""
        fact = method(self._facts, place, self._argument if argument is None else argument)
        return self._reads.setdefault((method, place, argument), fact)

    def fact(self, method: Any, place: int, argument: Any) -> Any:
        """A fact of a graph as it is now."""
        if not self.has_changed(place):
            return self.read(method, place, argument)
        added = [(place, *self.named(a), *self.named(b)) for at, a, b in self.edges if at == place]
        naming, edges = self.coins.values.naming, self.read(Knowledge.edges, place, ()).union(added)
        facts, argument = Knowledge(naming, Memory(edges)), self.named(argument)
        others = facts.other_orders if naming.is_wide else ()
        fact, *differing = {method(one, place, argument) for one in (facts, *others)}
        if differing:
            raise NotLinear(TELLS_ORDER)
        return fact

    def has_changed(self, place: int) -> bool:
        return bool(self.edges) and any(edge[0] == place for edge in self.edges)

    def point(self, state: Any) -> Point | None:
        return None if state is self.state else self.coins.values.point(state)

    def named(self, point: Any) -> Any:
        return (self.read(Knowledge.point, 0, None)) if point is None else point

    def entry(self, key: Any, draw: Callable[[], object]) -> Any:
        """`key` is that of the table, a `TrackedPath`, or None for the event's own blocks."""
        found = [drawn for other, drawn in self.entries if _plain_key(other) == _plain_key(key)]
        is_path = type(key) is TrackedPath
        read = (Knowledge.entry_at_path, *key.end) if is_path else (Knowledge.entry, 0, key)
        if (drawn := found[0] if found else self.read(*read)) is None:
            draw()
            self.entries.append((key, drawn := self.coins.drawn[-1]))
        return self.coins.value_of(drawn)


def _plain_key(key: Any) -> Any:
    return key.names if type(key) is TrackedPath else key


class _Closed:
    """Any use that is not listed ends the tracking, and so does a test of the type."""

    _tracker: Tracker
    _place: int

    def _give_up(self, *given: object, **named: object) -> NoReturn:
        raise Untrackable

    __getattr__ = __setattr__ = _give_up
    __class__ = property(_give_up)


class TrackedGraph(_Closed):
    """It stands for a `SpongeGraph`, or for the graph of a `PermutationSimulator`."""

    def __init__(self, tracker: Tracker, place: int, is_permutation: bool) -> None:
        parts = vars(self)
        parts.update(
            _tracker=tracker, _place=place, answers=TrackedEdges(tracker, place, "answers")
        )
        for name in ("rooted", "outgoing", "rooted_or_outgoing"):
            parts[name] = TrackedSet(tracker, Knowledge.supernodes, place, name)
        if is_permutation:
            parts["inputs"] = TrackedEdges(tracker, place, "inputs")
            parts["inputs_by_outer"] = TrackedByOuter(tracker, place, "answers")
            parts["answers_by_outer"] = TrackedByOuter(tracker, place, "inputs")

    @property
    def saturated(self) -> Any:
        return self._fact(Knowledge.saturated, ())

    def is_rooted(self, state: int) -> Any:
        return self._fact(Knowledge.is_rooted, self._tracker.point(state))

    def walk_to(self, state: int) -> list[int]:
        if not self.is_rooted(state):
            raise Untrackable
        walk = self._fact(Knowledge.walk, self._tracker.point(state))
        return [*(self._tracker.coins.values.state(*point) for point in walk), state]

    def path_to(self, state: int) -> SpongePath:
        tracker, values = self._tracker, self._tracker.coins.values
        if not (self.is_rooted(state) and isinstance(values.naming.construction, Sponge)):
            raise Untrackable
        if not tracker.has_changed(self._place):
            return TrackedPath(tracker, self._place, tracker.point(state))
        blocks = self._fact(Knowledge.blocks, tracker.point(state))
        return SpongePath(values.naming.construction).then(*map(values.outer, blocks))

    def add_edge(self, state: int, answer: int) -> None:
        tracker, coins = self._tracker, self._tracker.coins
        ends = tracker.point(state), tracker.point(answer)
        for name, end in zip(("answers", "inputs"), ends, strict=True):
            # A wide outer part that was just drawn is in no edge, which saves a read.
            is_new = end and coins.outers_drawn and end[0] >> coins.first_hidden
            is_new = is_new and not tracker.has_changed(self._place)
            if name in vars(self) and not is_new and vars(self)[name].other_end(end):
                raise Untrackable
        tracker.edges.append((self._place, *ends))

    def _fact(self, method: Any, argument: Any) -> Any:
        return self._tracker.fact(method, self._place, argument)


class TrackedView:
    """A part of a graph. It holds no state, and has no order."""

    def __init__(self, tracker: Tracker, place: int, name: str) -> None:
        self._tracker, self._place, self._name = tracker, place, name

    def __iter__(self) -> Iterator[Any]:
        raise Untrackable


class TrackedEdges(TrackedView, Mapping[int, int]):
    def other_end(self, point: Point | None) -> Any:
        is_forward = self._name == "answers"
        for place, *ends in self._tracker.edges:
            if place == self._place and ends[not is_forward] == point:
                return self._tracker.named(ends[is_forward])
        return self._tracker.fact(
            Knowledge.answer if is_forward else Knowledge.input, self._place, point
        )

    def __getitem__(self, state: int) -> Any:
        if (point := self.other_end(self._tracker.point(state))) is None:
            raise KeyError
        return self._tracker.coins.values.state(*point)

    def __len__(self) -> int:
        return len(self.keys())

    def keys(self) -> Any:
        return TrackedSet(self._tracker, Knowledge.ends, self._place, (self._name, None))


class TrackedByOuter(TrackedView):
    def __getitem__(self, outer: int) -> Set[int]:
        which = self._name, self._tracker.coins.values.name_of(outer)
        return TrackedSet(self._tracker, Knowledge.ends, self._place, which)


class TrackedSet(TrackedView, Set[int]):
    def __init__(self, tracker: Tracker, *read: Any) -> None:
        self._tracker, self._read = tracker, read

    def __contains__(self, member: object) -> bool:
        return self._tracker.coins.values.point(member) in self._tracker.fact(*self._read)

    def __len__(self) -> int:
        return len(self._tracker.fact(*self._read))

    def in_any_order(self) -> Iterable[int]:
        return [self._tracker.coins.values.state(*one) for one in self._tracker.fact(*self._read)]

    def __or__(self, other: Any) -> Any:
        return inner_set([*self.in_any_order(), *in_any_order(other)])

    __ror__ = __or__


class TrackedPath(SpongePath):
    """Its blocks are read only if the simulator does more than ask H or for `output_index`."""

    def __init__(self, tracker: Tracker, place: int, point: Point | None) -> None:
        self._tracker, self.end = tracker, (place, point)

    @property
    def names(self) -> tuple[int, ...]:
        return self._tracker.read(Knowledge.blocks, *self.end)  # type: ignore[no-any-return]

    @cached_property
    def _whole(self) -> SpongePath:
        values = self._tracker.coins.values
        return SpongePath(values.naming.construction).then(*map(values.outer, self.names))

    def __getattr__(self, name: str) -> Any:
        if name == "output_index":
            return self._tracker.read(Knowledge.output_index, *self.end)
        return getattr(self._whole, name)


class TrackedOracle(_Closed, RandomOracle):
    def __init__(self, tracker: Tracker) -> None:
        vars(self).update(_tracker=tracker, _construction=tracker.coins._construction)

    def block(self, path: SpongePath | None) -> Any:
        coins = self._tracker.coins
        is_named = path is None or type(path) is TrackedPath
        key = path if is_named else tuple(map(coins.values.name_of, path.blocks))  # type: ignore[union-attr]
        return self._tracker.entry(key, lambda: coins.outer_outside(coins, NOTHING, ()))

    def value(self, key: Hashable, size: int) -> Any:
        if any(type(x) not in (int, str, bytes) for _, x in leaves((key, size))) or size < 1:
            raise Untrackable
        return self._tracker.entry(("value", key, size), lambda: self._tracker.coins.below(size))

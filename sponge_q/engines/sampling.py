"""Playing many trials. A trial plays every game on the same coins, and depends on no other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

from sponge_q.engines.workers.rounds import Job, Round, single
from sponge_q.errors import LimitError
from sponge_q.inspection.watch import CodeWatch
from sponge_q.limits import Limits, how_to_raise, roughly
from sponge_q.oracles.game import Game
from sponge_q.user_code import GlobalRandomness

PROBE_TRIALS, FEWEST_TO_REFUSE = 32, 4
SLOW_PROBE_BATCHES = 10
BATCHES_PER_WORKER = 8

Results = tuple[tuple[bool, bool], ...]
"""Each game's (accept, Bad) in one trial, in the order of the games played."""


class TooManyTrialsError(LimitError):
    """About `fitting` trials would keep to the limit."""

    fitting = 0


@dataclass
class Tally:
    """How often each joint result of the games occurred.

    Attributes:
        reproducible: False if the distinguisher or a simulator was seen to use other coins.
        assumptions: those of the `CodeWatch`, which may have run in another process.
    """

    counts: Counter[Results] = field(default_factory=Counter)
    cost: int = 0
    work: int = 0
    reproducible: bool = True
    assumptions: list[str] = field(default_factory=list)

    @property
    def trials(self) -> int:
        return self.counts.total()

    def copy(self) -> Tally:
        return replace(self, counts=self.counts.copy())

    def add(self, other: Tally) -> None:
        self.counts.update(other.counts)
        self.cost = max(self.cost, other.cost)
        self.work += other.work
        self.assumptions = max(self.assumptions, other.assumptions, key=len)


class Sampler(Protocol):
    """`work_limit` names one of the `Limits`, and `work_per_batch` takes a part of a second."""

    @property
    def work_limit(self) -> str: ...

    @property
    def work_per_batch(self) -> int: ...

    @property
    def limits(self) -> Limits: ...

    @property
    def seed(self) -> int: ...

    def tally(self, games: Sequence[Game], trials: range) -> Tally: ...

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        """Whether these trials, played twice, go the same way."""


class Sampling:
    """The trials of one run. `probe` comes first."""

    def __init__(
        self, sampler: Sampler, games: Sequence[Game], workers: int, watch: CodeWatch
    ) -> None:
        self._watch = watch
        self._sampler = sampler
        self._games = games
        self._workers = workers
        self._limit: int = getattr(sampler.limits, sampler.work_limit)
        self._probed = Tally()

    def probe(self, planned: int) -> Job[Tally]:
        """The first few of `planned` trials, which show what a trial costs."""
        self._probed = yield from single(_watched, self._watch, self._probe, planned)
        return self._probed.copy()

    def extend(
        self, tally: Tally, total: int, on_growth: Callable[[], None], first: int = 0
    ) -> Job[None]:
        """Go on until `tally` holds the `total` trials from number `first` on."""
        known = max(tally, self._probed, key=lambda one: one.trials)
        if known.work * total > self._limit * max(known.trials, PROBE_TRIALS):
            raise self._too_many(known, total)
        size = self._sampler.work_per_batch * known.trials // known.work
        if self._workers > 1:
            size = min(size, (total - tally.trials) // (BATCHES_PER_WORKER * self._workers))
        size, stop = max(size, 1), first + total
        starts = range(first + tally.trials, stop, size)

        def receive(batch: Tally) -> None:
            tally.add(batch)
            if tally.work > self._limit:
                raise self._too_many(tally, total)
            on_growth()

        if starts:
            batches = (range(start, min(start + size, stop)) for start in starts)
            play = partial(self._sampler.tally, self._games)
            yield Round(partial(_watched, self._watch, play, is_brief=True), batches, receive)

    def _probe(self, planned: int) -> Tally:
        sampler, tally, randomness = self._sampler, Tally(), GlobalRandomness()
        most, patience = min(planned, PROBE_TRIALS), SLOW_PROBE_BATCHES * sampler.work_per_batch
        # The watch cannot see into a cache. A table kept there shows only while it is empty.
        early = range(self._watch.survey.holds_cache)
        repeats = sampler.repeats_itself(self._games, early) if early else True
        while (done := tally.trials) < most:
            tally.add(sampler.tally(self._games, range(done, min(max(1, 2 * done), most))))
            # One dear trial may be chance. But a refusal must not take minutes to be sure.
            is_slow = tally.trials >= FEWEST_TO_REFUSE and tally.work > patience
            if tally.work * planned > self._limit * (tally.trials if is_slow else most):
                raise self._too_many(tally, planned)
            surely_fits = 4 * tally.work * planned < self._limit * tally.trials
            if surely_fits and tally.work > sampler.work_per_batch:
                break
        replays = sampler.work_per_batch * tally.trials // (4 * tally.work)
        later = range(len(early), max(1, min(replays, PROBE_TRIALS)))
        repeats = repeats and sampler.repeats_itself(self._games, later)
        tally.reproducible = repeats and not randomness.was_used()
        return tally

    def _too_many(self, so_far: Tally, trials: int) -> LimitError:
        unit, fitting = self._sampler.work_limit, self._limit * so_far.trials // so_far.work
        fewer = f"about {fitting:,} trials would fit; use fewer, or " if fitting else ""
        error = TooManyTrialsError(
            f"{trials:,} trials take {roughly(so_far.work * trials // so_far.trials)} {unit} and "
            f"the limit is {self._limit:,}; {fewer}{how_to_raise(unit)}"
        )
        error.fitting = fitting
        return error


def _watched(
    watch: CodeWatch, play: Callable[[Any], Tally], trials: object, is_brief: bool = False
) -> Tally:
    with watch.running(is_brief):
        tally = play(trials)
    return replace(tally, assumptions=watch.assumptions)

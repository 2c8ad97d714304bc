"""Playing a sample in batches. A trial plays every game on the same coins."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from sponge_q.common.errors import LimitError
from sponge_q.common.limits import how_to_raise, roughly
from sponge_q.engines.job import Job
from sponge_q.engines.results import EngineResult
from sponge_q.engines.tally import Tally
from sponge_q.engines.witnesses import witness_of
from sponge_q.games.game import Game
from sponge_q.user_code.failures import GlobalRandomness
from sponge_q.user_code.watch import CodeWatch
from sponge_q.workers.packing import Witness
from sponge_q.workers.scheduling import Workers
from . import precision
from .estimates import of_tally, widest_reach

PROBE_TRIALS, FEWEST_TO_REFUSE = 32, 4
FEWEST_TRIALS_TO_COMPARE = 4
SLOW_PROBE_BATCHES = 10
BATCHES_PER_WORKER = 8


class TooManyTrialsError(LimitError):
    """About `fitting` trials would keep to the limit."""

    fitting = 0


class Sampler(Protocol):
    """Plays the trials of one kind of job.

    Attributes:
        work_limit: the field of `Limits` that a tally's work counts against.
        work_per_batch: as much of that work as takes a part of a second.
    """

    work_limit: str
    work_per_batch: int

    def tally(self, games: Sequence[Game], trials: range) -> Tally: ...

    def runs(self, games: Sequence[Game], trials: range) -> object:
        """All that these trials show, for comparing two processes."""

    def repeats_itself(self, games: Sequence[Game], trials: range) -> bool:
        """Whether these trials, played twice, go the same way."""


def sample(job: Job, sampler: Sampler, watch: CodeWatch, stage: int = 1) -> EngineResult:
    """Play as many trials as the job's options ask for. `stage` is that of the `Journal`."""
    options, batches = job.options, _Batches(job, sampler, watch, stage)
    if options.precision is None:
        assert options.trials
        tally = batches.probe(options.trials)
        checkpoints = iter([precision.Checkpoint(options.trials, options.confidence)])
    else:
        pilot, size = Tally(), precision.pilot_trials(options.precision, options.confidence)
        tally = batches.probe(size)
        batches.extend(pilot, size, is_pilot=True)
        checkpoints = precision.checkpoints(pilot, options.precision, options.confidence)
    # Code that needs an assumption may have acted otherwise in the process that made those counts.
    can_resume = job.can_resume and not tally.assumptions
    if job.journal and can_resume and (kept := job.journal.recall(stage)):
        tally = replace(kept, reproducible=tally.reproducible)
    for trials, confidence in checkpoints:
        if trials < tally.trials:
            continue  # The interrupted run went past it, so its intervals were too wide there.
        batches.extend(tally, trials)
        if watch.keeps_state():
            tally.add(Tally(assumptions=watch.assumptions))
        result = of_tally(job.games, tally, confidence, job.sample_seed)
        if options.precision is None or widest_reach(result) <= options.precision:
            return result
    raise AssertionError("a kept tally holds more trials than were asked for")


class _Batches:
    """Cuts one sample into batches for the workers, and keeps it within its limit on work."""

    def __init__(self, job: Job, sampler: Sampler, watch: CodeWatch, stage: int) -> None:
        self._job, self._sampler, self._watch, self._stage = job, sampler, watch, stage
        self._limit: int = getattr(job.options.limits, sampler.work_limit)
        self._probed = Tally()

    def probe(self, planned: int) -> Tally:
        """Call this first. It plays a few of `planned` trials, to learn what a trial costs."""
        probe = partial(_probe, self._sampler, self._job.games, self._watch, self._limit)
        self._probed = self._job.workers.call(
            partial(_watched, self._watch, probe), planned, self._witness(FEWEST_TRIALS_TO_COMPARE)
        )
        return self._probed.copy()

    def extend(self, tally: Tally, total: int, is_pilot: bool = False) -> None:
        """Go on until `tally` holds `total` trials. A pilot has trial numbers of its own."""
        job, known = self._job, max(tally, self._probed, key=lambda one: one.trials)
        if known.work * total > self._limit * max(known.trials, PROBE_TRIALS):
            raise _too_many(self._sampler.work_limit, self._limit, known, total)
        size = self._sampler.work_per_batch * known.trials // known.work
        if job.workers.size > 1:
            size = min(size, (total - tally.trials) // (BATCHES_PER_WORKER * job.workers.size))
        size, first = max(size, 1), precision.FIRST_PILOT_TRIAL if is_pilot else 0

        def receive(batch: Tally) -> None:
            tally.add(batch)
            if tally.work > self._limit:
                raise _too_many(self._sampler.work_limit, self._limit, tally, total)
            job.progress("Sizing the sample" if is_pilot else "Sampling", tally.trials / total)
            if job.journal and not is_pilot:
                job.journal.keep(self._stage, tally)

        if starts := range(first + tally.trials, first + total, size):
            batches = (range(start, min(start + size, starts.stop)) for start in starts)
            play = partial(self._sampler.tally, job.games)
            # Code that keeps state may count on one process.
            stays_here = job.workers.is_optional and self._probed.assumptions
            workers = Workers() if stays_here else job.workers
            witness = self._witness(min(max(size, FEWEST_TRIALS_TO_COMPARE), PROBE_TRIALS))
            workers.run_all(
                partial(_watched, self._watch, play, is_brief=True), batches, receive, witness
            )

    def _witness(self, trials: int) -> Witness:
        return witness_of(self._job, partial(self._sampler.runs, self._job.games, range(trials)))


def _probe(
    sampler: Sampler, games: Sequence[Game], watch: CodeWatch, limit: int, planned: int
) -> Tally:
    tally, randomness = Tally(), GlobalRandomness()
    most, patience = min(planned, PROBE_TRIALS), SLOW_PROBE_BATCHES * sampler.work_per_batch
    # The watch cannot see into a functools cache. State kept there can be detected only by
    # repeating the first trial, while the cache is still empty.
    early = range(watch.survey.holds_cache)
    repeats = sampler.repeats_itself(games, early) if early else True
    while (done := tally.trials) < most:
        tally.add(sampler.tally(games, range(done, min(max(1, 2 * done), most))))
        # One expensive trial may be chance, so wait for a few, unless they are very slow.
        is_slow = tally.trials >= FEWEST_TO_REFUSE and tally.work > patience
        if tally.work * planned > limit * (tally.trials if is_slow else most):
            raise _too_many(sampler.work_limit, limit, tally, planned)
        surely_fits = 4 * tally.work * planned < limit * tally.trials
        if surely_fits and tally.work > sampler.work_per_batch:
            break
    replays = sampler.work_per_batch * tally.trials // (4 * tally.work)
    later = range(len(early), max(1, min(replays, PROBE_TRIALS)))
    repeats = repeats and sampler.repeats_itself(games, later)
    tally.reproducible = repeats and not randomness.was_used()
    return tally


def _too_many(unit: str, limit: int, so_far: Tally, trials: int) -> LimitError:
    fitting = limit * so_far.trials // so_far.work
    fewer = f"about {fitting:,} trials would fit; use fewer, or " if fitting else ""
    work = roughly(so_far.work * trials // so_far.trials)
    reason = f"{trials:,} trials take {work} {unit} and the limit is {limit:,}"
    error = TooManyTrialsError(reason, advice=fewer + how_to_raise(unit))
    error.fitting = fitting
    return error


def _watched(
    watch: CodeWatch, play: Callable[[Any], Tally], trials: object, is_brief: bool = False
) -> Tally:
    with watch.running(is_brief):
        tally = play(trials)
    return replace(tally, assumptions=watch.assumptions)

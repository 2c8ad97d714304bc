"""`sweep`: a grid of runs, resumed from its file."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from time import monotonic

from sponge_q.common.errors import LimitError, SpongeQError, WorkerError, with_context
from sponge_q.common.limits import Limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction, check_construction
from sponge_q.construction.padding import Padding
from sponge_q.construction.records import size_text
from sponge_q.engines.tally import Tally
from sponge_q.games.proof import Proof
from sponge_q.plugins.loading import Target, family_of
from sponge_q.plugins.parameters import checked_params
from sponge_q.runs.options import DEFAULT_CONFIDENCE, checked_options
from sponge_q.runs.run import Task, run_task
from sponge_q.workers import open_workers
from sponge_q.workers.scheduling import Workers
from .grid import Grid, axis, parameter_axes
from .points import Record, SweepPoint
from .results_file import ResultsFile

# A sample's counts are written this often at first, and then each tenth of the time so far.
SOONEST_SECONDS, LATEST_SECONDS = 2.0, 120.0


def sweep(
    distinguishers: Target | Iterable[Target],
    file: str | PathLike[str],
    *,
    rate: int | Iterable[int] | None = None,
    capacity: int | Iterable[int] | None = None,
    padding: str | Padding | Iterable[str | Padding] | None = None,
    construction: Construction | Iterable[Construction] | None = None,
    params: Mapping[str, object] | None = None,
    proof: str | Proof | None = None,
    games: Iterable[int] | None = None,
    method: str = "auto",
    trials: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    jobs: int | None = 1,
    scheduler: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> list[SweepPoint]:
    """`run_games` at every point of a grid. What `file` already holds is not measured again.

    A point that is too large comes back as refused. Any other error at a point is raised once the
    other points are done.

    A grid has at most 100,000 points. On a rerun a point that is done is kept, a partial one goes
    on from its counts, a refused one is tried again if a limit has changed, and a failed one is
    tried again. After any of these faults, a rerun ends with the same numbers as an undisturbed
    run:

    - Ctrl-C: the command writes its counts and ends with status 130.
    - `kill -9` or a power cut: a sample's counts are written every 2 seconds at first, and every 2
      minutes at the least. An exact point starts again.
    - A half-written last row is ignored, and removed by the next sweep, also once pandas or a
      spreadsheet has saved the file. Nothing else is ever removed.
    - A full disk or a dead worker ends the sweep with an error, and its rows are kept. So does the
      loss of the last Dask worker or the scheduler, within 30 seconds. A worker that falls silent
      counts as lost once Dask says so.
    - Two sweeps on one file take turns under a file lock, and may both measure a point.

    Args:
        distinguishers: one or several, as `run_games` takes them.
        file: a CSV file, which is created or added to.
        rate, capacity, padding: one value or several. By default each distinguisher's own.
        construction: one or several, in place of each distinguisher's own. The sizes change it.
        params: one value or several for each name. It goes to the distinguishers that take it.
        seed: the same at every point.

    The other arguments are those of `run_games`.
    """
    families = [family_of(target) for target in axis("distinguishers", distinguishers)]
    sizes = {"rate": rate, "capacity": capacity, "padding": padding}
    constructions = [] if construction is None else axis("construction", construction)
    for one in constructions:
        check_construction("construction", one)
    grid = Grid(
        parameter_axes(families, checked_params(params), lambda it, values: axis(it.name, values)),
        {name: axis(name, values) for name, values in sizes.items() if values is not None},
        proof,
        games,
        checked_options(method, trials, precision, confidence, seed, limits),
        constructions,
    )
    points, failure = play_grid(grid, file, jobs, scheduler, progress or no_progress)
    if failure:
        raise failure
    return points


def play_grid(
    grid: Grid,
    file: str | PathLike[str],
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> tuple[list[SweepPoint], SpongeQError | None]:
    """All points in the grid's order, and the error of the first one that failed."""
    if grid.options.seed is None:
        grid = replace(grid, options=replace(grid.options, seed=0))
    tasks, results = grid.tasks(), ResultsFile(file)
    with open_workers(jobs, scheduler, grid.options.limits.memory) as workers:
        results.refresh()
        sweeper = _Sweeper(results, workers, len(tasks), progress)
        try:
            workers.for_each(lambda pair: sweeper.finish(*pair), tasks)
        except _FileError as stop:
            raise stop.args[0] from None
        finally:
            with suppress(_FileError):
                for journal in list(sweeper.journals):
                    journal.write()
    names = [point.task for _, point in tasks]
    failures = (sweeper.failures[name] for name in names if name in sweeper.failures)
    return [sweeper.points[name] for name in names], next(failures, None)


class _FileError(BaseException):
    """Carries a fault of the results file past the handlers for a point's own errors."""


class _FileJournal:
    """A `Journal` that writes one point's counts to the results file now and then."""

    def __init__(self, results: ResultsFile, point: SweepPoint, limits: Limits) -> None:
        self._results, self._point, self._limits = results, point, limits
        self._unwritten: Record | None = None
        self._started = self._written = monotonic()

    def recall(self, stage: int) -> Tally | None:
        record = self._results.partial.get((self._point.task, stage))
        return record.tally.copy() if record and record.tally else None

    def keep(self, stage: int, tally: Tally) -> None:
        point = replace(self._point, message=f"{tally.trials} trials so far")
        # A copy, since Ctrl-C may come in the middle of adding the next batch.
        self._unwritten = Record(point, self._limits, stage, tally.copy())
        pause = min(max(SOONEST_SECONDS, (self._written - self._started) / 10), LATEST_SECONDS)
        if monotonic() >= self._written + pause:
            self.write()

    def write(self) -> None:
        if self._unwritten:
            try:
                self._results.append(self._unwritten)
            except SpongeQError as error:
                raise _FileError(error) from None
            self._unwritten, self._written = None, monotonic()


class _Sweeper:
    def __init__(
        self, results: ResultsFile, workers: Workers, count: int, progress: Progress
    ) -> None:
        self.points: dict[str, SweepPoint] = {}
        self.failures: dict[str, SpongeQError] = {}
        self.journals: set[_FileJournal] = set()
        self._results, self._workers, self._count = results, workers, count
        self._progress = progress

    def finish(self, task: Task, point: SweepPoint) -> None:
        """Measure the point, unless the file has its result."""
        name, limits = point.task, task.options.limits
        if not _is_settled(self._results.latest.get(name), limits):
            self._results.refresh()  # Another sweep may have done it since.
        if not _is_settled(self._results.latest.get(name), limits):
            self._results.append(Record(self._measure(task, point), limits))
        self.points[name] = self._results.latest[name].point
        self._show("", 0.0)

    def _measure(self, task: Task, point: SweepPoint) -> SweepPoint:
        journal = _FileJournal(self._results, point, task.options.limits)
        self.journals.add(journal)
        try:
            report = run_task(task, self._workers, self._show, journal)
            point = replace(point, status="done", report=report)
        except WorkerError:
            raise
        except LimitError as error:
            journal.write()
            point = replace(point, status="refused", message=str(error))
        except SpongeQError as error:
            point = replace(point, status="failed", message=str(error))
            size = size_text(task.construction)
            self.failures[point.task] = with_context(error, f"{point.distinguisher} at {size}: ")
        self.journals.discard(journal)
        return point

    def _show(self, doing: str, share: float) -> None:
        done = len(self.points)
        self._progress(f"{done} of {self._count} points", min((done + share) / self._count, 1))


def _is_settled(record: Record | None, limits: Limits) -> bool:
    if record is None:
        return False
    status = record.point.status
    return status == "done" or (status == "refused" and record.limits == limits)

"""Progress on stderr: a bar on a terminal, a line now and then in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from sponge_q.common.progress import Progress

QUIET_SECONDS = 3.0
SECONDS_BETWEEN_LINES = 10.0
SECONDS_TO_MEASURE = 1.0
# A share that is an estimate may fall a little without a new task having begun.
STEP_BACK = 0.3
UNITS = ((3600, "h"), (60, "min"), (1, "s"))


@contextmanager
def progress_on_stderr() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    from rich import console, progress

    with progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        row, clock = bar.add_task("Starting", total=1, left=""), TimeLeft()
        yield lambda task, share: bar.update(
            row, description=task, completed=min(share, 0.99), left=clock(share, monotonic())
        )


class TimeLeft:
    """Extrapolates from the moment at which the share last began anew."""

    def __init__(self) -> None:
        self._since, self._first, self._last = 0.0, 0.0, inf

    def __call__(self, share: float, now: float) -> str:
        if share < self._last - STEP_BACK:
            self._since, self._first = now, share
        self._last = share
        if now - self._since < SECONDS_TO_MEASURE or not self._first < share < 1:
            return ""
        seconds = (now - self._since) * (1 - share) / (share - self._first)
        size, unit = next(
            (size, unit) for size, unit in UNITS if seconds >= 1.5 * size or size == 1
        )
        return f"about {max(1, round(seconds / size))} {unit} left"


def _lines() -> Progress:
    due, clock = monotonic() + QUIET_SECONDS, TimeLeft()

    def show(task: str, share: float) -> None:
        nonlocal due
        left = clock(share, now := monotonic())
        if now >= due:
            due = now + SECONDS_BETWEEN_LINES
            line = f"{task}: about {share:.0%} done" + f", {left}" * bool(left)
            print(line, file=sys.stderr, flush=True)

    return show

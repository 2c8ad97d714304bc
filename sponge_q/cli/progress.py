"""Progress on stderr: a bar on a terminal, a line now and then in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from sponge_q.common.progress import Progress

QUIET_SECONDS = 3.0
SECONDS_BETWEEN_LINES = 10.0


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
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        row = bar.add_task("Starting", total=1)
        yield lambda task, share: bar.update(row, description=task, completed=min(share, 0.99))


def _lines() -> Progress:
    due = monotonic() + QUIET_SECONDS

    def show(task: str, share: float) -> None:
        nonlocal due
        if monotonic() >= due:
            due = monotonic() + SECONDS_BETWEEN_LINES
            print(f"{task}: about {share:.0%} done", file=sys.stderr, flush=True)

    return show

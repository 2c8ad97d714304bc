"""Doing independent pieces of work in this process, on all cores, or on a cluster."""

from contextlib import AbstractContextManager, closing, nullcontext

from sponge_q.common.checks import instance_of, whole_number
from .scheduling import Workers

MAX_JOBS = 1024


def open_workers(jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    """No process starts before it has work, and a failure stops all of them at once."""
    if jobs != -1:
        whole_number("jobs (or -1 for all cores)", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        from .cluster import open_cluster

        instance_of("the scheduler's address", scheduler, str)
        return open_cluster(scheduler)
    if jobs == 1:
        return nullcontext(Workers())
    from .processes import Processes

    return closing(Processes(jobs))

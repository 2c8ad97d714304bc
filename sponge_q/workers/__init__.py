"""Doing independent pieces of work in this process, on all cores, or on a cluster."""

from contextlib import AbstractContextManager, closing, nullcontext

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.limits import Limits
from .on_demand import OnDemand
from .scheduling import Workers

MAX_JOBS = 1024


def open_workers(
    jobs: int | None, scheduler: str | None, memory: int = Limits.memory
) -> AbstractContextManager[Workers]:
    """No process starts before it has enough work, and a failure stops all of them at once.

    `memory` is what one piece of work may use.
    """
    if jobs not in (None, -1):
        whole_number("jobs (or -1 for all cores)", jobs, 1, MAX_JOBS)
    if scheduler is not None:
        from .cluster import open_cluster

        instance_of("the scheduler's address", scheduler, str)
        return open_cluster(scheduler)
    if jobs == 1:
        return nullcontext(Workers())
    return closing(OnDemand(jobs, memory))

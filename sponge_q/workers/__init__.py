"""Doing independent pieces of work in this process, on all cores, or on a cluster.

Work starts in the caller's process, and workers join only once its pace shows that they would save
four seconds. Set `SPONGE_Q_START_WORKERS_AT_ONCE=1` to start them at once. Workers share out a
sample's trials, and a sweep's exact points.

Before a worker takes a job, it must repeat the caller's first 4 to 32 trials, as a witness from
`engines/witnesses.py`. It must also find the same variables in each of the user's modules that the
code imports inside a function, since it loads those afresh. A quantum point of a sweep that is not
sampled gets only that second check. If a worker differs, or the code cannot be sent, for example
because it holds a lock, `Supervised` keeps the job in one process, and a note in the report says
why.

With `jobs=None`, the command's default, the job also goes on in one process if a worker dies, and
the sample of code that keeps state stays there. A sweep then runs no more points at once than fit
into the machine's memory, counting the whole memory limit for each.

Lambdas, cached helpers and the user's modules travel with the work, pickled by value and with their
source. Installed packages must be present on every worker, and one with another version of sponge-q
is refused. Each may use the whole memory limit. Dask itself draws from `random`, so on its workers
that module is not watched for stray randomness.

Engines see only `Workers`, whose results and errors arrive in order. With one job these are plain
calls, and `OnDemand` makes plain calls until a `Pool` of loky's or Dask's processes pays. A
parallel sweep gives each point a thread, so that several can keep the pool busy. Only one thread
runs at a time, until it has to wait for a worker.
"""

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

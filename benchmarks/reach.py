"""The sizes that run: all five quantum games, each size in a process of its own."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import loky

import sponge_q as sq
from tests.support import circuits

LIMITS = sq.Limits(memory=7 << 30)
SAMPLED = {"method": "sample", "precision": 0.02, "seed": 0, "jobs": 2}
SIZES = [
    ("unquery", (7, 8), {}),
    ("chain", (5, 6), {}),
    ("grover", (4, 5), {}),
    ("two_blocks", (2,), {}),
    ("two_blocks", (4, 5), SAMPLED),
]


def measure(name: str, capacity: int, options: dict[str, Any]) -> str:
    circuits.run(circuits.unquery(1))
    run = partial(circuits.run, getattr(circuits, name)(capacity), limits=LIMITS, **options)
    start = time.perf_counter()
    try:
        report = run()
    except sq.LimitError as error:
        return f"refused after {time.perf_counter() - start:.0f} s: {error}"
    took = time.perf_counter() - start
    loky.get_reusable_executor(
        reuse=True
    ).shutdown()  # A worker's memory is counted once it has ended.
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = max(resource.getrusage(who).ru_maxrss for who in whose) / 2**20
    how = f"{report.trials:,} trials" if report.trials else "exact"
    return f"{how}, {took:.1f} s, {peak:.1f} GiB"


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name, capacities, options in SIZES:
            for capacity in capacities:
                result = fresh.submit(measure, name, capacity, options).result()
                print(f"{name}, c = {capacity}: {result}", flush=True)

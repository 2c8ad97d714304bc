"""The quantum games on words, at real sizes. Each timed run has a process of its own."""

import resource
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import sponge_q as sq
from sponge_q.engines.quantum_words.play import WordPlayer
from sponge_q.simulators.two_step import TwoStep
from tests.reference import word_cases
from tests.support import circuits
from .timing import ratio, seconds

SMALL_RATE, SHA_3 = sq.Sponge(1, 256), sq.Sponge(1088, 512)
LIBRARY = [
    "bht",
    "collapsing",
    "grover",
    "idle",
    "outer-only",
    "quantum-consistency",
    "random-words",
    "requery",
    "squeeze-recovery",
    "unquery",
]


def recovery(sponge: sq.Sponge) -> Any:
    return word_cases.recovery(sponge, targets=8, steps=50)


def measure(attack: Any, sponge: sq.Construction, options: dict[str, Any]) -> str:
    sq.run_games("idle", SMALL_RATE)
    family = attack if isinstance(attack, str) else sq.family(sponge)(attack)
    reports = []
    took = seconds(lambda: reports.append(sq.run_games(family, sponge, **options)))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return f"{took:.1f} s, {memory:.1f} GiB; 4 fQ(q) {reports[0].hop(3, 4).closed_form.verdict}"


def engine_seconds(work: Callable[[], object]) -> float:
    """Without building and reading the circuit."""
    times, results, play = [], [], WordPlayer.play

    def timed(*arguments: Any) -> Any:
        times.append(seconds(lambda: results.append(play(*arguments))))
        return results[-1]

    with patch.object(WordPlayer, "play", timed):
        work()
    return sum(times)


def main() -> None:
    runs: list[tuple[str, Any, sq.Construction, dict[str, Any]]] = [
        (name, name, sponge, {}) for name in LIBRARY for sponge in (sq.Sponge(2, 256), SHA_3)
    ]
    runs.append(("grover, 100 steps", "grover", SMALL_RATE, {"params": {"iterations": 100}}))
    runs.append(("recovery, 8 targets, 50 steps", recovery, SHA_3, {}))
    runs += [("state-recovery", "state-recovery", one, {}) for one in (sq.Sponge(576, 256), SHA_3)]
    runs += [(name, name, TwoStep(), {}) for name in ("two-step-consistency", "two-step-recovery")]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name, attack, sponge, options in runs:
            result = fresh.submit(measure, attack, sponge, options).result()
            print(f"{name}, {sponge}: {result}", flush=True)

    chain = partial(circuits.run, circuits.chain(6))
    speed = ratio(partial(chain, "exact"), partial(chain, "symbolic"), rounds=3)
    print(f"chain at c = 6: {speed:.0f} times as fast as the state vector")
    for name, params in (("requery", {}), ("grover", {"iterations": 10})):
        wide, narrow = (
            partial(sq.run_games, name, sq.Sponge(1, capacity), params=params)
            for capacity in (4096, 64)
        )
        growth = statistics.median(engine_seconds(wide) / engine_seconds(narrow) for _ in range(5))
        print(f"{name}: the engine takes {growth:.2f} times as long at c = 4096 as at c = 64")

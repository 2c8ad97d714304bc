"""The figures of docs/performance.md. Run with `make bench`."""

import random
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial

import sponge_q as sq
from tests import circuits
from tests.slow_quantum import SlowGame


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def peak_mebibytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


class BareDictionary:
    """The least that a lazily sampled function can do, at r = 8 and c = 32."""

    def __init__(self) -> None:
        self._answers: dict[tuple[int, int], tuple[int, int]] = {}

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        if (outer, inner) not in self._answers:
            self._answers[outer, inner] = random.getrandbits(8), random.getrandbits(32)
        return self._answers[outer, inner]


def walk(queries: int, oracles: sq.Oracles | BareDictionary) -> bool:
    outer = inner = 0
    for _ in range(queries):
        outer, inner = oracles.public(outer ^ 1, inner)
    return outer == 0


def classical() -> None:
    trials = 200

    def game_6(queries: int) -> None:
        options = {"games": [6], "method": "sample", "trials": trials, "seed": 0}
        sq.run_games(partial(walk, queries), sq.Sponge(8, 32), **options)

    bare = seconds(lambda: [walk(1000, BareDictionary()) for _ in range(trials)])
    short, long = seconds(partial(game_6, 1000)), seconds(partial(game_6, 10_000), repeats=1)
    print(f"Game 6, a walk of 1,000 queries: {short / bare:.1f} times a bare dictionary's time")
    print(f"ten times the queries: {long / short:.1f} times the time")


def quantum() -> None:
    case = circuits.chain(3)
    engine = seconds(partial(circuits.run, case, games=[4]))
    slow = seconds(lambda: SlowGame(case, "quantum", 4).numbers(), repeats=1)
    print(f"Game 4, chain at c = 3: {slow / engine:.0f} times as fast as a dictionary of tuples")

    sizes = {
        "two-blocks, c = 2": circuits.two_blocks(2),
        "two-blocks, c = 3": circuits.two_blocks(3),
        "unquery, c = 5": circuits.unquery(5),
        "unquery, c = 6": circuits.unquery(6),
        "chain, c = 5": circuits.chain(5),
        "chain, c = 6": circuits.chain(6),
        "outer-only, k = 9, c = 4": circuits.outer_only(4, 9),
        "outer-only, k = 9, c = 6": circuits.outer_only(6, 9),
    }
    for name, case in sizes.items():
        work = partial(circuits.run, case)
        try:
            print(f"{name}: {seconds(work, repeats=1):.1f} s, {peak_mebibytes(work):.0f} MiB")
        except sq.LimitError as error:
            print(f"{name}: refused: {error}")


if __name__ == "__main__":
    classical()
    quantum()

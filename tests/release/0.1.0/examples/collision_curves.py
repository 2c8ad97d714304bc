"""Measure the collision searches against their predicted curves, and draw both."""

import argparse
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import sponge_q as sq
from sponge_q.distinguishers.collisions import birthday_probability
from sponge_q.distinguishers.search import bht_probability

SEED = 1
WIDE, NARROW = sq.Sponge(rate=1, capacity=16), sq.Sponge(rate=6, capacity=9)
BIRTHDAY_QUERIES = (64, 128, 256, 384, 512)
COSTS = (4, 6, 8, 10, 14, 20)

Point = tuple[int, sq.Estimate, float]
"""The cost, what was measured, and what was predicted."""


def sample(
    name: str, sponge: sq.Sponge, games: Sequence[int], trials: int, **params: int
) -> sq.Report:
    return sq.run_games(
        name, sponge, params=params, games=games, method="sample", trials=trials, seed=SEED, jobs=-1
    )


def birthday(queries: int, trials: int) -> Point:
    report = sample("birthday", WIDE, (1, 6), trials, queries=queries)
    return report.cost, report.advantage(1, 6), birthday_probability(WIDE, queries)


def classical(cost: int, trials: int) -> Point:
    report = sample("birthday-search", NARROW, [1], trials, queries=cost)
    return report.cost, report.games[1].accept, birthday_probability(NARROW, cost)


def quantum(cost: int, trials: int) -> Point:
    """The cost is split between the table and Grover's steps as the prediction says is best."""
    splits = [(cost - 1 - 2 * steps, steps) for steps in range((cost + 1) // 2)]
    table, steps = max(splits, key=lambda split: bht_probability(NARROW, *split))
    report = sample("bht", NARROW, [1], trials, table=table, iterations=steps)
    return report.cost, report.games[1].accept, bht_probability(NARROW, table, steps)


def draw(axes: Axes, label: str, marker: str, points: Sequence[Point]) -> None:
    print(label)
    for cost, measured, predicted in points:
        interval = f"[{measured.low:.3f}, {measured.high:.3f}]"
        print(f"  cost {cost}: {measured.value:.3f} {interval}, predicted {predicted:.3f}")
    costs, estimates, predictions = zip(*points, strict=True)
    errors = [[e.value - e.low for e in estimates], [e.high - e.value for e in estimates]]
    bars = axes.errorbar(costs, [e.value for e in estimates], errors, fmt=marker, label=label)
    axes.plot(costs, predictions, color=bars[0].get_color(), linewidth=0.8)
    axes.set(xlabel="cost q", ylim=(0, 1))
    axes.legend(loc="upper left")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="the file to draw to: .png, .svg or .pdf")
    parser.add_argument("--trials", type=int, default=1000, help="for each point")
    options = parser.parse_args()
    trials = options.trials
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw(left, "birthday", "o", [birthday(queries, trials) for queries in BIRTHDAY_QUERIES])
    draw(right, "bht (quantum)", "s", [quantum(cost, trials) for cost in COSTS])
    draw(right, "birthday-search", "o", [classical(cost, trials) for cost in COSTS])
    left.set(title="r = 1, c = 16", ylabel="advantage, Game 1 against Game 6")
    right.set(title="r = 6, c = 9", ylabel="P[inner collision] in Game 1", xticks=COSTS)
    figure.supxlabel(
        f"Points: {trials} trials, seed {SEED}, 99% intervals. Lines join the predictions.",
        fontsize="small",
    )
    figure.savefig(options.picture, dpi=110)


if __name__ == "__main__":
    main()

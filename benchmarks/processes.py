"""Two cores against one, and the command's start against Cirq's."""

import subprocess
import sys
from functools import partial
from itertools import product

from benchmarks import classical
from benchmarks.timing import ratio, seconds
from sponge_q.engines.job import DEFAULT_TRIALS
from tests.support import circuits


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def main() -> None:
    samples = {
        "classical Game 6": partial(classical.sample, 1000),
        "quantum Games 1-5": partial(circuits.run, circuits.two_blocks(3), "sample", seed=0),
    }
    # A short run starts no worker.
    for (name, sample), trials in product(samples.items(), (200, DEFAULT_TRIALS)):
        one, two = (partial(sample, trials=trials, jobs=jobs) for jobs in (1, 2))
        print(f"{name}, {trials:,} trials: {ratio(one, two, 3):.2f} times as fast on two cores")

    birthday = partial(python, "-m", "sponge_q", "run", "birthday", "--capacity", "16")
    print(f"sponge-q run birthday --capacity 16: {seconds(birthday):.0f} s")
    for command in ("--help", "run consistency --capacity 2"):
        own = partial(python, "-m", "sponge_q", *command.split())
        share = ratio(own, partial(python, "-c", "import cirq"))
        print(f"sponge-q {command}: {share:.2f} of the time of importing Cirq")

"""Sampling until the intervals are narrow enough, without losing their coverage.

Stopping at the first narrow interval would favour samples that happen to look certain. So a pilot
sample, which is then thrown away, fixes in advance the numbers of trials at which the intervals are
checked. These checkpoints share the allowed error. By the union bound, the intervals then have
their stated coverage at whichever checkpoint the sample stops.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import count
from math import ceil, log, sqrt
from typing import NamedTuple

from sponge_q.engines.tally import Tally
from sponge_q.reports.estimate import paired_distance, proportion
from .estimates import hits_in, reach_of

FIRST_PILOT_TRIAL = 10**18
FIRST_SHARE = 0.9
GROWTH = 1.25


class Checkpoint(NamedTuple):
    trials: int
    confidence: float


def pilot_trials(precision: float, confidence: float) -> int:
    """About the number of trials that reaches this precision for an event that never happens."""
    return ceil(log(2 / (1 - confidence)) / precision)


def checkpoints(pilot: Tally, precision: float, confidence: float) -> Iterator[Checkpoint]:
    """An endless sequence of checkpoints. The pilot sizes the first so that it should suffice."""
    error = 1 - confidence
    first = 1 - FIRST_SHARE * error
    trials = _trials_needed(pilot, precision, first)
    yield Checkpoint(trials, first)
    for index in count(1):
        trials = ceil(trials * GROWTH)
        yield Checkpoint(trials, 1 - (1 - FIRST_SHARE) * error / (index * (index + 1)))


def _trials_needed(pilot: Tally, precision: float, confidence: float) -> int:
    hits, seen = hits_in(pilot), pilot.trials

    def expected(found: int, trials: int) -> int:
        """The hits to plan for: one standard error nearer to one half, where intervals are wide."""
        rarer = min(found, seen - found)
        return min(ceil(trials * (rarer + sqrt(rarer)) / seen), trials // 2)

    def is_enough(trials: int) -> bool:
        singles = {expected(found, trials) for game in hits.events for found in game}
        pairs = {(expected(a, trials), expected(b, trials)) for a, b in hits.disagreements.values()}
        estimates = [proportion(found, trials, confidence) for found in singles]
        for first, second in pairs:
            estimates.append(paired_distance(first, second, trials, confidence))
        return max(map(reach_of, estimates)) <= precision

    enough = seen
    while not is_enough(enough):
        enough *= 2
    return bisect_left(range(enough), True, lo=seen, key=is_enough)

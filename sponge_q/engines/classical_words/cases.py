"""Whether a job has few enough cases for all of its orders to be played.

A case fixes each outer part and each coin, and says which inner parts are equal. A run on words
stands for one case or more, so their number bounds the work.
"""

from collections.abc import Set
from itertools import product
from random import Random

from sponge_q.common.errors import LimitError, SpongeQError
from sponge_q.construction.base import Construction, has_states
from sponge_q.engines.classical.enumerated_coins import AstronomicalTreeError
from sponge_q.engines.classical.exact import call_budget, match_of
from sponge_q.engines.job import Job
from sponge_q.oracles.coins import NOTHING, Coins, Label, nth_outside

PROBES = 40
WORK_PER_CALL = 3


def has_few_cases(job: Job, constants: int = 1) -> bool:
    """It is Knuth's estimate from random cases. `constants` are the plain inner parts in use."""
    if not has_states(job.construction):
        return False  # Equalities alone do not give the cases of parts that are XORed.
    match, left = match_of(job), call_budget(job) * PROBES // WORK_PER_CALL
    for game, trial in product(job.games, range(PROBES)):
        coins = _CaseCoins(job.construction, Random(trial), constants, left)
        try:
            left -= match.play(game, coins, "probe", trial).work * coins.cases
        except (AstronomicalTreeError, LimitError):
            return False
        except SpongeQError:
            continue  # The run on words reports it.
    return left >= 0


class _CaseCoins(Coins):
    """Draws one case, and counts the choices on the way. A wrong count costs only time."""

    def __init__(self, construction: Construction, rng: Random, constants: int, most: int) -> None:
        self._construction, self._rng, self._most = construction, rng, most
        self._inners = [0, *(rng.randrange(construction.inner_count) for _ in range(constants - 1))]
        self.cases = 1

    def below(self, bound: int, label: Label = ()) -> int:
        return self.outside(bound, NOTHING)

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> int:
        rng, inners = self._rng, self._construction.inner_count
        value = nth_outside(rng.randrange(ways := bound - len(excluded)), excluded)
        if bound in (inners, inners * self._construction.outer_count):
            known = {value // inners * inners + inner for inner in self._inners}
            choices = [value, *(other for other in known if other not in excluded)]
            value, ways = rng.choice(choices), min(ways, len(choices) * (bound // inners))
            self._inners.append(value % inners)
        self.cases *= ways
        if self.cases > self._most:
            raise AstronomicalTreeError
        return value

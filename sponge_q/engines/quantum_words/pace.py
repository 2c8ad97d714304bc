"""How far an attempt at a game has come, and whether it can end within its work."""

from math import log2

from sponge_q.common.progress import Progress
from .algebra.budget import OverBudget, WorkBudget
from .functions.strategy import WORK_PER_STEP, StrategyNode, WordStrategy

LEAST_SHARE = 0.02
LEAST_WORK, FEWEST_QUERIES, FORKS_TO_LOOK_AFTER = 500_000, 8, 48
MARGIN = 1.2
"""An attempt ends once its forecast is this many times its limit."""


class Pace:
    """Counts the queries of the main run, in which every comparison fails.

    That run is followed last at each fork, so the work up to one of its queries includes all runs
    that left it before. The forecast takes this work to grow as a power of the number of queries.
    """

    def __init__(
        self, strategy: WordStrategy, budget: WorkBudget, progress: Progress, name: str
    ) -> None:
        self._strategy, self._budget, self._progress, self._name = strategy, budget, progress, name
        self._limit, self._work, self._share = budget.left, [1], 0.0

    def after_step(self, node: StrategyNode, is_query: bool) -> None:
        if is_query and node.is_on_main_run:
            self._work.append(max(self._limit - self._budget.left, 1))
            self._look_ahead(node)
        self._progress(self._name, self._share)

    def at_fork(self, node: StrategyNode) -> None:
        """Each fork of the main run takes the work of all the forks before it again."""
        if node.is_on_main_run and len(node.answers) == FORKS_TO_LOOK_AFTER:
            forks = self._strategy.main_run.forks
            if WORK_PER_STEP * forks**2 // 2 > MARGIN * self._limit:
                raise OverBudget("amplitudes")

    def _look_ahead(self, node: StrategyNode) -> None:
        done, spent = len(self._work) - 1, self._work[-1]
        if spent < LEAST_WORK:
            return
        queries, last_new, _ = self._strategy.main_run
        power = self._power() if done >= FEWEST_QUERIES else 0.0
        # A query that was played before mostly meets terms that are remembered.
        growth = max(last_new / done, 1) ** power
        self._share = max(self._share, min(done / max(queries, 1), 1 / growth))
        # An early forecast must be clearer.
        if spent * growth > self._limit * max(MARGIN, 2 * LEAST_SHARE * self._limit / spent):
            raise OverBudget("amplitudes")

    def _power(self) -> float:
        """The smaller one of the last two doublings, so that one costly query counts little."""
        work, done = self._work, len(self._work) - 1
        pairs = (done // 4, done // 2), (done // 2, done)
        return min(log2(work[late] / work[early]) / log2(late / early) for early, late in pairs)


class EvenPace(Pace):
    """Also gives up once the first queries have taken far more than their share of the work."""

    def _look_ahead(self, node: StrategyNode) -> None:
        if node is self._strategy.root:
            share = max((len(self._work) - 1) / node.queries, LEAST_SHARE)
            if self._work[-1] > share * self._limit:
                raise OverBudget("amplitudes")
        super()._look_ahead(node)

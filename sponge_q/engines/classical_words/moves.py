"""What the user's code does on its first branches, in terms that are the same at every size."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sponge_q.common.errors import SpongeQError
from sponge_q.engines.classical.known_simulators import runs_known_code
from sponge_q.engines.job import Job
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.engines.results import SizedThings
from sponge_q.games.game import Game
from sponge_q.words.forms import BIT, StartAgain
from sponge_q.words.signals import Signal
from .decider import Impossible
from .frontier import Branch, Frontier, with_hits
from .play import ANY_ANSWERS, BranchPlayer, SameAnswers, SameAnswersBothWays
from .primitive_oracles import ANY_PARTS
from .run import until_settled
from .slicing import Slicing

MOST_RUNS, MOST_WORK = 24, 5000
"""These limits hold in each game. The first run is played whatever it takes."""


class FirstMoves(NamedTuple):
    """The first runs of some code, and the words that they used.

    Attributes:
        runs: the verdict, the cost and the weight of each, or the kind of error that ended it.
        draws: the sorts of the outer part, the inner part and each coin.
        widths: those of all sorts. The widest of each part is counted from that part's size.
    """

    runs: list[object]
    draws: list[tuple[int, ...]]
    widths: list[int]
    slicing: Slicing
    things: SizedThings

    @property
    def have_no_error(self) -> bool:
        return not any(isinstance(run, type) for run in self.runs)

    def are_like(self, other: FirstMoves) -> bool:
        return self[:3] == other[:3]


def moves_of(job: Job, most_cost: int, plain_outers: bool) -> FirstMoves | None:
    """It returns None if the code cannot run on words at all."""
    limits = replace(job.options.limits, queries=2 * most_cost + MOST_WORK // 50)
    job = replace(job, options=replace(job.options, limits=limits))
    hashes = HashWatch(job.watch(), job.constants)
    try:
        with hashes.running():
            return until_settled(job, hashes, limits.calls, plain_outers, partial(_moves, job))
    except Signal:
        return None


def _moves(job: Job, player: BranchPlayer) -> FirstMoves:
    slicing, sponge = player.decider.slicing, job.construction
    # Against any answers, all branches are the distinguisher's own. Against a function, its first
    # run shows which queries are equal. Known simulators act alike at every size.
    own = [] if job.proof.is_quantum else [g for g in job.games if not runs_known_code(g)]
    has_inverse = any(game.is_permutation for game in job.proof.games)
    same = Game(1, "sponge", SameAnswersBothWays if has_inverse else SameAnswers)
    games = {ANY_ANSWERS: MOST_RUNS, same: 1}
    if job.has_primitives:
        games = {ANY_PARTS[-1]: MOST_RUNS}
    games |= dict.fromkeys(own, MOST_RUNS)
    runs = [run for game, count in games.items() for run in _first_runs(player, game, count)]
    widths = [width * (sort in slicing.all_sorts) for sort, width in enumerate(slicing.widths)]
    parts = (
        ()
        if job.has_primitives
        else ((slicing.outer, sponge.rate), (slicing.inner, sponge.capacity))
    )
    for part, bits in parts:
        if (sort := slicing.widest(part)) != BIT:
            widths[sort] = slicing.widths[sort] - bits
    return FirstMoves(runs, slicing.draws, widths, slicing, player.decider.sized_things)


def _first_runs(player: BranchPlayer, game: Game, count: int) -> Iterator[object]:
    frontier = _InOrderOffered(count)
    player.start(frontier, is_whole_lost=True)
    for branch in frontier:
        try:
            run, _ = player.run(game, branch, can_copy=False)
        except StartAgain:
            raise
        except Impossible:
            continue
        except (SpongeQError, Signal) as error:
            yield type(error)
        else:
            yield *run[:3], player.decider.facts.weight()


class _InOrderOffered(Frontier):
    """A branch's order depends on the sizes, so it must not decide which are played."""

    def __init__(self, count: int) -> None:
        super().__init__(0, 0, 0)
        self._queue, self._left = deque[Branch](), count

    def start(self, branch: Branch) -> None:
        self._left -= 1
        self._queue.append(branch)

    def has_room(self, order: int) -> bool:
        return bool(self._left)

    def offer(self, branch: Branch, order: int, tests: Sequence[int]) -> None:
        self._queue += with_hits(branch, tests := tests[: self._left])
        self._left -= len(tests)

    def hold(self, size: int) -> None:
        pass

    def spend(self, work: int) -> None:
        self.work += work

    def __iter__(self) -> Iterator[Branch]:
        while self._queue and self.work < MOST_WORK:
            self.spend((branch := self._queue.popleft()).length)
            yield branch

"""The fundamental lemma of game playing (Bellare and Rogaway), for one classical adversary."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits, over_limit
from sponge_q.common.progress import no_progress
from sponge_q.engines.classical.exact import TooManyCallsError, enumerate_games
from sponge_q.engines.classical.play import RunRecord, play_once
from sponge_q.engines.results import ExactOutcome
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.interfaces import Interface
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.toolkit.oracles.classical import ClassicalGame, GameRun
from sponge_q.toolkit.running import Outcome
from sponge_q.user_code.failures import USER_FAILURES, describe_failure
from .check import Check, Premise, check


class GameOracle(Interface):
    """What a classical adversary is given: `query`, which costs 1, and `coin`."""

    def __init__(self, game: GameRun, coins: Coins, query_limit: int) -> None:
        super().__init__(coins, query_limit)
        self._game = game

    def query(self, *question: object) -> Any:
        self._spend(1)
        answer = self._game.query(*question)
        self._transcript += repr(question), repr(answer)
        return answer


class _Game(NamedTuple):
    number: int
    start: ClassicalGame


@dataclass
class _Match:
    adversary: Callable[[GameOracle], object]
    limits: Limits
    seed: int = 0
    other_method: str = ""

    def play(self, game: _Game, coins: Coins, stage: str, index: int) -> RunRecord:
        try:
            started = game.start(coins)
            started.query, started.bad  # noqa: B018
        except USER_FAILURES as error:
            raise InputError(
                f"Game {game.number} must take coins and give an object with `query` and `bad`, "
                f"as a LazyOracle does: {describe_failure(error)}"
            ) from error
        return play_once(
            self.adversary,
            GameOracle(started, coins, self.limits.queries),
            is_bad=lambda: started.bad,
            place=lambda: f"Game {game.number}, {stage} {index}",
        )


def fundamental_lemma(
    adversary: Callable[[GameOracle], object],
    first: ClassicalGame,
    second: ClassicalGame,
    *,
    limits: Limits | None = None,
) -> Check:
    """|P1 - P2| <= P[Bad], in fractions, by enumerating every coin.

    The premises are the two things that the proof takes from "identical until Bad".

    Those are the same P[Bad], and the same P[accept and no Bad]. In the `outcomes`, `find` stands
    for Bad. The adversary is a function of a `GameOracle`. A game is a `LazyOracle`, a `ZeroSum`,
    or a class of your own that is built from the coins and has `query` and `bad`. It draws with
    `coins.below` or `coins.weighted`.
    """
    if not callable(adversary):
        raise InputError(
            f"a classical adversary is a function of the oracle, not {brief(adversary)}"
        )
    match, games = _Match(adversary, checked_limits(limits)), [_Game(1, first), _Game(2, second)]
    try:
        one, two = map(
            _outcome, enumerate_games(match, games, match.limits.calls, no_progress).values()
        )
    except TooManyCallsError as error:
        raise over_limit("calls", error.reason, "use fewer queries or outputs") from None
    premises = (
        _equal("P1[Bad] = P2[Bad]", one.find, two.find),
        _equal(
            "P1[accept and no Bad] = P2[accept and no Bad]",
            one.accept_without_find,
            two.accept_without_find,
        ),
    )
    advantage = abs(Fraction(one.accept.value - two.accept.value))
    return check("|P1 - P2| <= P1[Bad]", advantage, one.find.value, one, two, premises=premises)


def _equal(statement: str, left: Estimate, right: Estimate) -> Premise:
    return Premise(statement=statement, left=left, right=right, holds=left == right)


def _outcome(exact: ExactOutcome) -> Outcome:
    return Outcome(
        accept=exactly(exact.accept),
        find=exactly(exact.bad),
        accept_and_find=exactly(exact.accept_and_bad),
        accept_without_find=exactly(exact.accept - exact.accept_and_bad),
        no_find=exactly(1 - exact.bad),
        find_by_relation=(),
        queries=exact.cost,
        depth=exact.cost,
    )

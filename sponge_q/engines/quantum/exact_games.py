"""What the exact engines for circuits and for functions share."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sponge_q.common.errors import LimitError, SpongeQError
from sponge_q.common.limits import Limits, capped
from sponge_q.engines.job import DEFAULT_TRIALS, Engine, Job, Refusal
from sponge_q.engines.results import EngineResult, ExactOutcome, of_outcomes, taking_from
from sponge_q.games.game import Game, RandomTable, is_real
from sponge_q.games.proof import games_of

BRIEF = Limits(amplitudes=50_000_000)


def run_exactly(
    job: Job, play: Callable[[], EngineResult], sampler: Engine
) -> EngineResult | Refusal:
    """A refusal advises sampling only if `sampler` has just played a trial of this job."""
    watch = job.watch()
    try:
        with watch.running():
            result = play()
    except LimitError as error:
        reason, advice = Refusal.of(error)
    else:
        return replace(result, assumptions=watch.assumptions)
    if job.options.method != "auto" and (fitting := _trials_that_fit(job, sampler)):
        fewer = (
            f" with about {fitting:,} trials"
            if fitting < (job.options.trials or DEFAULT_TRIALS)
            else ""
        )
        advice = "; ".join(filter(None, [advice, f"or use the sample method{fewer}"]))
    return Refusal(reason, advice)


def play_games(job: Job, play: Callable[[Game, Limits], ExactOutcome]) -> EngineResult:
    """A game with too many tables to enumerate is given the outcome of its stand-in."""
    limits, taken_from = job.options.limits, {}
    outcomes: dict[int, ExactOutcome] = {}
    # Later games in the real world tend to be the largest, so a refusal comes first.
    for game in sorted(job.games, key=lambda game: (not is_real(game), -game.number)):
        stand_in = game.public.stand_in if isinstance(game.public, RandomTable) else None
        if stand_in is None:
            outcomes[game.number] = outcomes.get(game.number) or play(game, limits)
            continue
        try:
            outcomes[game.number] = play(game, job.model.limits_for_tables(limits))
        except LimitError:
            if stand_in not in outcomes:
                outcomes[stand_in] = play(games_of(job.proof, [stand_in])[0], limits)
            outcomes[game.number], taken_from[game.number] = outcomes[stand_in], stand_in
    result = of_outcomes(job.games, {game.number: outcomes[game.number] for game in job.games})
    return taking_from(result, taken_from, "its tables are too many to enumerate")


def _trials_that_fit(job: Job, sampler: Engine) -> int:
    limits = job.options.limits
    one_trial = replace(job.options, limits=capped(limits, BRIEF), trials=1, precision=None, seed=0)
    with suppress(SpongeQError):
        result = sampler(replace(job.alone(), options=one_trial))
        if isinstance(result, EngineResult):
            return limits.amplitudes // (2 * result.work)
    return 0

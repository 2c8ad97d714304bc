"""The symbolic engine of the quantum games."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import DistinguisherError, ProofError
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.on_words.notes import RARE_RUNS, WIDEST_BEFORE_SAMPLING, method_note
from sponge_q.engines.quantum.functions.output_blocks import noting_blocks
from sponge_q.engines.results import EngineResult, FormulaBasis, game_result, taking_from
from sponge_q.games.game import Game, RandomTable, private_of
from sponge_q.games.proof import games_of
from .algebra.probability import Probability
from .play import WordOutcome
from .run import WordRun

WORK_BEFORE_SAMPLING = 2_000_000
OUTLINED = (
    "Game{} {} had too many terms of first order. What Find and the compressed oracle disturb was "
    "only bounded there, so the intervals are wider."
)


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine` that plays a circuit or a function on words."""
    can_sample = job.options.method == "auto" and _can_sample(job)
    words = WordRun(job, WORK_BEFORE_SAMPLING if can_sample else None)
    try:
        result = words.finish(lambda: _play(words))
    except (DistinguisherError, ProofError) as error:
        if not can_sample:
            raise
        return Refusal.of(error)  # The same code may well work on integers.
    numbers = [number for game in result.games.values() for number in (game.accept, game.bad)]
    if can_sample and any(one.high - one.low > WIDEST_BEFORE_SAMPLING for one in numbers):
        return Refusal("its leading orders say too little at this capacity")
    result.assumptions.extend(words.assumptions)
    return replace(result, rests_on_hashes=bool(words.hashes.assumptions))


def _can_sample(job: Job) -> bool:
    from sponge_q.engines.quantum.backends.game_backend import why_not_sampled

    return why_not_sampled(job) is None


def _play(words: WordRun) -> EngineResult:
    job, estimate = words.job, words.estimator.estimate
    circuit = (
        job.distinguisher.circuit if isinstance(job.distinguisher, CircuitDistinguisher) else None
    )
    queries = () if circuit is None else tuple(words.reader.qubit_circuit(circuit).queries)
    strategy, played = words.player.strategy, dict[object, WordOutcome]()
    stand_ins = {}

    def outcome_of(game: Game) -> WordOutcome:
        # With no private query, only the simulator counts.
        key = game.public, private_of(game) if strategy.may_ask_private() else None
        stand_in = game.public.stand_in if isinstance(game.public, RandomTable) else None
        if key not in played and stand_in is None:
            played[key] = words.player.play(game, words.rules(game))
        elif key not in played and stand_in is not None:
            other = outcome_of(games_of(job.proof, [stand_in])[0])
            if not (own := words.player.play_like(game, words.rules(game), other)):
                stand_ins[game.number] = stand_in
                return other
            played[key] = own
        return played[key]

    outcomes = {game.number: outcome_of(game) for game in job.games}
    games = {g.number: game_result(g, *map(estimate, outcomes[g.number][:3])) for g in job.games}
    advantages = {}
    for pair in combinations(games, 2):
        first, second = (outcomes[number] for number in pair)
        difference = Probability() if first is second else first.accept - second.accept
        advantages[pair] = estimate(difference, is_difference=True)
    cost = max(outcome.cost for outcome in played.values())
    parts = words.reader.parts
    basis = FormulaBasis(parts.capacity)
    if job.has_primitives:
        basis = basis._replace(construction=job.construction, symbols=[parts.capacity])
    result = EngineResult(games, advantages, cost, queries=queries, basis=basis)
    taking_from(result, stand_ins, "on words its tables take far more work")
    is_whole = all(outcome.is_whole for outcome in played.values())
    if not is_whole and not strategy.costs_at_most(cost):
        result.assumptions.append(RARE_RUNS)
    result.notes.append(method_note(result))
    if job.has_primitives:
        other = f", and R those of one of {parts.rate}" * (parts.rate > 1)
        result.notes.append(f"N counts the values of a part of {parts.capacity} bits{other}.")
    if outlined := [str(n) for n, one in outcomes.items() if one.is_outline and not one.is_whole]:
        result.notes.append(OUTLINED.format("s" * (len(outlined) > 1), ", ".join(outlined)))
    return result if circuit is not None else noting_blocks(job.model, result, words.output_blocks)

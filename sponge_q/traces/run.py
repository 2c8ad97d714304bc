"""`trace`: replaying a seeded run, or finding one that meets a condition."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Protocol

from sponge_q.checks import brief, instance_of, named, whole_number
from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.play import Match, PlayAgainError
from sponge_q.engines.classical.streamed_coins import StreamedCoins
from sponge_q.engines.outcome import Progress, no_progress
from sponge_q.errors import InputError, LimitError
from sponge_q.games.plan import DEFAULT_TRIALS, games_of, pair_of, proof_for
from sponge_q.games.plugins.family import distinguisher_name
from sponge_q.games.plugins.parameters import recorded
from sponge_q.games.proof import Proof
from sponge_q.games.run import Target, checked_params, family_of
from sponge_q.limits import Limits, checked_limits
from sponge_q.oracles.coins import MAX_SEED, SeededCoins
from sponge_q.oracles.game import Game
from sponge_q.traces.classical import trace_classical
from sponge_q.traces.steps import GameTrace, Trace

Outcomes = Sequence[tuple[bool, bool]]
"""Each game's accept and Bad."""
CONDITIONS: Mapping[str, Callable[[Outcomes], bool]] = {
    "bad": lambda games: any(bad for _, bad in games),
    "accept": lambda games: games[0][0],
    "reject": lambda games: not games[0][0],
    "disagree": lambda games: games[0][0] != games[1][0],
}


class _Tracer(Protocol):
    def outcome(self, game: Game, trial: int) -> tuple[bool, bool, int]: ...

    def trace(self, game: Game, trial: int | None, top: int) -> GameTrace: ...


class _ClassicalTracer:
    def __init__(self, match: Match, coins: type[SeededCoins]) -> None:
        self._match, self._coins = match, partial(coins, match.seed)

    def outcome(self, game: Game, trial: int) -> tuple[bool, bool, int]:
        run = self._match.play(game, self._coins(trial), "trial", trial)
        return run.accept, run.bad, run.work

    def trace(self, game: Game, trial: int | None, top: int) -> GameTrace:
        assert trial is not None
        return trace_classical(self._match, game, self._coins(trial), trial)


def trace(
    distinguisher: Target,
    sponge: Sponge,
    *,
    games: int | Iterable[int] | None = None,
    params: Mapping[str, object] | None = None,
    proof: str | Proof | None = None,
    seed: int = 0,
    trial: int | None = None,
    where: str | Callable[[Trace], object] | None = None,
    trials: int = DEFAULT_TRIALS,
    alone: bool = False,
    top: int = 5,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Trace:
    """One run, call by call. It is the run that a sample with this seed plays as that trial.

    Args:
        games: one number, or two to play on the same coins. By default the first game with a bound
            on Bad or Find, or for "disagree" the real and the ideal world.
        trial: 0 by default. But a circuit with neither this nor `where` is shown exactly, over all
            of its runs.
        where: go on from `trial` to the first run that meets it: "bad" (or Find, in either game),
            "accept" or "reject" (in the first game), "disagree", or a function of the `Trace`.
        trials: how many to try for `where`.
        alone: replay a sample of one classical game, which draws other coins.
        top: how many databases a quantum step lists.

    Raises:
        LimitError: the run is too large, or none of the trials meets `where`.
    """
    instance_of("sponge", sponge, Sponge)
    limits, family = checked_limits(limits), family_of(distinguisher)
    seed, top = whole_number("seed", seed, 0, MAX_SEED), whole_number("top", top, 1)
    first = whole_number("trial", 0 if trial is None else trial, 0, MAX_SEED)
    trials = whole_number("trials", trials, 1)
    params = checked_params(params)
    player = family.for_sponge(sponge, **params)
    parameters = {name: recorded(value) for name, value in family._with_defaults(params).items()}
    is_circuit = isinstance(player, CircuitDistinguisher)
    proof = proof_for(family.proof if proof is None else proof, is_circuit)
    if where is not None and not callable(where):
        where = named("condition", where, CONDITIONS)
    played = _games(proof, games, where)
    if alone and len(played) > 1:
        raise InputError("alone replays a sample of one game; give one game")

    tracer: _Tracer
    if isinstance(player, CircuitDistinguisher) or proof.is_quantum:
        from sponge_q.traces.quantum import QuantumTracer

        tracer = QuantumTracer(player, sponge, limits, seed)
    else:
        match = Match(player, sponge, limits, seed)
        tracer = _ClassicalTracer(match, StreamedCoins if alone else SeededCoins)

    def traced(number: int | None) -> Trace:
        return Trace(
            distinguisher=str(family.name or distinguisher_name(player)),
            parameters=parameters,
            sponge=sponge,
            proof=proof.name,
            event=proof.event,
            seed=seed,
            trial=number,
            games={game.number: tracer.trace(game, number, top) for game in played},
        )

    def search(where: str | Callable[[Trace], object]) -> Trace:
        work, most = 0, limits.amplitudes if proof.is_quantum else limits.calls
        for tried in range(1, trials + 1):
            number = first + tried - 1
            outcomes = [tracer.outcome(game, number) for game in played]
            if callable(where):
                if where(found := traced(number)):
                    return found
            elif CONDITIONS[where]([outcome[:2] for outcome in outcomes]):
                return traced(number)
            (progress or no_progress)("Looking for a run", tried / trials)
            if (work := work + sum(outcome[2] for outcome in outcomes)) > most:
                break
        stop = " before a limit on work" * (tried < trials)
        raise LimitError(
            f"none of {tried:,} trials{stop} meets the condition; try more, or a smaller capacity"
        )

    while True:
        with suppress(PlayAgainError):
            if where is not None:
                return search(where)
            return traced(None if is_circuit and trial is None else first)


def _games(proof: Proof, numbers: int | Iterable[int] | None, where: object) -> Sequence[Game]:
    if numbers is None and where == "disagree":
        return pair_of(proof, None)
    if numbers is None:
        numbers = proof.event_games[0] if proof.event_games else proof.games[-1].number
    listed = list(islice(numbers, 3)) if isinstance(numbers, Iterable) else [numbers]
    if len(listed) == 1 and where != "disagree":
        return games_of(proof, listed)
    if len(listed) != 2:
        needed = "two games" if where == "disagree" else "one game or two"
        raise InputError(f"this trace takes {needed}, not {brief(numbers)}")
    return pair_of(proof, listed)

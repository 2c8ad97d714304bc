"""`trace`: replaying a seeded run, or finding one that meets a condition."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Protocol

from sponge_q.common.checks import brief, named, whole_number
from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.limits import Limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction, has_states
from sponge_q.engines.classical.exact import match_of
from sponge_q.engines.classical.sample import coins_of
from sponge_q.engines.job import DEFAULT_TRIALS, Job, Refusal
from sponge_q.engines.quantum.functions.output_blocks import with_enough_blocks
from sponge_q.engines.table import joined, model_of
from sponge_q.games.game import Game
from sponge_q.games.proof import Proof, games_of, pair_of
from sponge_q.oracles.coins import MAX_SEED
from sponge_q.plugins.constructions import family_and_construction
from sponge_q.plugins.family import distinguisher_name, parameters_of
from sponge_q.plugins.loading import Target
from sponge_q.plugins.parameters import checked_params
from sponge_q.runs.options import DEFAULT_CONFIDENCE, checked_options
from sponge_q.runs.run import build, with_defaults
from .classical import ClassicalTracer
from .steps import GameTrace, Step, TraceData
from .text import as_text

Outcomes = Sequence[tuple[bool, bool]]
"""Each game's accept and Bad."""
CONDITIONS: Mapping[str, Callable[[Outcomes], bool]] = {
    "bad": lambda games: any(bad for _, bad in games),
    "accept": lambda games: games[0][0],
    "reject": lambda games: not games[0][0],
    "disagree": lambda games: games[0][0] != games[1][0],
}


def has_collision(trace: TraceData) -> bool:
    """Whether two rooted edges lead into one supernode. Loops and the root do not count."""
    for game in trace.games.values():
        edges = [
            [step.sponge.split(end or 0)[1] for end in (step.state, step.answer)]
            for step in game.steps
            if isinstance(step, Step) and step.branch == "rooted"
        ]
        targets = [target for source, target in edges if target not in (0, source)]
        if len(set(targets)) < len(targets):
            return True
    return False


class Tracer(Protocol):
    def outcome(self, game: Game, trial: int) -> tuple[bool, bool, int]: ...

    def trace(self, game: Game, trial: int | None, top: int) -> GameTrace: ...


class Trace(TraceData):
    """One run of one or two games on the same coins. It prints as a table of steps.

    `games[n]` is a `GameTrace`, and `steps` are those of the first game. A long trace prints its
    first and last 20 steps, and the highlight. A number of more than 32 bits prints with its ends
    only, but the objects hold it whole.
    """

    def __repr__(self) -> str:
        return as_text(self)


def trace(
    distinguisher: Target,
    sponge: Construction | None = None,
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
    method: str = "auto",
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Trace:
    """One run, call by call. It is the run that a sample with this seed plays as that trial.

    Args:
        distinguisher, sponge, params, proof: as for `run_games`.
        games: one number, or two to play on the same coins. By default the first game with a bound
            on Bad or Find, or for "disagree" the real and the ideal world.
        trial: 0 by default. But a circuit with neither this nor `where` is shown exactly, over all
            of its runs.
        where: go on from `trial` to the first run that meets it: "bad" (or Find, in either game),
            "accept" or "reject" (in the first game), "disagree", "collision" (two paths from the
            root meet, in either classical game), or a function of the `Trace`.
        trials: how many to try for `where`.
        alone: replay a sample of one classical game, which draws other coins.
        top: how many databases a quantum step lists.
        method: "symbolic" shows all runs of a quantum game, with the databases by their shape.
            With neither `trial` nor `where`, "auto" does so if the state vector does not fit.

    Raises:
        LimitError: the run is too large, or none of the trials meets `where`.
    """
    seed, top = whole_number("seed", seed, 0, MAX_SEED), whole_number("top", top, 1)
    options = checked_options("sample", trials, None, DEFAULT_CONFIDENCE, seed, limits)
    limits = options.limits
    family, sponge = family_and_construction(distinguisher, sponge, proof)
    first = whole_number("trial", 0 if trial is None else trial, 0, MAX_SEED)
    trials = whole_number("trials", trials, 1)
    params = with_defaults(family, sponge, checked_params(params), proof)
    player, proof = build(family, sponge, params, proof)
    if where is not None and not callable(where):
        where = named("condition", where, [*CONDITIONS, "collision"])
    if where == "collision":
        if proof.is_quantum:
            raise InputError("collision is for the classical games; in the quantum ones use bad")
        if not has_states(sponge):
            raise InputError("collision is about supernodes, which these games lack; use bad")
        where = has_collision
    played = _games(proof, games, where)
    if alone and len(played) > 1:
        raise InputError("alone replays a sample of one game; give one game")
    job = Job(
        distinguisher=player,
        construction=sponge,
        proof=proof,
        games=played,
        options=options,
        model_of=model_of,
    )

    is_open = proof.is_quantum and trial is None and where is None
    if named("method", method, ["auto", "symbolic"]) == "symbolic" and not is_open:
        raise InputError(
            "the symbolic method shows all runs of a quantum game, and no single trial"
        )

    def named_trace(number: int | None, games: Mapping[int, GameTrace], *assumptions: str) -> Trace:
        return Trace(
            distinguisher=str(family.name or distinguisher_name(player)),
            parameters=parameters_of(family).recorded(params),
            sponge=sponge,
            proof=proof.name,
            event=proof.event,
            seed=seed,
            trial=number,
            games=games,
            assumptions=assumptions,
        )

    def traced(tracer: Tracer, number: int | None) -> Trace:
        return named_trace(
            number, {game.number: tracer.trace(game, number, top) for game in played}
        )

    def find(tracer: Tracer) -> Trace:
        if where is None:
            return traced(
                tracer, None if trial is None and job.kind == "quantum circuit" else first
            )
        work, most = 0, limits.amplitudes if proof.is_quantum else limits.calls
        for tried in range(1, trials + 1):
            number = first + tried - 1
            outcomes = [tracer.outcome(game, number) for game in played]
            if callable(where):
                if where(found := traced(tracer, number)):
                    return found
            elif CONDITIONS[where]([outcome[:2] for outcome in outcomes]):
                return traced(tracer, number)
            (progress or no_progress)("Looking for a run", tried / trials)
            if (work := work + sum(outcome[2] for outcome in outcomes)) > most:
                break
        stop = " before a limit on work" * (tried < trials)
        raise LimitError(
            f"none of {tried:,} trials{stop} meets the condition; try more, or a smaller capacity"
        )

    if job.kind == "classical":
        return find(ClassicalTracer(match_of(job), coins_of(job, alone)))
    from .quantum import QuantumTracer
    from .symbolic import trace_on_words

    refusals = []
    if method == "auto":
        try:
            return with_enough_blocks(lambda blocks: find(QuantumTracer(job, blocks)))[0]
        except LimitError as error:
            if not is_open:
                raise
            refusals.append(Refusal.of(error))
    try:
        on_words, assumptions = trace_on_words(job, top)
    except LimitError as error:
        raise joined(Refusal.of(error), *refusals) from None
    return named_trace(None, on_words, *assumptions)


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

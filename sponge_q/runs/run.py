"""`run_games`: one distinguisher through a sequence of games."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from sponge_q.bounds.judge import Judge
from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import DistinguisherError
from sponge_q.common.garbage import collecting_seldom
from sponge_q.common.limits import Limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.common.version import __version__
from sponge_q.construction.base import Construction
from sponge_q.construction.scheme import scheme_of
from sponge_q.construction.variants import is_on_bits, overridden
from sponge_q.engines.job import Job, Options
from sponge_q.engines.on_words.declarations import declared_in
from sponge_q.engines.results import EngineResult
from sponge_q.engines.table import model_of, play
from sponge_q.engines.tally import Journal
from sponge_q.games.proof import Proof, check_fits, games_of
from sponge_q.plugins.constructions import family_and_construction
from sponge_q.plugins.family import (
    Distinguisher,
    DistinguisherFamily,
    check_is_no_family,
    defaults_of,
    distinguisher_name,
    notes_of,
    parameters_of,
)
from sponge_q.plugins.loading import Target, proof_for
from sponge_q.plugins.parameters import checked_params
from sponge_q.reports.report import Report
from sponge_q.reports.results import Advantage
from sponge_q.user_code.watch import CodeWatch
from sponge_q.workers import open_workers
from sponge_q.workers.scheduling import Workers
from sponge_q.workers.supervised import Supervised
from .options import DEFAULT_CONFIDENCE, checked_options


def run_games(
    distinguisher: Target,
    sponge: Construction | None = None,
    *,
    params: Mapping[str, object] | None = None,
    proof: str | Proof | None = None,
    games: Iterable[int] | None = None,
    method: str = "auto",
    trials: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Report:
    """Play the games, and hold each hop's advantage against the proof's bounds.

    In the classical games, "auto" takes "exact" if that needs at most 2 million calls. It takes
    "symbolic" if every interval is at most 0.001 wide and the first order needs at most 400,000
    calls. From c = 32 on it allows 20 million, since a sample would see no rare event there. In the
    quantum games it takes "exact" if that fits the limits. Where a sample would fit too, it takes
    "symbolic" only if that is quick and good to 0.001. A quantum sample draws g, H, Game 1's table
    and each outcome, but keeps D quantum; r + c is at most 62.

    A seed, from 0 to 2^128 - 1, gives the same sample for any number of workers, and for any choice
    of games but in two cases. A classical game that is played alone draws other, quicker coins, and
    with `precision` the number of trials depends on the games.

    Args:
        distinguisher: a function of `Oracles` that returns a bit, a `CircuitDistinguisher`, a
            `DistinguisherFamily` of either, or what `load_distinguisher` takes.
        sponge: a `Sponge`, or any `Construction` that the proof is about. By default the
            distinguisher's own; for a plain function the proof's, or else r = 1 and c = 4.
        params: a family's parameters, or a function's further arguments.
        proof: a `Proof`, or what `load_proof` takes. By default the family's own, else "classical"
            for a function and "quantum" for a circuit. A construction over named primitives
            plays real against ideal, as Games 1 and 2; with "quantum", a function does so in the
            quantum games.
        games: the numbers of the games to play; all by default.
        method: "exact", "symbolic" (formulas or proved intervals, at any capacity), "sample", or
            "auto": the first of these that is not too large.
        trials: runs of each game, when sampling; 20,000 by default.
        precision: instead of `trials`, sample until the interval of each probability and advantage
            reaches no further than this from its estimate.
        seed: fixes a sample. By default one is drawn, and reported.
        jobs: the most processes for sampling, which start only for a long run; -1 for all cores.
            None is like -1, but also goes on here if one dies. The numbers do not depend on it.
        scheduler: the address of a Dask scheduler, whose workers sample instead.
        confidence: of each interval.
        limits: how large the run may grow.
        progress: called now and then with a task's name and about the share of it that is done.

    Raises:
        InputError: an argument or the circuit cannot be used.
        DistinguisherError: the distinguisher failed or broke a rule.
        ProofError: a simulator or a bound did.
        LimitError: the run is too large.
    """
    options = checked_options(method, trials, precision, confidence, seed, limits)
    family, sponge = family_and_construction(distinguisher, sponge, proof)
    task = Task(family, sponge, checked_params(params), proof, games, options)
    with open_workers(jobs, scheduler, options.limits.memory) as workers:
        return run_task(task, workers, progress or no_progress)


@dataclass(frozen=True)
class Task:
    """The arguments of `run_games` that its numbers depend on. A sweep has one for each point."""

    family: DistinguisherFamily
    construction: Construction
    params: Mapping[str, object]
    proof: str | Proof | None
    games: Iterable[int] | None
    options: Options


@collecting_seldom()
def run_task(
    task: Task,
    workers: Workers,
    progress: Progress,
    journal: Journal | None = None,
    wants_whole: bool = True,
) -> Report:
    """Build the distinguisher, have an engine play it, and judge the result."""
    task = replace(
        task, params=with_defaults(task.family, task.construction, task.params, task.proof)
    )
    building = CodeWatch(task.family.build, dict(task.params))
    with building.running():
        distinguisher, proof = build(task.family, task.construction, task.params, task.proof)
    job = Job(
        distinguisher=distinguisher,
        construction=task.construction,
        proof=proof,
        games=games_of(proof, task.games),
        options=task.options,
        model_of=model_of,
        constants=declared_in([task.family.build, distinguisher]),
        can_resume=not building.assumptions,
        wants_whole=wants_whole,
        workers=(supervised := Supervised(workers)),
        progress=progress,
        journal=journal,
    )
    try:
        method, result = play(job)
    except DistinguisherError:
        check_is_no_family(distinguisher, task.construction)
        raise
    if result.basis:  # Only the symbolic method has formulas, so no other loads its engine.
        from sponge_q.engines.classical_words.other_sizes import with_tried_formulas

        result = with_tried_formulas(
            job, result, lambda other: task.family.for_sponge(other, **task.params)
        )
    result.notes.extend(supervised.notes)
    result.assumptions.extend([*building.order_assumptions, *_of_subclass(task.construction)])
    return _report(task, job, method, result)


def with_defaults(
    family: DistinguisherFamily,
    construction: Construction,
    params: Mapping[str, object],
    proof: str | Proof | None,
) -> Mapping[str, object]:
    """The parameters, and those that the family derives from its proof."""
    if family.defaults_for is None:
        return params
    named = family.proof if proof is None else proof
    played = proof_for(named, is_circuit=named is None, construction=construction)
    defaults = {name: one for name, one in defaults_of(family, played).items() if name != "sponge"}
    return {**params, **defaults, **{name: one for name, one in params.items() if one is not None}}


def build(
    family: DistinguisherFamily,
    construction: Construction,
    params: Mapping[str, object],
    proof: str | Proof | None,
) -> tuple[Distinguisher, Proof]:
    """The distinguisher for this sponge, and the proof that it plays."""
    distinguisher = family.for_sponge(construction, **params)
    is_circuit = isinstance(distinguisher, CircuitDistinguisher)
    proof = proof_for(family.proof if proof is None else proof, is_circuit, construction)
    check_fits(proof, construction)
    return distinguisher, proof


def _report(task: Task, job: Job, method: str, result: EngineResult) -> Report:
    numbers = result.cost, result.games, result.advantages
    is_counted = job.has_primitives and not job.proof.is_quantum
    names = scheme_of(job.construction).counted if is_counted else ()
    counts = {name: result.asked[name] for name in names}
    judge = Judge(job.proof, job.construction, *numbers, not result.rests_on_hashes, counts)
    assumptions, is_sampled = tuple(dict.fromkeys(result.assumptions)), result.seed is not None
    return Report(
        distinguisher=str(task.family.name or distinguisher_name(job.distinguisher)),
        parameters=parameters_of(task.family).recorded(task.params),
        sponge=job.construction,
        proof=job.proof.name,
        event=job.proof.event,
        method=method,
        cost=result.cost,
        counts=counts,
        seed=result.seed,
        trials=result.trials,
        precision=job.options.precision if is_sampled else None,
        confidence=job.options.confidence if is_sampled else None,
        games=result.games,
        hops=judge.hops(),
        total=judge.total(),
        events=judge.events(),
        advantages=tuple(Advantage(games=k, advantage=v) for k, v in result.advantages.items()),
        queries=result.queries,
        notes=(
            *assumptions,
            *notes_of(task.family, task.construction),
            *result.notes,
            *judge.notes,
            *job.proof.notes,
            *_of_group(task.construction),
        ),
        assumptions=assumptions,
        rests_on_hashes=result.rests_on_hashes,
        written_by=f"sponge-q {__version__}",
    )


def _of_subclass(construction: Construction) -> list[str]:
    text = (
        f"The subclass {type(construction).__name__} of Sponge overrides "
        f"{', '.join(overridden(construction))}. The private interface follows it, but the "
        "simulators' paths and the bounds are those of the standard sponge, and the cost is what "
        "calls() says."
    )
    return [text] if overridden(construction) else []


def _of_group(construction: Construction) -> list[str]:
    text = (
        "In these bounds, 2^c stands for the number of inner parts, and 2^r for that of outer ones."
    )
    return [] if is_on_bits(construction) else [text]

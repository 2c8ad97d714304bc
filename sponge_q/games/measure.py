"""Choosing an engine, and playing it."""

from __future__ import annotations

import secrets
from dataclasses import replace
from typing import TYPE_CHECKING

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.engines.classical.exact import TooManyCallsError, enumerate_games, play_exact
from sponge_q.engines.classical.interfaces import ClassicalDistinguisher
from sponge_q.engines.classical.play import Match, PlayAgainError
from sponge_q.engines.classical.sample import RunByRun
from sponge_q.engines.outcome import no_progress
from sponge_q.engines.sampling import Sampler, Sampling, Tally
from sponge_q.engines.symbolic.declarations import declared_in, type_assumptions
from sponge_q.engines.symbolic.exact import play_symbolic
from sponge_q.engines.workers.rounds import Job, finish, single
from sponge_q.errors import DistinguisherError, InputError, LimitError, ProofError, SpongeQError
from sponge_q.games import precision
from sponge_q.games.estimates import Measured, of_outcomes, of_tally
from sponge_q.games.plan import DEFAULT_TRIALS, Plan
from sponge_q.games.plugins.family import Distinguisher
from sponge_q.inspection.watch import CodeWatch
from sponge_q.limits import how_to_raise

if TYPE_CHECKING:
    from sponge_q.engines.quantum.exact import Engine

QUICK_CALLS = 2_000_000
BRIEF_AMPLITUDES = 50_000_000


def measure(distinguisher: Distinguisher, plan: Plan) -> Job[Measured]:
    if plan.method == "sample":
        return (yield from _sampled(distinguisher, plan))
    if plan.method == "symbolic":
        return (yield from single(_symbolic, distinguisher, plan.for_any_process()))
    try:
        return (yield from single(_exact, distinguisher, plan.for_any_process()))
    except LimitError as error:
        if plan.method == "exact" and not plan.proof.is_quantum:
            raise
        reason = str(error)
    if plan.method == "exact":
        advice = yield from single(_advice_to_sample, distinguisher, plan.for_any_process())
        raise LimitError(reason + advice)
    hindrance = ""
    if not plan.proof.is_quantum:
        try:
            return (yield from single(_symbolic, distinguisher, plan.for_any_process()))
        except (LimitError, DistinguisherError, ProofError) as error:
            hindrance = f" Not symbolic, because {str(error).partition('; ')[0]}."
    # If this is refused too, its reason is the one to give: sampling reaches furthest.
    measured = yield from _sampled(distinguisher, plan)
    measured.notes.insert(0, f"Sampled, because {reason.partition(';')[0]}.{hindrance}")
    return measured


def _advice_to_sample(distinguisher: Distinguisher, plan: Plan) -> str:
    """Empty unless a brief sample has just worked."""
    limits = replace(plan.limits, amplitudes=min(plan.limits.amplitudes, BRIEF_AMPLITUDES))
    brief = replace(plan, limits=limits, trials=1, precision=None, seed=0, journal=None)
    try:
        work = finish(_sampled(distinguisher, replace(brief, progress=no_progress)), None).work
    except SpongeQError:
        return ""
    fitting = plan.limits.amplitudes // (2 * work)
    fewer = f" with about {fitting:,} trials" if fitting < (plan.trials or DEFAULT_TRIALS) else ""
    return f"; or use the sample method{fewer}" if fitting else ""


def _exact(distinguisher: Distinguisher, plan: Plan) -> Measured:
    watch = plan.watch(distinguisher)
    with watch.running():
        measured = _exact_by_kind(distinguisher, plan)
    return replace(measured, assumptions=watch.assumptions)


def _exact_by_kind(distinguisher: Distinguisher, plan: Plan) -> Measured:
    if isinstance(distinguisher, CircuitDistinguisher):
        from sponge_q.engines.quantum.exact import CircuitEngine

        engine = CircuitEngine(distinguisher, plan.sponge, plan.limits, plan.progress)
        return _quantum_exact(plan, engine)
    if plan.proof.is_quantum:
        return _function_exact(distinguisher, plan)
    return _classical_exact(distinguisher, plan)


def _classical_exact(distinguisher: ClassicalDistinguisher, plan: Plan) -> Measured:
    # The seed only steers the probes here. A fixed default keeps auto's choice the same.
    match = Match(distinguisher, plan.sponge, plan.limits, plan.seed or 0)
    if plan.method == "exact":
        return of_outcomes(plan.games, play_exact(match, plan.games, plan.progress))
    budget = min(QUICK_CALLS, plan.limits.calls)
    try:
        return of_outcomes(plan.games, enumerate_games(match, plan.games, budget, plan.progress))
    except TooManyCallsError as error:
        raise LimitError(f"enumerating every coin takes {error.size} calls") from None
    except LimitError:
        raise LimitError("enumerating every coin passes a limit") from None


def _symbolic(distinguisher: Distinguisher, plan: Plan) -> Measured:
    if isinstance(distinguisher, CircuitDistinguisher) or plan.proof.is_quantum:
        raise InputError("the symbolic method is for the classical games; use exact or sample")
    match = Match(distinguisher, plan.sponge, plan.limits, plan.seed or 0)
    budget = min(QUICK_CALLS, plan.limits.calls) if plan.method == "auto" else plan.limits.calls
    watch = plan.watch(distinguisher)
    declared = declared_in([distinguisher, *watch.survey.followed], plan.declared_constants)
    try:
        with watch.running():
            outcomes = play_symbolic(match, plan.games, budget, plan.progress, declared)
    except TooManyCallsError as error:
        raise LimitError(
            f"its symbolic branches take {error.size} calls; the limit is {budget:,}, and outer "
            f"parts are enumerated, so use a smaller rate or the sample method, or "
            + how_to_raise("calls")
        ) from None
    assumptions = [*outcomes.assumptions, *type_assumptions(watch.survey), *watch.assumptions]
    measured = of_outcomes(plan.games, outcomes.games)
    measured = replace(measured, method="symbolic", assumptions=assumptions)
    exact = f"The numbers are exact{' if what is assumed above holds' * bool(assumptions)}."
    if outcomes.general is None:
        return replace(measured, notes=[f"{exact} No formula: {outcomes.why_not}."])

    from sponge_q.games.formulas import with_formulas

    measured.notes.append(
        f"{exact} The formulas assume that the distinguisher and the simulators make "
        "the same moves at other capacities."
    )
    return with_formulas(measured, outcomes.general)


def _function_exact(function: ClassicalDistinguisher, plan: Plan) -> Measured:
    from sponge_q.engines.adaptive.exact import FunctionEngine

    blocks = 1
    while True:
        try:
            engine = FunctionEngine(function, plan.sponge, plan.limits, blocks, plan.progress)
            return _noting_blocks(_quantum_exact(plan, engine), blocks)
        except PlayAgainError as request:
            (blocks,) = request.args


def _quantum_exact(plan: Plan, engine: Engine) -> Measured:
    from sponge_q.engines.quantum.exact import play_quantum

    outcomes = play_quantum(engine, plan.sponge, plan.games, plan.proof.games, plan.limits)
    measured = replace(of_outcomes(plan.games, outcomes.games), queries=outcomes.queries)
    for number, other in outcomes.taken_from.items():
        measured.games[number] = replace(measured.games[number], taken_from=other)
        measured.notes.append(
            f"Game {number} is taken from Game {other}: its tables are too many to enumerate. "
            "That the two are equal is the paper's result, and was not measured here."
        )
    return measured


def _sampled(distinguisher: Distinguisher, plan: Plan) -> Job[Measured]:
    seed = secrets.randbits(32) if plan.seed is None else plan.seed
    watch = plan.watch(distinguisher)
    if plan.proof.is_quantum:
        from sponge_q.engines.quantum.backends import check_can_sample

        for game in reversed(plan.games):  # The simulators' games have the stricter limits.
            check_can_sample(game, plan.sponge, plan.limits)
    if isinstance(distinguisher, CircuitDistinguisher):
        from sponge_q.engines.quantum.sample import CircuitSampler

        sampler = CircuitSampler(distinguisher, plan.sponge, plan.limits, seed)
        queries = tuple(sampler.program.queries)
        return replace((yield from _sample(sampler, plan, watch)), queries=queries)
    if not plan.proof.is_quantum:
        match = Match(distinguisher, plan.sponge, plan.limits, seed)
        return (yield from _sample(RunByRun(match), plan, watch))

    from sponge_q.engines.adaptive.sample import function_sampler

    blocks = 1
    while True:
        try:
            runs = function_sampler(distinguisher, plan.sponge, plan.limits, blocks, seed)
            return _noting_blocks((yield from _sample(runs, plan, watch, stage=blocks)), blocks)
        except PlayAgainError as request:
            (blocks,) = request.args


def _sample(sampler: Sampler, plan: Plan, watch: CodeWatch, stage: int = 1) -> Job[Measured]:
    sampling = Sampling(sampler, plan.games, plan.workers, watch)

    def grow(task: str, tally: Tally, total: int, first: int = 0) -> Job[None]:
        def on_growth() -> None:
            plan.progress(task, tally.trials / total)
            if plan.journal and not first:
                plan.journal.keep(stage, tally)

        return sampling.extend(tally, total, on_growth, first)

    if plan.precision is None:
        assert plan.trials
        tally = yield from sampling.probe(plan.trials)
        looks = iter([precision.Look(plan.trials, plan.confidence)])
    else:
        pilot, size = Tally(), precision.pilot_trials(plan.precision, plan.confidence)
        tally = yield from sampling.probe(size)
        yield from grow("Sizing the sample", pilot, size, precision.FIRST_PILOT_TRIAL)
        looks = precision.looks(pilot, plan.precision, plan.confidence)

    # Earlier counts of code that another process would play otherwise are of another attack.
    can_resume = plan.can_resume and not tally.assumptions
    if plan.journal and can_resume and (kept := plan.journal.recall(stage)):
        tally = replace(kept, reproducible=tally.reproducible)
    # A kept tally that has passed a look was too wide at it.
    for look in (look for look in looks if look.trials >= tally.trials):
        yield from grow("Sampling", tally, look.trials)
        if watch.keeps_state():
            tally.add(Tally(assumptions=watch.assumptions))
        measured = of_tally(plan.games, tally, look.confidence, sampler.seed)
        if plan.precision is None or measured.reach <= plan.precision:
            return measured
    raise AssertionError("a kept tally holds more trials than were asked for")


def _noting_blocks(measured: Measured, blocks: int) -> Measured:
    measured.notes.append(
        f"Each classical query is measured. The simulators serve L = {blocks} output "
        f"block{'s' * (blocks > 1)}, enough for every run played."
    )
    return measured

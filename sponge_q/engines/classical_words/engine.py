"""The symbolic engine of the classical games."""

from dataclasses import replace

from sponge_q.common.errors import LimitError, SpongeQError
from sponge_q.construction.base import changed, name_of
from sponge_q.construction.records import sizes_of
from sponge_q.construction.variants import is_on_bits, overridden
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.on_words.notes import method_note, why_no_formula
from sponge_q.engines.results import EngineResult, estimates_in, with_formulas
from sponge_q.games.primitive_simulator import RandomPrimitives
from sponge_q.reports.formula import Formula
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .cases import has_few_cases
from .run import on_words

# No run with few cases saturates this capacity, and no other draw has 2^64 outcomes by coincidence.
CAPACITY_FOR_FORMULAS = 64

RARER_RUNS = "The simulator may make more queries in a run that was too rare to follow."

Outcome = EngineResult | SpongeQError


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine`. Code that fails on words may well work on integers, so "auto" goes on."""
    outcome, construction = _best_outcome(job), job.construction
    if isinstance(outcome, SpongeQError):
        if job.options.method == "auto" or isinstance(outcome, LimitError):
            return Refusal.of(outcome)
        raise outcome
    reason, (rate, capacity) = why_no_formula(job), sizes_of(construction)
    is_small = capacity < CAPACITY_FOR_FORMULAS and not reason
    if is_small and 0 < rate <= MOST_ENUMERATED_BITS and _is_exact(outcome):
        outcome = _with_general_formulas(job, outcome)
    is_simulated = any(game.public is not RandomPrimitives for game in job.games)
    may_ask_more = job.has_primitives and is_simulated and not _is_exact(outcome)
    return replace(outcome, notes=[method_note(outcome, reason), *[RARER_RUNS] * may_ask_more])


def _best_outcome(job: Job) -> Outcome:
    """Where words fall short, outer parts are tried as plain integers if those are few enough."""
    construction = job.construction
    if job.has_primitives:
        return _attempt(job, plain_outers=False)
    if is_on_bits(construction) and not overridden(construction):
        first = _attempt(job, plain_outers=False)
    else:
        kind = "subclass of Sponge" if is_on_bits(construction) else name_of(construction)
        reason = f"a {kind} needs its outer parts enumerated, and they are too many"
        first = LimitError(reason, advice="use a smaller rate or the sample method")
    if _merit(first) == _BEST or not has_few_cases(job):
        return first
    second = _attempt(job, plain_outers=True)
    # Of two errors about the code, that with plain outer parts is the surer one.
    return max(second, first, key=_merit)


def _attempt(job: Job, plain_outers: bool) -> Outcome:
    try:
        return on_words(job, plain_outers)
    except SpongeQError as error:
        return error


_BEST = True, True, True


def _merit(outcome: Outcome) -> tuple[bool, ...]:
    if isinstance(outcome, SpongeQError):
        return False, not isinstance(outcome, LimitError)
    return True, not outcome.rests_on_hashes, _is_exact(outcome)


def _is_exact(result: EngineResult) -> bool:
    return all(game.accept.exact for game in result.games.values())


def _with_general_formulas(job: Job, result: EngineResult) -> EngineResult:
    """A small capacity can saturate, so the formulas come from a run at a large one."""
    capacity = job.construction.capacity
    try:
        construction = changed(job.construction, {"capacity": CAPACITY_FOR_FORMULAS})
    except SpongeQError:
        return result
    large = replace(job, construction=construction)
    if not has_few_cases(large) or isinstance(general := _best_outcome(large), SpongeQError):
        return result
    formulas = [one.formula for one in estimates_in(general)]
    for formula, own in zip(formulas, estimates_in(result), strict=True):
        if not isinstance(formula, Formula):
            return result
        if formula.holds_at(capacity) and formula.at(capacity) != own.value:
            return result
    in_turn = iter(formulas)
    return replace(with_formulas(result, lambda _: next(in_turn)), basis=general.basis)

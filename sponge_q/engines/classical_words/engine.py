"""The symbolic engine of the classical games: outer parts are enumerated, or else are words too."""

from collections.abc import Callable
from dataclasses import replace

from sponge_q.common.errors import (
    DistinguisherError,
    InputError,
    LimitError,
    ProofError,
    SpongeQError,
)
from sponge_q.common.limits import Limits
from sponge_q.engines.classical.exact import AUTO_CALLS, call_budget
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.on_words.exact import enumerating_outer_parts
from sponge_q.engines.results import EngineResult, estimates_in
from sponge_q.words.values import OpaqueError, SteeringError
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .run import on_words

Outcome = EngineResult | SpongeQError


def run(job: Job) -> EngineResult | Refusal:
    """The `Engine`. Code that fails on opaque values may well work on integers."""
    outcome = _best_outcome(job)
    if isinstance(outcome, EngineResult):
        return outcome
    if job.options.method == "auto" or isinstance(outcome, LimitError):
        return Refusal.of(outcome)
    raise outcome


def _best_outcome(job: Job) -> Outcome:
    """Enumerated outer parts are plain integers and always exact, but too many at a real rate."""
    first: Outcome | None = None
    if job.construction.rate <= MOST_ENUMERATED_BITS:
        brief = replace(job.options, limits=job.options.limits._within(Limits(calls=AUTO_CALLS)))
        first = _attempt(enumerating_outer_parts, replace(job, options=brief))
        has_hashed = isinstance(first, EngineResult) and first.rests_on_hashes
        if has_hashed or isinstance(first, SteeringError):
            return _without_hashes(job, first)
        if not isinstance(first, LimitError | OpaqueError):
            return first
    outcome = _attempt(on_words, job)
    if isinstance(outcome, EngineResult) and all(g.accept.exact for g in outcome.games.values()):
        return outcome
    if first is None or (isinstance(first, LimitError) and call_budget(job) > AUTO_CALLS):
        first = _attempt(enumerating_outer_parts, job)
    if isinstance(first, EngineResult):
        return first
    # Of two errors about the code, that with plain outer parts is the surer one.
    is_about_code = all(not isinstance(one, EngineResult | LimitError) for one in (first, outcome))
    return first if is_about_code else outcome


def _without_hashes(job: Job, first: Outcome) -> Outcome:
    """Words see the keys of a set, where opaque values can only assume that they found them."""
    outcome = _attempt(on_words, job)
    if not isinstance(outcome, EngineResult) or outcome.rests_on_hashes:
        return first
    if not isinstance(first, EngineResult) or all(g.accept.exact for g in outcome.games.values()):
        return outcome
    pairs = zip(estimates_in(first), estimates_in(outcome), strict=True)
    return first if all(other.low <= one.value <= other.high for one, other in pairs) else outcome


def _attempt(engine: Callable[[Job], EngineResult], job: Job) -> Outcome:
    try:
        return engine(job)
    except (DistinguisherError, ProofError, LimitError, InputError) as error:
        return error

"""Checking the options that `run_games` and `sweep` share."""

from numbers import Real

from sponge_q.common.checks import brief, named, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.engines.job import DEFAULT_TRIALS, Options
from sponge_q.engines.table import methods
from sponge_q.oracles.coins import MAX_SEED

DEFAULT_CONFIDENCE = 0.99
FINEST_PRECISION = 1e-6


def checked_options(
    method: str,
    trials: int | None,
    precision: float | None,
    confidence: float,
    seed: int | None,
    limits: Limits | None,
) -> Options:
    limits = checked_limits(limits)
    method = named("method", method, ["auto", *methods()])
    if not (isinstance(confidence, Real) and 0.5 <= confidence < 1):
        raise InputError(f"confidence must be at least 0.5 and below 1, not {brief(confidence)}")
    if precision is None:
        trials = whole_number("trials", DEFAULT_TRIALS if trials is None else trials, 1)
    elif trials is not None:
        raise InputError("the precision decides the number of trials; give only one of the two")
    elif not (isinstance(precision, Real) and FINEST_PRECISION <= precision < 1):
        raise InputError(
            f"precision must be at least {FINEST_PRECISION:g} and below 1, as 0.01 for intervals "
            f"of +-0.01, not {brief(precision)}"
        )
    return Options(
        method=method,
        trials=trials,
        precision=None if precision is None else float(precision),
        confidence=float(confidence),
        seed=None if seed is None else whole_number("seed", seed, 0, MAX_SEED),
        limits=limits,
    )

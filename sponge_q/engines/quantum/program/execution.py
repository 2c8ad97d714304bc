"""Playing steps to the end, with a refusal if they are too large and a check on the rounding."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from sponge_q.common.errors import LimitError, SpongeQError
from sponge_q.common.limits import Limits, format_bytes, over_limit, roughly
from sponge_q.common.progress import Progress, no_progress
from sponge_q.engines.quantum.state.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.state.sparse import Mask, State
from sponge_q.reports.estimate import FLOAT_TOLERANCE
from .schedule import Schedule
from .steps import Backend, ProgramStep, QueryStep


def play_steps(
    steps: Sequence[ProgramStep],
    start: Callable[[], State],
    backend: Backend,
    collect: Callable[[State], None],
    *,
    name: str,
    advice: str,
    progress: Progress = no_progress,
) -> None:
    """Give the final state to `collect` in orthogonal parts. `name` and `advice` go in errors."""
    budget, schedule = backend.budget, Schedule(steps, backend)
    mass = done = 0.0
    try:
        for state, share in schedule.parts(start(), partial(progress, name)):
            done += share
            budget.refuse_if_hopeless(done)
            budget.require_rows(state, len(state))
            mass += state.weights.sum()
            collect(state)
            del state  # Or it would stay while the next part is played.
    except OverBudgetError as excess:
        advice = _what_fits(steps, backend.position) + advice
        raise over_budget(excess, name, advice, budget.limits) from None
    check_rounding(mass, budget, name)


def check_rounding(total_probability: float, budget: Budget, name: str) -> None:
    error = max(abs(total_probability - 1), 2 * budget.dropped_norm)
    if not error <= FLOAT_TOLERANCE:
        raise SpongeQError(
            f"rounding in {name} reached {error:.0e}, past the {FLOAT_TOLERANCE:.0e} allowed for "
            "exact results; use fewer gates, or more precise matrices"
        )


def masses_of(state: State, events: Iterable[Mask]) -> list[float]:
    weights = state.weights
    return [weights[event].sum() for event in events]


def probabilities(masses_by_part: Sequence[Sequence[float]]) -> list[float]:
    return [min(float(total), 1.0) for total in np.sum(masses_by_part, axis=0)]


def _what_fits(steps: Sequence[ProgramStep], position: int) -> str:
    calls = [isinstance(step, QueryStep) and step.is_call for step in steps]
    done, total = sum(calls[:position]), sum(calls)
    if done == total:
        return "all of its calls should fit, but not its gates; " if total else ""
    return f"the first {done} of its {total} calls should fit; " if done else ""


def over_budget(excess: OverBudgetError, name: str, advice: str, limits: Limits) -> LimitError:
    if excess.limit == "tables":
        return LimitError(f"{name} has too many tables to enumerate", advice="shrink the sponge")
    if excess.limit == "memory":
        need = f"about {format_bytes(excess.needed)} or more"
        limit = f"the memory limit is {format_bytes(limits.memory)}"
    else:
        need = f"to write {roughly(excess.needed)} amplitudes or more"
        limit = f"the limit is {limits.amplitudes:,}"
    advice += ", fewer calls or fewer qubits in superposition"
    return over_limit(excess.limit, f"{name} needs {need}, and {limit}", advice)

"""Trying the user's code at other sizes, so that a formula claims only sizes that it fits.

One run cannot tell whether a length, a slice, a coin or a constant is fixed or follows a part. A
formula takes the widest slice of each part to grow, and all else to be fixed. Here that is tested.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import SpongeQError
from sponge_q.construction.base import changed, settings_of
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.construction.scheme import scheme_of
from sponge_q.engines.job import Job, Refusal
from sponge_q.engines.results import EngineResult, FormulaBasis, estimates_in, with_formulas
from sponge_q.games.forms import can_play_states
from sponge_q.reports.estimate import Estimate, distance
from sponge_q.reports.formula import AnyFormula, narrowed, reach_of
from sponge_q.reports.reach import Widths
from . import engine
from .moves import FirstMoves, moves_of
from .other_widths import ASSUMED, TRIED, Rebuild, with_tried_widths
from .run import on_words


def with_tried_formulas(job: Job, result: EngineResult, rebuild: Rebuild) -> EngineResult:
    """`result`, with each formula's reach cut to the sizes at which the code acts alike."""
    is_circuit = isinstance(job.distinguisher, CircuitDistinguisher)
    if job.has_primitives and not is_circuit:
        return _from_states(job, result, rebuild) or with_tried_widths(job, result, rebuild)
    result = _within(result, Widths(), Widths())
    if not (basis := result.basis) or not any(one.formula for one in estimates_in(result)):
        return result
    if basis.has_tie:
        return _from_a_wider_rate(job, result, rebuild)
    trial = _Trial(job, result, basis, rebuild)
    can_try = not is_circuit and "capacity" in settings_of(job.construction)
    if not (own := can_try and trial.moves(basis.capacity, job.construction.rate)):
        return replace(result, notes=[*result.notes, ASSUMED])
    capacities, rates = trial.spans(own)
    if capacities.least == capacities.most:
        return _without_formulas(result, "the code acts otherwise at other capacities")
    notes = [*result.notes, ASSUMED + TRIED * own.have_no_error]
    return replace(_within(result, capacities, rates), notes=notes)


def _from_states(job: Job, result: EngineResult, rebuild: Rebuild) -> EngineResult | None:
    """Merkle-Damgard's formulas are in N and R if the distinguisher can play it on states."""
    has_both = can_play_states(job.games, job.construction) and not job.proof.is_quantum
    if not (has_both and scheme_of(job.construction).public):
        return None
    older = replace(job.alone(), on_states=True)
    try:
        if isinstance(other := engine.run(older), Refusal):
            return None
    except SpongeQError:
        return None
    pairs = zip(estimates_in(result), estimates_in(other), strict=True)
    if any(distance(*pair).low for pair in pairs):
        return None  # The distinguisher has noticed the form.
    other = with_tried_formulas(older, replace(other, notes=[]), rebuild)
    if not any(formulas := [one.formula for one in estimates_in(other)]):
        return None
    in_turn, notes = iter(formulas), [*result.notes, *other.notes]
    return replace(with_formulas(result, lambda _: next(in_turn)), notes=notes)


def _within(result: EngineResult, capacities: Widths, rates: Widths) -> EngineResult:
    """A formula that is left with no size is dropped."""

    def cut(estimate: Estimate) -> AnyFormula | None:
        formula = estimate.formula and narrowed(estimate.formula, capacities, rates)
        return None if formula is None or reach_of(formula).is_empty else formula

    return with_formulas(result, cut)


def _without_formulas(result: EngineResult, reason: str) -> EngineResult:
    notes = [*result.notes, f"No formula: {reason}."]
    return replace(with_formulas(result, lambda _: None), notes=notes)


def _at(job: Job, rebuild: Rebuild, capacity: int, rate: int) -> Job:
    sizes = {"capacity": capacity, "rate": rate}
    changes = {
        name: bits for name, bits in sizes.items() if getattr(job.construction, name) != bits
    }
    if not changes:
        return job.alone()
    construction = changed(job.construction, changes)
    return replace(job.alone(), construction=construction, distinguisher=rebuild(construction))


def _from_a_wider_rate(job: Job, result: EngineResult, rebuild: Rebuild) -> EngineResult:
    """At r = c nothing shows whether a draw follows r or c. The run at r + 1 does."""
    capacity, rate = job.construction.capacity, job.construction.rate
    try:
        wider = _at(job, rebuild, capacity, rate + 1)
        other = with_tried_formulas(wider, on_words(wider), rebuild)
    except SpongeQError:
        return _without_formulas(result, "at r = c a draw may be of either part")
    formulas = (one.formula for one in estimates_in(other))

    def fitting(estimate: Estimate) -> AnyFormula | None:
        formula: Any = next(formulas)
        if not (hasattr(formula, "rate") and formula.holds_at(capacity, rate)):
            return None
        is_whole = getattr(formula, "remainder", None) is None
        fits = not is_whole or estimate.low <= formula.at(capacity, rate) <= estimate.high
        return replace(formula, rate=rate) if fits else None

    return replace(with_formulas(result, fitting), notes=[*result.notes, *other.notes])


class _Trial:
    def __init__(
        self, job: Job, result: EngineResult, basis: FormulaBasis, rebuild: Rebuild
    ) -> None:
        self._job, self._cost, self._basis, self._rebuild = job, result.cost, basis, rebuild
        self._reaches = [reach_of(one.formula) for one in estimates_in(result) if one.formula]
        self.moves = cache(self._moves)

    def _moves(self, capacity: int, rate: int) -> FirstMoves | None:
        try:
            job = _at(self._job, self._rebuild, capacity, rate)
            is_function = not isinstance(job.distinguisher, CircuitDistinguisher)
            return moves_of(job, self._cost, self._basis.plain_outers) if is_function else None
        except SpongeQError:
            return None

    def spans(self, own: FirstMoves) -> tuple[Widths, Widths]:
        """The capacities and the rates at which the moves are `own`."""
        capacity, rate, slicing = self._basis.capacity, self._job.construction.rate, own.slicing

        def is_alike(at_capacity: int, at_rate: int) -> bool:
            moves = self.moves(at_capacity, at_rate)
            return moves is not None and own.are_like(moves)

        capacities = [reach.capacities for reach in self._reaches]
        low_c, near_c, high_c = _ends(
            capacity, capacities, slicing.narrowest_alike(slicing.inner), 1
        )
        rates = [reach.rates for reach in self._reaches]
        low_r, near_r, high_r = _ends(rate, rates, slicing.narrowest_alike(slicing.outer), 3)
        if all(is_alike(*sizes) for sizes in ((near_c, near_r), (low_c, high_r), (high_c, low_r))):
            spans = Widths(), Widths()
        else:
            spans = (
                _span(capacity, low_c, high_c, lambda bits: is_alike(bits, rate)),
                _span(rate, low_r, high_r, lambda bits: is_alike(capacity, bits)),
            )
        mine, seen = self._basis.things or own.things, own.things

        def as_far_as_seen(part: int, bits: int) -> Widths:
            """What occurs only in a branch that was not tried may follow its part in any way."""
            has_other_lengths = part == 1 and not mine.lengths <= seen.lengths
            if has_other_lengths or mine.words[part] > seen.words[part] or mine.draws - seen.draws:
                return Widths.only(bits)
            return spans[part].within(bits if mine.constants[part] > seen.constants[part] else 1)

        return as_far_as_seen(0, capacity), as_far_as_seen(1, rate)


def _ends(own: int, claimed: list[Widths], narrowest: int, step: int) -> tuple[int, int, int]:
    """The least, a near and the greatest size to try. The near one has the other parity."""
    if all(span.least == span.most for span in claimed):
        return own, own, own
    least = max(min(span.least for span in claimed), narrowest)
    # The two parts differ at each size tried, so that no draw fits both.
    most = max(own, MAX_PART_BITS - 2 * step)
    return min(least, own), own + step if own + step <= MAX_PART_BITS else own - step, most


def _span(own: int, low: int, high: int, is_alike: Callable[[int], bool]) -> Widths:
    """A side counts if the code acts alike at its nearest size and at its end."""
    goes_down = all(map(is_alike, {max(own - 1, low), low}))
    goes_up = all(map(is_alike, {min(own + 1, high), high}))
    return Widths(1 if goes_down and (goes_up or low < own) else own, None if goes_up else own)

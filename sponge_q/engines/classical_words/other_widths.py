"""Trying a construction over named primitives at other widths, for the range of its formulas.

A width is tried by changing the construction's fields that have its value. It counts as free only
if that changes exactly those words, and the first branches of each game stay as they are.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from sponge_q.common.errors import SpongeQError
from sponge_q.construction.base import Construction, changed, has_states, settings_of
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.engines.job import Job
from sponge_q.engines.results import EngineResult, estimates_in, with_formulas
from sponge_q.reports.estimate import Estimate
from sponge_q.reports.formula import AnyFormula, narrowed, reach_of
from sponge_q.reports.reach import Widths
from sponge_q.reports.width_formula import WidthFormula
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .moves import FirstMoves, moves_of

Rebuild = Callable[[Construction], Any]
"""Gives the distinguisher for another size."""
ASSUMED = "The formulas assume that the code makes the same moves at the sizes that they list."
TRIED = " Its first branches were tried at the ends of those ranges, and did."


def with_tried_widths(job: Job, result: EngineResult, rebuild: Rebuild) -> EngineResult:
    assert result.basis and result.basis.construction
    base, symbols = result.basis.construction, result.basis.symbols
    formulas = [one.formula for one in estimates_in(result) if one.formula]
    if not formulas:
        return result

    @cache
    def moves(old: int = 0, new: int = 0) -> FirstMoves | None:
        fields = [name for name, value in settings_of(base).items() if old and value == old]
        try:
            other = changed(base, dict.fromkeys(fields, new))
            at_size = replace(job.alone(), construction=other, distinguisher=rebuild(other))
            return moves_of(at_size, result.cost, plain_outers=False)
        except SpongeQError:
            return None

    def span(place: int, bits: int) -> Widths:
        def is_alike(new: int) -> bool:
            own, other = moves(), moves(bits, new)
            if own is None or other is None or not own.have_no_error:
                return False
            return own._replace(widths=[new if w == bits else w for w in own.widths]).are_like(
                other
            )

        def apart(new: int) -> int:
            """Words of one width may become one sort, so no other width is tried."""
            return next(n for n in range(new, 2 * MAX_PART_BITS) if n == bits or n not in taken)

        taken = {*symbols, *(value for value in settings_of(base).values() if type(value) is int)}
        least = min(_span_of(formula, place).least for formula in formulas)
        if not all(is_alike(apart(new)) for new in {bits + 1, max(bits + 1, MAX_PART_BITS // 4)}):
            return Widths.only(bits)
        # One bit is a sort of its own, so 2 is tried in its place.
        lows = (low for low in (least, MOST_ENUMERATED_BITS + 1) if least <= low < bits)
        return Widths(next((low for low in lows if is_alike(apart(max(low, 2)))), bits))

    spans = {place: span(place, bits) for place, bits in enumerate(symbols)}
    is_tried = any(span.most is None for span in spans.values())
    notes = [*result.notes, *[ASSUMED + TRIED] * is_tried]
    if not (has_states(base) or job.proof.is_quantum or isinstance(formulas[0], WidthFormula)):
        notes.append(
            f"N counts the values of a word of n = {symbols[0]} bits. All such words grow together."
        )
    return replace(with_formulas(result, lambda one: _within(one, spans)), notes=notes)


def _span_of(formula: AnyFormula, place: int) -> Widths:
    is_single = not isinstance(formula, WidthFormula)
    return Widths(formula.least_capacity) if is_single else formula.spans[place]  # type: ignore[attr-defined]


def _within(estimate: Estimate, spans: Mapping[int, Widths]) -> AnyFormula | None:
    if not isinstance(formula := estimate.formula, WidthFormula):
        formula = formula and narrowed(formula, spans[0], Widths())
        return None if formula is None or reach_of(formula).is_empty else formula
    cut = (_span_of(formula, place).within(one.least, one.most) for place, one in spans.items())
    return replace(formula, spans=tuple(cut))

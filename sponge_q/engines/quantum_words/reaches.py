"""The sizes for which a run on words speaks.

A circuit is built for one size. It is taken to keep its shape: the widest word of each part grows,
and narrow words and small constants stay. Where a run shows that this is not the only natural way
to grow, its formulas keep to the run's own size.
"""

from sponge_q.construction.base import has_states
from sponge_q.reports.reach import Widths
from sponge_q.words.forms import Forms
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .evolution.parts import ModelWords

LEAST_LEAD = 3
"""A part's widest word must be more than this many times as wide as any other of its words."""


def spans_of(forms: Forms, parts: ModelWords) -> tuple[Widths, Widths]:
    """The capacities and the rates."""
    capacity, rate = parts.capacity, parts.rate
    model = parts.model
    if model.has_primitives:
        # Nothing shows how two wide parts, or a construction's rate, would grow with N.
        wide = [part for part in model.parts if part.bits > MOST_ENUMERATED_BITS]
        is_alone = len(model.parts) == 1 or [part.bits for part in wide] == [capacity]
        if not is_alone or has_states(model.construction):
            return Widths.only(capacity), Widths.only(rate)
    # The graph must not saturate.
    capacities = _span(forms, parts, parts.inner, capacity).within(
        (parts.most_edges + 1).bit_length()
    )
    longest = max((max(lengths) for lengths in forms.lengths), default=0)
    # A long message or digest may be fixed, and take other blocks, or may follow the rate.
    if min(rate, longest) > MOST_ENUMERATED_BITS or rate <= MOST_ENUMERATED_BITS:
        return capacities, Widths.only(rate)
    return capacities, _span(forms, parts, parts.outer, rate).within(rate if forms.lengths else 1)


def _span(forms: Forms, parts: ModelWords, part: tuple[int, ...], bits: int) -> Widths:
    widest, *others = sorted(part, key=forms.widths.__getitem__, reverse=True)
    width, second = forms.widths[widest], forms.widths[others[0]] if others else 0
    is_clear = second <= MOST_ENUMERATED_BITS < width > LEAST_LEAD * second or not others
    if not is_clear or parts.sorts.count(widest) > 1 or forms.has_phase_by_width:
        return Widths.only(bits)
    # Each constant must fit, except the one that is all ones at any width.
    ones = set(map(forms.constant_in, forms.ones))
    lengths = [one.bit_length() for one in forms.constants if one not in ones]
    least = max((length for length in lengths if 0 < length <= width), default=1) + bits - width
    most = bits if forms.has_too_wide_constant else None
    if forms.has_sign_by_width:
        return Widths(least + (bits - least) % 2, most, step=2)
    return Widths(least, most)

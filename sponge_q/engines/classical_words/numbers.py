"""From the weights of a game's branches to its numbers at the run's sizes.

All runs together have probability 1, and each weight is exact or too small. So what the weights
lack of 1 bounds all that was left out.
"""

from collections import Counter
from fractions import Fraction
from functools import cache

from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.storage import MAX_FRACTION_BITS
from sponge_q.words.forms import Forms
from .weights import Leaves, WordWeight

ORDERS_OF_PRECISION = 6


def estimates_of(leaves: Leaves, forms: Forms) -> list[Estimate]:
    """The estimates of P[accept], P[Bad] and P[both]."""
    widths, sizes, events = forms.widths, forms.sizes, leaves.events()
    longest = max((weight.degree for weight in events[-1]), default=0) * max(widths)
    quotient = cache(lambda weight: WordWeight.quotient(weight, sizes))
    if leaves.is_whole and longest < MAX_FRACTION_BITS // 3:
        exact = cache(lambda weight: Fraction(*quotient(weight)))
        *masses, total = (
            sum((n * exact(w) for w, n in one.items()), Fraction(0)) for one in events
        )
        assert total == 1, "the branches of a game must add up to 1"
        return list(map(exactly, masses))

    places = ORDERS_OF_PRECISION * max(widths) + 64
    divided = cache(lambda weight: divmod(quotient(weight)[0] << places, quotient(weight)[1]))

    def rounded_down(event: Counter[WordWeight]) -> Fraction:
        parts = (n * divided(w)[0] + n * divided(w)[1] // quotient(w)[1] for w, n in event.items())
        return Fraction(sum(parts), 1 << places)

    *masses, total = map(rounded_down, events)
    assert total <= 1, "the branches of a game must add up to at most 1"
    # The value is the probability among the runs that were followed.
    return [Estimate(low / (total or 1), low, low + 1 - total, exact=total == 1) for low in masses]

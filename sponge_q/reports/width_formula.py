"""A probability as a function of several widths, each with a symbol of its own."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import prod
from operator import mul
from typing import Any, NamedTuple

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import sympy
from sponge_q.construction.primitives import MAX_PART_BITS
from .formula import AnyFormula, as_text
from .numbers import printable_number
from .quotient import MOST_POWER, TERMS_IN_A_TABLE
from .reach import Reach, Widths


class WidthTerm(NamedTuple):
    """`coefficient` times these powers of the symbols."""

    powers: tuple[int, ...]
    coefficient: int


@dataclass(frozen=True, repr=False)
class WidthFormula(AnyFormula):
    """A quotient of two polynomials. The symbol N64 is the number of values of a 64-bit part.

    Parts of one width share a symbol, a part that the code slices has one for each slice, and a
    part of up to 8 bits is a plain number. A run with no wider part has no formula. A width may
    vary if the construction has fields of that value, and changing them leaves the first branches
    of each game as they are. Otherwise the report says that the formula holds at that width "only".

    Attributes:
        widths: those of the run, in rising order. They name the symbols.
        spans: for each, the other widths that it may be given.
        remainder: k if terms of degree k or more in the symbols' inverses are left out.
    """

    widths: tuple[int, ...]
    top: tuple[WidthTerm, ...]
    bottom: tuple[WidthTerm, ...]
    spans: tuple[Widths, ...]
    remainder: int | None
    reach: Reach | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        lengths = {len(self.spans), *(len(term.powers) for term in (*self.top, *self.bottom))}
        if lengths != {len(self.widths)} or not any(term.coefficient for term in self.bottom):
            raise InputError("a formula needs a power of each symbol, and a denominator")
        for bits in self.widths:
            whole_number("a formula's width", bits, 1, MAX_PART_BITS)
        for power in (power for term in (*self.top, *self.bottom) for power in term.powers):
            whole_number("an exponent", power, 0, MOST_POWER)

    @property
    def least_capacity(self) -> int:  # type: ignore[override]
        """The least width of the widest part."""
        return self.spans[-1].least

    def holds_at(self, *widths: int) -> bool:  # type: ignore[override]
        """Whether it speaks of these widths, one for each symbol."""
        return len(widths) == len(self.spans) and all(map(Widths.__contains__, self.spans, widths))

    def at(self, *widths: int) -> Fraction:
        """The absolute value without the remainder. It takes a width for each symbol, in order."""
        widths = tuple(whole_number("a width", bits, 1, MAX_PART_BITS) for bits in widths)
        if not self.holds_at(*widths):
            raise InputError(
                f"the formula takes a width for each of its symbols: {self.described_spans()}",
                advice="run the games at other sizes",
            )
        top, bottom = (
            sum(k << sum(map(mul, powers, widths)) for powers, k in part)
            for part in (self.top, self.bottom)
        )
        return printable_number(abs(Fraction(top, bottom)))  # type: ignore[no-any-return]

    def described_spans(self) -> str:
        """Each symbol with the widths that it may be given."""
        return ", ".join(
            f"N{bits} {'from ' * (not span.most)}{span}"
            for bits, span in zip(self.widths, self.spans, strict=True)
        )

    @property
    def expression(self) -> Any:
        """The SymPy expression, without the remainder."""
        quotient = self._sum(self.top) / self._sum(self.bottom)
        return sympy.factor(quotient) if self.remainder is None else sympy.expand(quotient)

    @property
    def leading_term(self) -> Any:
        """The largest term over the largest term at the run's widths, for SymPy."""
        top, bottom = (sorted(part, key=self._size)[-1:] for part in (self.top, self.bottom))
        return self._sum(top) / self._sum(bottom)

    def latex(self) -> str:
        """The expression in LaTeX, without dollar signs."""
        return super().latex() + self._order(" + O(N_{{{}}}^{{-{}}})")

    def abridged(self) -> str:
        count = len(self.top) + len(self.bottom)
        return str(self) if count <= TERMS_IN_A_TABLE else f"(a formula with {count} terms)"

    def __repr__(self) -> str:
        return (as_text(self.expression) + self._order(" + O(N{}^(-{}))")).removeprefix("0 + ")

    def _order(self, form: str) -> str:
        return "" if self.remainder is None else form.format(self.widths[0], self.remainder)

    def _size(self, term: WidthTerm) -> int:
        return abs(term.coefficient) << sum(map(mul, term.powers, self.widths))

    def _sum(self, terms: Any) -> Any:
        symbols = [sympy.Symbol(f"N{bits}") for bits in self.widths]
        return sympy.Add(*(k * prod(map(pow, symbols, powers)) for powers, k in terms))

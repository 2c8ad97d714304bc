"""A probability in powers of sqrt(N) and sqrt(R), where N = 2^c and R = 2^r."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import sympy
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.words.words import MOST_ENUMERATED_BITS
from .formula import AnyFormula, as_text
from .numbers import printable_number
from .reach import Reach, Widths

MOST_POWER = 10_000
ROUNDED_DIGITS = 6
TERMS_IN_A_TABLE = 5


class Power(NamedTuple):
    """numerator / denominator, times these powers of sqrt(N), sqrt(R) and sqrt(2)."""

    root_n: int
    root_r: int
    root_2: int
    numerator: int
    denominator: int

    @property
    def coefficient(self) -> Fraction:
        return Fraction(self.numerator, self.denominator)


@dataclass(frozen=True, repr=False)
class Expansion(AnyFormula):
    """The whole polynomial, or its leading orders.

    Each power has a `coefficient`, `root_n`, `root_r` and `root_2`, and a report's table shows the
    first five. Leading orders hold only while what they leave out stays small. If that may hold a
    power of 1/R, the rate must keep a share of the capacity, as in "1, and 2c". If it may hold the
    size of another wide word, the capacity cannot grow. `at` refuses a value above 1.

    In the quantum games a function is tried at other sizes up to its first `run`. But a circuit is
    built for one size, so its formulas assume that it keeps its shape: the same queries and layers,
    with the widest word of each part grown. A number that depends on some other width, such as that
    of a 256-bit digest, has no formula. The range is cut:

    - to the run's own rate, by a rate of up to 8, or a message or a digest of more than 8 bits;
    - to that rate and wider ones, by a shorter message or digest;
    - to a part's own size, if its widest word is not more than three times the next, or not the
      only one above 8 bits, or if one word is in two places; likewise by a register that no query
      touches, about as wide as that part, whose size is written as N or R;
    - to sizes of the same parity, by a sign from every qubit of a word, as Z gives on all ones;
    - to the run's own sizes, by another phase from every qubit of a word, under a control;
    - to those and narrower ones, by an outcome that is compared with a constant too wide for it.

    Attributes:
        powers: the largest first.
        remainder: k if O(N^(-k/4)) is left out, and None if nothing is.
        is_rounded: whether the gates' angles made coefficients that are good to 12 digits only.
        rate: that of the run.
        least_capacity: the least c at which it holds.
    """

    powers: tuple[Power, ...]
    remainder: int | None
    is_rounded: bool
    rate: int
    least_capacity: int
    reach: Reach | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("least_capacity", "rate"):
            whole_number(name, getattr(self, name), 1, MAX_PART_BITS)
        for power in self.powers:
            whole_number("a coefficient's denominator", power.denominator, 1)
            for exponent in (*power[:3], self.remainder or 0):
                whole_number("an exponent", exponent, -MOST_POWER, MOST_POWER)

    def at(self, capacity: int, rate: int | None = None) -> Fraction:
        """The absolute value without the remainder. Outside its reach it refuses.

        An irrational value is good to 19 digits or more.
        """
        self._reach.check(capacity, rate := self.rate if rate is None else rate)
        value = abs(signed_value(self, int(capacity), int(rate)))
        if self.remainder is not None and value > 1:
            raise InputError(f"the leading orders are no probability at capacity {capacity}")
        return printable_number(value)  # type: ignore[no-any-return]

    @property
    def _reach(self) -> Reach:
        # Earlier releases stored no reach. Up to this rate they wrote R as a plain number.
        rates = Widths.only(self.rate) if self.rate <= MOST_ENUMERATED_BITS else Widths()
        return self.reach or Reach(Widths(self.least_capacity), rates)

    @property
    def expression(self) -> Any:
        """The SymPy expression in the symbols N and R, without the remainder."""
        return sympy.Add(*self._terms())

    @property
    def leading_term(self) -> Any:
        """The largest term, for SymPy. It is 0 if only the remainder is known."""
        return sympy.Add(*self._terms()[:1])

    def latex(self) -> str:
        """The expression in LaTeX, without dollar signs."""
        return self._joined(map(sympy.latex, self._terms()), "O(N^{{{}}})")

    def abridged(self) -> str:
        terms = list(map(as_text, self._terms()))
        if (hidden := len(terms) - TERMS_IN_A_TABLE) > 1:
            terms[TERMS_IN_A_TABLE:] = [f"({hidden} more terms)"]
        return self._joined(terms, "O(N^({}))")

    def __repr__(self) -> str:
        return self._joined(map(as_text, self._terms()), "O(N^({}))")

    def _joined(self, terms: Iterable[str], order: str) -> str:
        rest = [] if self.remainder is None else [order.format(Fraction(-self.remainder, 4))]
        return " + ".join([*terms, *rest]).replace("+ -", "- ").replace("-  ", "- ") or "0"

    def _terms(self) -> list[Any]:
        n, r, half = sympy.Symbol("N"), sympy.Symbol("R"), sympy.Rational(1, 2)
        coefficients: dict[Any, Any] = {}
        for power in self.powers:
            number = sympy.Rational(*power[3:]) * 2 ** (half * power.root_2)
            if self.is_rounded and power.denominator >> 20:
                number = number.evalf(ROUNDED_DIGITS)
            monomial = n ** (half * power.root_n) * r ** (half * power.root_r)
            coefficients[monomial] = coefficients.get(monomial, 0) + number
        return [number * monomial for monomial, number in coefficients.items()]


def signed_value(formula: Expansion, capacity: int, rate: int) -> Fraction:
    powers = formula.powers
    terms = ((p.coefficient, p.root_n * capacity + p.root_r * rate + p.root_2) for p in powers)
    return sum_of_roots(terms)[0]


def sum_of_roots(terms: Iterable[tuple[Fraction, int]]) -> tuple[Fraction, Fraction]:
    """The sum of each number times sqrt(2) to its power, and how far off that can be."""
    parts = [Fraction(0), Fraction(0)]
    for number, power in terms:
        parts[power % 2] += number * Fraction(2) ** (power // 2)
    rational, roots = parts
    # |a + b sqrt(2)| is at least about 1 / (its denominator squared), so these bits are enough.
    bits = 64 + 2 * max(part.bit_length() for one in parts for part in one.as_integer_ratio())
    root_2 = Fraction(isqrt(2 << 2 * bits), 1 << bits) if roots else 0
    return rational + roots * root_2, abs(roots) / (1 << bits)

"""A classical probability as a function of N = 2^c and R = 2^r."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import sympy
from sponge_q.construction.primitives import MAX_PART_BITS
from .formula import AnyFormula
from .numbers import printable_number
from .reach import Reach

MOST_POWER = 1000
TERMS_IN_A_TABLE = 12


class QuotientTerm(NamedTuple):
    """`coefficient` times these powers of N and R."""

    n: int
    r: int
    coefficient: int


@dataclass(frozen=True, repr=False)
class Quotient(AnyFormula):
    """A quotient of two polynomials. That of an advantage has the sign of the run's sizes.

    Attributes:
        capacity, rate: those of the run.
        least_capacity, least_rate: the least at which it holds.
    """

    top: tuple[QuotientTerm, ...]
    bottom: tuple[QuotientTerm, ...]
    capacity: int
    rate: int
    least_capacity: int
    least_rate: int
    reach: Reach | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("capacity", "rate", "least_capacity", "least_rate"):
            whole_number(name, getattr(self, name), 1, MAX_PART_BITS)
        for term in (*self.top, *self.bottom):
            for power in term[:2]:
                whole_number("an exponent", power, 0, MOST_POWER)
        if not self.denominator[0]:
            raise InputError("a formula needs a denominator that is not 0")

    def at(self, capacity: int, rate: int | None = None) -> Fraction:
        """The absolute value, by default at the run's rate. Outside its reach it refuses."""
        self._reach.check(capacity, rate := self.rate if rate is None else rate)
        c, r, parts = int(capacity), int(rate), (self.top, self.bottom)
        value = Fraction(*(sum(k << i * c + j * r for i, j, k in part) for part in parts))
        return printable_number(abs(value))  # type: ignore[no-any-return]

    @property
    def numerator(self) -> tuple[int, ...]:
        """The coefficients at the run's rate, from the highest power of N down."""
        return self._in_n(self.top)

    @property
    def denominator(self) -> tuple[int, ...]:
        return self._in_n(self.bottom)

    @property
    def expression(self) -> Any:
        """The SymPy expression in `sympy.Symbol("N")` and `sympy.Symbol("R")`."""
        return sympy.factor(_sum_of(self.top) / _sum_of(self.bottom))

    @property
    def leading_term(self) -> Any:
        """The largest term over the largest term at the run's sizes, for SymPy."""

        def largest(terms: tuple[QuotientTerm, ...]) -> Any:
            return _sum_of(sorted(terms, key=self._size)[-1:])

        return largest(self.top) / largest(self.bottom)

    def abridged(self) -> str:
        count = len(self.top) + len(self.bottom)
        return str(self) if count <= TERMS_IN_A_TABLE else f"(a quotient with {count} terms)"

    def _size(self, term: QuotientTerm) -> int:
        return abs(term.coefficient) << term.n * self.capacity + term.r * self.rate

    def _in_n(self, terms: tuple[QuotientTerm, ...]) -> tuple[int, ...]:
        powers = range(max((term.n for term in terms), default=0), -1, -1)
        return tuple(sum(k << r * self.rate for n, r, k in terms if n == power) for power in powers)


def _sum_of(terms: Any) -> Any:
    symbols = sympy.Symbol("N"), sympy.Symbol("R")
    return sympy.Add(*(k * symbols[0] ** n * symbols[1] ** r for n, r, k in terms))

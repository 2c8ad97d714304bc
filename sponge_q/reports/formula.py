"""A probability as a function of N = 2^c."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from typing import Any, TypeVar

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import sympy
from sponge_q.construction.primitives import MAX_PART_BITS
from .numbers import printable_number
from .reach import Reach, Widths

SomeFormula = TypeVar("SomeFormula", bound="AnyFormula")


class AnyFormula(ABC):
    """What the formulas of the classical and of the quantum games share.

    Attributes:
        reach: the sizes at which it holds. None in a report from before release 0.6.0.
    """

    least_capacity: int
    reach: Reach | None

    def holds_at(self, capacity: int, rate: int | None = None) -> bool:
        """Whether it speaks of these sizes. The rate is by default that of the run."""
        reach = self._reach
        return not reach.fault(capacity, rate or getattr(self, "rate", reach.rates.least))

    @property
    def _reach(self) -> Reach:
        return self.reach or Reach(
            Widths(self.least_capacity), Widths(getattr(self, "least_rate", 1))
        )

    @abstractmethod
    def at(self, capacity: int) -> Fraction: ...

    @property
    @abstractmethod
    def expression(self) -> Any: ...

    @property
    @abstractmethod
    def leading_term(self) -> Any: ...

    def latex(self) -> str:
        """The expression in LaTeX, without dollar signs."""
        return str(sympy.latex(self.expression))

    def __repr__(self) -> str:
        return as_text(self.expression)

    def abridged(self) -> str:
        """The text that a table shows."""
        return str(self)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


@dataclass(frozen=True, repr=False)
class Formula(AnyFormula):
    """A quotient of two polynomials in N, given by their coefficients from the highest power down.

    A number that depends on the rate has a `Quotient`. If branches were not played, or the degree
    is above 24, it has an `Expansion`.

    A formula's range is in the report's table, as "2", "2 to 512", "1088 only" or "2, even". It
    starts where the graph cannot saturate, the code's constants fit and stay different, and an
    advantage in N alone keeps its sign. The widest slice of each part is taken to grow, and all
    else to be fixed. To test that, a function's first 24 branches, and those of your own classical
    simulators, are played at three other sizes: one of the other parity, and the ends of the
    ranges. Where the moves differ, each side of each range is tried, and one that fails is cut back
    to the run's own size. So a digest of 1,024 bits has formulas for its own rate only, and one of
    256 bits for every rate from 256 on. A length or a slice that occurs only in a later branch
    fixes its part, and a long constant there keeps its part from shrinking.

    There is no formula if the code acts otherwise at both neighbouring capacities, if the graph
    saturates, or if outer and inner parts are mixed. With enumerated outer parts, a formula below c
    = 64 comes from a second pass at c = 64; it is left out, with a note, if that pass fails or
    contradicts the numbers. At r = c, a draw with no label may be of either part, so the formulas
    come from a second pass at r + 1.

    Attributes:
        least_capacity: the least c at which it holds.
    """

    numerator: tuple[int, ...]
    denominator: tuple[int, ...]
    least_capacity: int
    reach: Reach | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        whole_number("least_capacity", self.least_capacity, 1, MAX_PART_BITS)
        if not (self.numerator and self.denominator and self.denominator[0]):
            raise InputError("a formula needs a numerator, and a denominator that is not 0")

    def at(self, capacity: int) -> Fraction:
        """The value at this capacity and the run's rate. Outside its reach it refuses."""
        self._reach.check(capacity, self._reach.rates.least)
        size = 1 << int(capacity)
        value = Fraction(polynomial_at(self.numerator, size), polynomial_at(self.denominator, size))
        return printable_number(value)  # type: ignore[no-any-return]

    @property
    def expression(self) -> Any:
        """The SymPy expression in `sympy.Symbol("N")`."""
        n = sympy.Symbol("N")
        return sympy.factor(
            polynomial_at(self.numerator, n) / sympy.S(polynomial_at(self.denominator, n))
        )

    @property
    def leading_term(self) -> Any:
        """The term that dominates for large N, for SymPy."""
        power = sympy.Symbol("N") ** (len(self.numerator) - len(self.denominator))
        return sympy.Rational(self.numerator[0], self.denominator[0]) * power


def reach_of(formula: AnyFormula) -> Reach:
    """The sizes at which it holds, even if it is from a release that stored none."""
    return formula._reach


def narrowed(formula: SomeFormula, capacities: Widths, rates: Widths) -> SomeFormula:
    old = formula._reach
    reach = replace(
        old,
        capacities=old.capacities.within(capacities.least, capacities.most),
        rates=old.rates.within(rates.least, rates.most),
    )
    least = {"least_capacity": reach.capacities.least, "least_rate": reach.rates.least}
    changes = {name: bits for name, bits in least.items() if hasattr(formula, name)}
    return replace(formula, reach=reach, **changes)  # type: ignore[type-var]


def polynomial_at(coefficients: tuple[int, ...], value: int) -> int:
    return reduce(lambda total, coefficient: total * value + coefficient, coefficients)


def as_text(expression: Any) -> str:
    return str(expression).replace("**", "^")

"""Quantum Games 1-5, and what the proof claims of them."""

from collections.abc import Callable
from fractions import Fraction
from math import sqrt
from sys import float_info

from sponge_q import Bound, Game, Hop, Proof, QuantumSimulator, RandomTable, Setting
from .classical_proof import ZERO, below_saturation
from .quantum import S2, S3, S4, OuterS3, OuterS4, RootedS3, RootedS4

_Number = Fraction | float


def f_quantum(at: Setting) -> _Number:
    """fQ(q): a float, or a fraction where no float can hold it."""
    return _number(_f_quantum(at))


def _f_quantum(at: Setting) -> Fraction:
    return Fraction(7 * at.cost * (at.cost + 1), 2**at.sponge.capacity)


def _number(value: Fraction) -> _Number:
    return float(value) if not value or float_info.min <= value <= float_info.max else value


def _root(value: Fraction) -> Fraction:
    """The square root to a float's precision, at any size."""
    scale = Fraction(2) ** ((value.numerator.bit_length() - value.denominator.bit_length()) // 2)
    return Fraction(sqrt(value / scale**2)) * scale


def _in_range_of_f_quantum(at: Setting) -> bool:
    # The paper says q in O(2^(c/3)); the constant 1 is ours.
    return below_saturation(at) and at.cost**3 <= 1 << at.sponge.capacity


def _closed(formula: str, value: Callable[[Setting], Fraction]) -> Bound:
    return Bound(formula, lambda at: _number(value(at)), in_range=_in_range_of_f_quantum)


def _measured(formula: str, find_in: int, value: Callable[[Setting], _Number]) -> Bound:
    return Bound(formula, value, event_in=find_in, in_range=below_saturation)


def _one_way_to_hiding(at: Setting, find: _Number) -> Fraction:
    return _root((at.cost + 1) * Fraction(find))


def _almost_identical(games: tuple[int, int]) -> Hop:
    return Hop(
        games,
        _measured(f"4 P[Find in {games[0]}]", games[0], lambda at: 4 * at.event),
        closed_form=_closed("4 fQ(q)", lambda at: 4 * _f_quantum(at)),
        equal_until_bad=True,
    )


def _proof(name: str, find: str, s3: type[QuantumSimulator], s4: type[QuantumSimulator]) -> Proof:
    return Proof(
        name=name,
        description=f"The paper's quantum Games 1-5, with Find as in {find}.",
        games=(
            Game(1, "sponge", RandomTable(stand_in=2)),
            Game(2, "sponge", S2),
            Game(3, "sponge", s3),
            Game(4, "sponge", s4),
            Game(5, "random oracle", s4),
        ),
        hops=(
            Hop((1, 2), ZERO, closed_form=ZERO),
            Hop(
                (2, 3),
                _measured(
                    "sqrt((q+1) P[Find in 3])",
                    3,
                    lambda at: _number(_one_way_to_hiding(at, at.event)),
                ),
                closed_form=_closed(
                    "sqrt((q+1) fQ(q))", lambda at: _one_way_to_hiding(at, _f_quantum(at))
                ),
            ),
            _almost_identical((3, 4)),
            _almost_identical((4, 5)),
        ),
        total=_closed(
            "8 fQ(q) + sqrt((q+1) fQ(q))",
            lambda at: 8 * _f_quantum(at) + _one_way_to_hiding(at, _f_quantum(at)),
        ),
        event="Find",
        event_games=(3, 4, 5),
        event_bounds=(
            _closed("fQ(q)", _f_quantum),
            Bound(
                "296 q^2/2^c",
                lambda at: _number(Fraction(296 * at.cost**2, 2**at.sponge.capacity)),
                in_range=below_saturation,
            ),
        ),
        notes=(
            "fQ(q) = 7q(q+1)/2^c. A bound other than 0 is out of range for q >= 2^c, and one with "
            "fQ for q > 2^(c/3). The paper gives no constant there; this one is ours.",
        ),
    )


QUANTUM = _proof("quantum", "its Find lemma", S3, S4)
QUANTUM_ROOTED = _proof("quantum-rooted", "its pseudocode", RootedS3, RootedS4)
QUANTUM_OUTER = _proof(
    "quantum-outer", "its Find lemma, and on the outer database too", OuterS3, OuterS4
)

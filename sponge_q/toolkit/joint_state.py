"""The pure state of an adversary's wires and an oracle's register."""

from __future__ import annotations

from cmath import isfinite
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import copy
from math import fsum, sqrt
from numbers import Complex
from typing import NamedTuple, TypeVar

import cirq

from sponge_q.common.checks import brief, instance_of, one_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.engines.quantum.program.layout import Layout
from sponge_q.oracles.relations import Database
from sponge_q.toolkit.engine.evolution import Entries, Terms, evolve
from sponge_q.toolkit.engine.program import ChangeView
from sponge_q.toolkit.oracles.bases import PICTURES, Picture, View
from sponge_q.toolkit.oracles.distributions import Distribution
from .state_text import state_as_text

NORM_TOLERANCE = 1e-10
# Below this, rounding would be a visible part of a state that is scaled back to norm 1.
LEAST_PROBABILITY = 1e-12
TERMS_SHOWN = 24

Key = TypeVar("Key", bound=Hashable)


class Term(NamedTuple):
    """One basis state: a digit for each wire, and the oracle's entries from input to value."""

    amplitude: complex
    digits: tuple[int, ...]
    database: Database


class JointState:
    """A sum of `Term`s of norm 1. Terms on the same basis state add up. Methods return new states.

    Samp leads from the unprepared picture to the standard one, and the QFT on to the Fourier one. A
    database prints as `{input: value}`, without padding, and a whole table as a list of values.
    Build a state from terms `(amplitude, digits, database)` to compare with, or as the `start` of
    `simulate`.

    Attributes:
        wires: the adversary's wires, then those of `log`.
        log: the qubits that hold a punctured oracle's postponed measurements, in order.
        compressed: whether the oracle's register is a database, or the whole table.
        picture: the basis of its values: "unprepared", "standard" or "fourier".
    """

    def __init__(
        self,
        distribution: Distribution,
        wires: Iterable[cirq.Qid],
        terms: Iterable[tuple[complex, Sequence[int], Database]],
        *,
        picture: Picture = "unprepared",
        compressed: bool = True,
    ) -> None:
        instance_of("distribution", distribution, Distribution)
        one_of("picture", picture, PICTURES)
        self.distribution = distribution
        self.wires = tuple(wires)
        self.log: tuple[cirq.Qid, ...] = ()
        self._view = View(bool(compressed), picture)
        if len({wire for wire in self.wires if isinstance(wire, cirq.Qid)}) != len(self.wires):
            raise InputError(f"wires must be distinct qubits or qudits, not {brief(self.wires)}")
        self._terms = self._summed(terms)

    @property
    def picture(self) -> Picture:
        return self._view.picture

    @property
    def compressed(self) -> bool:
        return self._view.compressed

    @property
    def terms(self) -> list[Term]:
        """The terms in the order of their digits, then of their entries."""
        return [Term(self._terms[key], key[0], dict(key[1])) for key in sorted(self._terms)]

    def amplitude(self, digits: Sequence[int], database: Database) -> complex:
        """The amplitude of one basis state. `digits` has a value for each of `wires`."""
        return self._terms.get(self._key(digits, database), 0j)

    def in_picture(self, picture: Picture, *, limits: Limits | None = None) -> JointState:
        """The same state in another basis."""
        return self._in_view(View(self.compressed, picture), limits)

    def decompress(
        self, picture: Picture = "fourier", *, limits: Limits | None = None
    ) -> JointState:
        """Dec: the same state over the whole table."""
        return self._in_view(View(False, picture), limits)

    def compress(
        self, picture: Picture = "unprepared", *, limits: Limits | None = None
    ) -> JointState:
        """The inverse of `decompress`."""
        return self._in_view(View(True, picture), limits)

    def probabilities(self, *wires: cirq.Qid) -> dict[tuple[int, ...], float]:
        """The outcomes of measuring `wires`."""
        places = self._places(wires)
        return self._marginal(lambda digits, _: tuple(digits[place] for place in places))

    def database_probabilities(self) -> dict[Entries, float]:
        """The outcomes of measuring the oracle's register in this picture, as sorted pairs."""
        return self._marginal(lambda _, entries: entries)

    def given(self, outcomes: Mapping[cirq.Qid, int]) -> JointState:
        """The state after measuring some wires, if they show these digits."""
        instance_of("outcomes, from wire to digit,", outcomes, Mapping)
        wanted = list(zip(self._places(outcomes), outcomes.values(), strict=True))
        kept = {
            key: amplitude
            for key, amplitude in self._terms.items()
            if all(key[0][place] == digit for place, digit in wanted)
        }
        norm = _norm(kept.values())
        if norm**2 < LEAST_PROBABILITY:
            raise InputError(
                f"{brief(dict(outcomes))} has probability {norm**2:.0e}, too little to condition on"
            )
        return self._with({key: amplitude / norm for key, amplitude in kept.items()}, self._view)

    def distance(self, other: JointState, *, limits: Limits | None = None) -> float:
        """The Euclidean norm of the difference, once `other` is in this picture and wire order."""
        instance_of("the other state", other, JointState)
        if (other.distribution, other.compressed) != (self.distribution, self.compressed):
            raise InputError(
                "states are compared over the same distribution, and both compressed or both "
                "not; use decompress() on one"
            )
        if set(other.wires) != set(self.wires):
            differing = sorted(set(other.wires) ^ set(self.wires))
            raise InputError(f"only one of the states has the wires {brief(differing)}")
        places, difference = other._places(self.wires), defaultdict(complex, self._terms)
        for (digits, entries), amplitude in other._in_view(self._view, limits)._terms.items():
            difference[tuple(digits[place] for place in places), entries] -= amplitude
        return _norm(difference.values())

    def to_text(self, most: int | None = TERMS_SHOWN) -> str:
        """The `most` largest terms, or all, and the probability of those left out."""
        most = len(self) if most is None else whole_number("most", most, 1)
        return state_as_text(self._terms, self.wires, self.distribution, self._view, most)

    def __str__(self) -> str:
        return self.to_text()

    __repr__ = __str__

    def __len__(self) -> int:
        return len(self._terms)

    def _with(self, terms: Terms, view: View) -> JointState:
        state = copy(self)
        state._terms, state._view = terms, view
        return state

    def _in_view(self, view: View, limits: Limits | None) -> JointState:
        one_of("picture", view.picture, PICTURES)
        if view == self._view:
            return self
        layout = Layout()
        registers = [layout.place([wire]) for wire in self.wires]
        terms = evolve(
            self._terms,
            [ChangeView(self._view, view)],
            self.distribution,
            checked_limits(limits),
            words=layout.words,
            before=registers,
            after=registers,
        )
        return self._with(terms, view)

    def _places(self, wires: Iterable[cirq.Qid]) -> list[int]:
        for wire in wires:
            one_of("wire", wire, self.wires)
        return [self.wires.index(wire) for wire in wires]

    def _marginal(self, outcome: Callable[[tuple[int, ...], Entries], Key]) -> dict[Key, float]:
        weights: defaultdict[Key, float] = defaultdict(float)
        for key in sorted(self._terms):
            weights[outcome(*key)] += abs(self._terms[key]) ** 2
        return dict(weights)

    def _summed(self, terms: Iterable[tuple[complex, Sequence[int], Database]]) -> Terms:
        summed: defaultdict[tuple[tuple[int, ...], Entries], complex] = defaultdict(complex)
        for term in terms:
            is_term = isinstance(term, Sequence) and len(term) == 3
            if not (is_term and isinstance(term[0], Complex) and isfinite(term[0])):
                raise InputError(f"a term is (amplitude, digits, database), not {brief(term)}")
            summed[self._key(*term[1:])] += complex(term[0])
        norm = _norm(summed.values())
        if abs(norm - 1) > NORM_TOLERANCE:
            raise InputError(f"a state must have norm 1, and these terms have {norm!r}")
        return {key: amplitude for key, amplitude in summed.items() if amplitude}

    def _key(self, digits: Sequence[int], database: Database) -> tuple[tuple[int, ...], Entries]:
        if not isinstance(digits, Iterable) or len(digits := tuple(digits)) != len(self.wires):
            raise InputError(
                f"digits must list one for each of the {len(self.wires)} wires, not {brief(digits)}"
            )
        checked = tuple(
            whole_number(f"the digit on {wire}", digit, 0, wire.dimension - 1)
            for wire, digit in zip(self.wires, digits, strict=True)
        )
        return checked, self.distribution._checked_entries(database)


def _norm(amplitudes: Iterable[complex]) -> float:
    return sqrt(fsum(abs(amplitude) ** 2 for amplitude in amplitudes))

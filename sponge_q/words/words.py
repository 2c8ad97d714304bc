"""Integers made of unknown words. Code can XOR, slice and compare them.

A comparison asks a `Decider`, which runs the code once for each answer. Any other use needs the
value itself, so all values are tried if they are few, and otherwise the code is refused.
"""

from __future__ import annotations

import operator
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Number, Real
from typing import Any, NamedTuple

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import DistinguisherError, InputError
from .forms import BIT, Forms, StartAgain, set_bits
from .hashing import current_listener, report_hash
from .signals import Signal, no_signal_lost

MOST_ENUMERATED_BITS = 8
HASH_OF_UNKNOWN = 0x5BD1E9955BD1E99
COMPARISONS_PER_LOOK = 23

_DECIDER: ContextVar[Decider | None] = ContextVar("the decider of this run", default=None)
current_decider = _DECIDER.get


class CutNeeded(StartAgain):
    """The words of the sort `args[0]` must be split, after each number of bits in `args[1]`."""


class JoinNeeded(StartAgain):
    """The two sorts in `args` have one width, and must become one sort."""


class WordRefused(Signal):
    """Code tried `args[0]` on an unknown word."""


class OpaqueError(DistinguisherError, InputError):
    """Code needs more of a value than words can give. Users see this in place of `WordRefused`."""


class UnknownOrder(Signal):
    """Two walks are equally short, and which comes first is no equation."""


class Piece(NamedTuple):
    """A word that stands `shift` bits above the low end of an integer."""

    shift: int
    sort: int
    form: int


class Decider(ABC):
    """Answers the comparisons of one run of some code.

    Attributes:
        constants: the plain integers that this run was given beside its words.
        comparisons: how often this run has used `==` on a word.
        caches: what each function with a functools cache has returned in this run.
    """

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self.constants, self.comparisons = {0}, 0

    @abstractmethod
    def are_zero(self, forms: Sequence[int]) -> bool: ...

    def note_too_wide(self) -> None:  # noqa: B027
        """A word was compared with an integer that it could equal only if it were wider."""

    def find(self, key: Any, others: Sequence[Any]) -> int | None:
        """The index of the one of `others` that equals `key`."""
        return _index_of(key, others)

    def contains(self, key: Any, others: Sequence[Any]) -> bool:
        """The code does not learn which one equals `key`, so one run may stand for each of them."""
        return self.find(key, others) is not None

    @contextmanager
    def running(self) -> Iterator[None]:
        token, self.caches, self.comparisons = _DECIDER.set(self), dict[object, Any](), 0
        try:
            with no_signal_lost():
                yield
        finally:
            _DECIDER.reset(token)

    def number(self, sorts: Sequence[int], forms: Sequence[int]) -> Any:
        """These words side by side, the most significant first. A plain int if all are known."""
        pieces, shift = [], 0
        for sort, form in zip(reversed(sorts), reversed(forms), strict=True):
            pieces.append(Piece(shift, sort, form))
            shift += self.forms.widths[sort]
        return self._of(pieces, 0)

    def _of(self, pieces: Iterable[Piece], known: int) -> Any:
        forms, unknown, mask = self.forms, [], 0
        for shift, sort, form in pieces:
            if not form >> forms.shift:
                known ^= form and forms.constant_in(form) << shift
                continue
            covered = (1 << forms.widths[sort]) - 1 << shift
            if overlap := known & covered:
                form, known = form ^ forms.constant(overlap >> shift), known ^ overlap
            unknown.append(Piece(shift, sort, form))
            mask |= covered
        if unknown:
            return Word(self, tuple(unknown), known, mask)
        self.constants.add(known)
        return known


def is_on_words() -> bool:
    """Whether the calling code is being run on unknown words."""
    return _DECIDER.get() is not None


def find_equal(key: Any, others: Sequence[Any]) -> int | None:
    """`Decider.find` of the current run."""
    decider = _DECIDER.get()
    return decider.find(key, others) if decider else _index_of(key, others)


def is_among(key: Any, others: Sequence[Any]) -> bool:
    """`Decider.contains` of the current run."""
    decider = _DECIDER.get()
    return decider.contains(key, others) if decider else key in others


def _index_of(key: Any, others: Sequence[Any]) -> int | None:
    return next((index for index, other in enumerate(others) if other == key), None)


def is_less(one: Any, other: Any) -> bool:
    """Compare as `<` does, but raise `UnknownOrder` where that is refused."""
    try:
        return bool(one < other)
    except WordRefused:
        raise UnknownOrder from None


def number_or_word(name: str, value: Any, high: int | None = None) -> int:
    """Check a whole number from 0. A `Word` that fits stays unknown."""
    if type(value) is Word and (
        high is None or 0 <= value.known | value.mask <= high or value.is_draw_up_to(high)
    ):
        return value  # type: ignore[return-value]
    return whole_number(name, value, 0, high)


def plain_if_few_bits(value: Any) -> Any:
    """A word of a few single bits becomes a plain integer."""
    is_small = type(value) is Word and value.mask.bit_count() <= MOST_ENUMERATED_BITS
    return operator.index(value) if is_small and not value.wide_bits else value


def forms_of(value: Any, sorts: Sequence[int], forms: Forms) -> tuple[int, ...]:
    """The inverse of `Decider.number`, for a value that fits."""
    pieces, known = (value.own_pieces, value.known) if type(value) is Word else ((), value)
    by_shift, found, shift = {piece.shift: piece for piece in pieces}, [], 0
    for sort in reversed(sorts):
        form = forms.constant(known >> shift & (1 << forms.widths[sort]) - 1)
        for piece in pieces:
            _check_aligned(piece, Piece(shift, sort, 0), forms)
        found.append(by_shift[shift].form if shift in by_shift else form)
        shift += forms.widths[sort]
    return tuple(reversed(found))


def _check_aligned(one: Piece, other: Piece, forms: Forms) -> None:
    """Two pieces that overlap must be of one sort, and in one place."""
    if one[:2] == other[:2]:
        return
    for cut, by in ((one, other), (other, one)):
        top = cut.shift + forms.widths[cut.sort]
        ends = by.shift, by.shift + forms.widths[by.sort]
        if inside := [top - end for end in ends if cut.shift < end < top]:
            raise CutNeeded(cut.sort, inside)
    if one.shift == other.shift:
        raise JoinNeeded(one.sort, other.sort)


def _remembered(operation: Callable[[Word, Any], Any]) -> Callable[[Word, Any], Any]:
    """Most of a classical run repeats an earlier one, on the very same words.

    Only for an operation that compares nothing when its operand is an integer.
    """

    def method(self: Word, other: Any) -> Any:
        if type(other) is not int:
            return operation(self, other)
        if (result := self._results.get(key := (operation, other))) is None:
            result = self._results[key] = operation(self, other)
        return result

    return method


class Word:
    """The integer `known`, with unknown pieces in the bits of `mask`."""

    __slots__ = ("_decider", "_results", "known", "mask", "pieces")
    __array_ufunc__ = None

    def __init__(self, decider: Decider, pieces: tuple[Piece, ...], known: int, mask: int) -> None:
        self._decider, self.pieces, self.known, self.mask = decider, pieces, known, mask
        self._results: dict[object, Any] = {}

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Code that tests for an int must take the branch that it takes on real values."""
        return int

    @property
    def own_pieces(self) -> tuple[Piece, ...]:
        if self._decider is not _DECIDER.get():
            deed = "be kept from one run for a later one, in state that they share"
            raise WordRefused(deed) if is_on_words() else OpaqueError(f"a word cannot {deed}")
        return self.pieces

    @property
    def wide_bits(self) -> int:
        """How many of its unknown bits are in words of several bits."""
        return self.mask.bit_count() - sum(piece.sort == BIT for piece in self.pieces)

    def is_draw_up_to(self, high: int) -> bool:
        """Whether it is one unchanged draw, from a sort that has no value above `high`."""
        (shift, sort, form), *others = self.pieces
        is_unchanged = not (shift or others or self.known) and form.bit_count() == 1
        return is_unchanged and self._decider.forms.sizes[sort] <= high + 1

    @_remembered
    def __xor__(self, other: Any) -> Any:
        if type(other) is not Word:
            return self._decider._of(self.own_pieces, self.known ^ operator.index(other))
        if id(other) not in self._results:  # It is held too, so that its id stays its own.
            self._results[id(other)] = self._xor_with_word(other), other
        return self._results[id(other)][0]

    def _xor_with_word(self, other: Word) -> Any:
        pieces = {piece.shift: piece for piece in self.own_pieces}
        for piece in other.own_pieces:
            mine = pieces.get(piece.shift)
            if mine and mine.sort == piece.sort:
                pieces[piece.shift] = Piece(mine.shift, mine.sort, mine.form ^ piece.form)
                continue
            for mine in self.pieces:
                _check_aligned(mine, piece, self._decider.forms)
            pieces[piece.shift] = piece
        return self._decider._of(sorted(pieces.values()), self.known ^ other.known)

    @_remembered
    def __and__(self, other: Any) -> Any:
        mask, kept = operator.index(other), []
        for piece in self.own_pieces:
            width = self._decider.forms.widths[piece.sort]
            bits = mask >> piece.shift & (1 << width) - 1
            if changes := (bits ^ bits >> 1) & (1 << width - 1) - 1:
                raise CutNeeded(piece.sort, [width - 1 - bit for bit in set_bits(changes)])
            kept += [piece] * bool(bits)
        return self._decider._of(kept, self.known & mask)

    def __or__(self, other: Any) -> Any:
        if self._is_apart_from(other):
            return self ^ other
        return self & ~(number := operator.index(other)) ^ number

    def __add__(self, other: Any) -> Any:
        return self ^ other if self._is_apart_from(other) else operator.index(self) + other

    @_remembered
    def __lshift__(self, bits: Any) -> Any:
        return self._moved(bits := operator.index(bits), self.known << bits)

    @_remembered
    def __rshift__(self, bits: Any) -> Any:
        high = self & -1 << (bits := operator.index(bits))
        return high._moved(-bits, high.known >> bits) if type(high) is Word else high >> bits

    def __mul__(self, other: Any) -> Any:
        bits = _exponent_of(other)
        return operator.index(self) * other if bits is None else self << bits

    def __divmod__(self, other: Any) -> Any:
        if (bits := _exponent_of(other)) is None:
            return divmod(operator.index(self), other)
        return self >> bits, self & other - 1

    def __floordiv__(self, other: Any) -> Any:
        return divmod(self, other)[0]

    def __mod__(self, other: Any) -> Any:
        return divmod(self, other)[1]

    __rxor__, __rand__, __ror__, __radd__, __rmul__ = __xor__, __and__, __or__, __add__, __mul__

    def gap_to(self, other: Any) -> Any:
        """What is 0 where the two are equal."""
        if type(other) is int and other > self.known | self.mask:
            self._decider.note_too_wide()
        return self ^ other

    def __eq__(self, other: Any) -> Any:
        if type(other) is Word or type(other) is int or isinstance(other, Integral):
            decider = self._decider
            decider.comparisons += 1
            if not decider.comparisons % COMPARISONS_PER_LOOK and (listener := current_listener()):
                listener.on_comparison(sys._getframe(1))
            return other is self or not self.gap_to(other)
        if isinstance(other, Real):
            return other % 1 == 0 and self == int(other)  # type: ignore[call-overload]
        if isinstance(other, Number) or hasattr(other, "__array__"):
            return operator.index(self) == other
        return NotImplemented

    def __bool__(self) -> bool:
        zeros = [piece.form for piece in self.own_pieces]
        return bool(self.known) or not self._decider.are_zero(zeros)

    def __lt__(self, other: Any) -> bool:
        """It is answered if the range of this word, one bit or a test for equality settles it."""
        if type(other) is Word and type(gap := self ^ other) is int:
            return gap != 0 and not self >> gap.bit_length() - 1 & 1
        least, most = self.known, self.known | self.mask
        if type(other) is int and not least + 1 < other < most:
            if other in (least + 1, most):
                return bool(self == least if other == least + 1 else self != most)
            return other > most
        return self != other and bool(operator.index(self) < other)

    def __le__(self, other: Any) -> bool:
        return self < other + 1 if type(other) is int else self == other or self < other

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __ge__(self, other: Any) -> bool:
        return not self < other

    def __hash__(self) -> int:
        """Words share one hash, so a set compares them, unless one equals a listed integer."""
        if not self.wide_bits:
            return hash(operator.index(self))
        keys = (key for key in report_hash() if key & ~self.mask == self.known)
        return next((hash(key) for key in keys if self == key), HASH_OF_UNKNOWN)

    def __index__(self) -> int:
        if self.wide_bits > MOST_ENUMERATED_BITS:
            raise WordRefused("be ordered, used in arithmetic or turned into text")
        decider, value = self._decider, self.known
        for shift, sort, form in self.own_pieces:
            decider.forms.enumerated.add(sort)
            last, constant = (1 << decider.forms.widths[sort]) - 1, decider.forms.constant
            equal = (one for one in range(last) if decider.are_zero([form ^ constant(one)]))
            value |= next(equal, last) << shift
        return value

    def __repr__(self) -> str:
        is_running = self._decider is _DECIDER.get()
        return repr(operator.index(self)) if is_running else "<an unknown word>"

    def __format__(self, style: str) -> str:
        return format(operator.index(self), style)

    def __copy__(self, *memo: object) -> Word:
        return self

    __deepcopy__ = __copy__

    def __reduce_ex__(self, protocol: object) -> Any:
        """Outside a run it pickles as a plain object, so that a user's cache can reach a worker."""
        return (int, (operator.index(self),)) if self._decider is _DECIDER.get() else (object, ())

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(0, name):
            raise AttributeError(f"'int' object has no attribute {name!r}")
        return getattr(operator.index(self), name)

    def _moved(self, bits: int, known: int) -> Any:
        pieces = [Piece(shift + bits, sort, form) for shift, sort, form in self.own_pieces]
        return self._decider._of(pieces, known)

    def _is_apart_from(self, other: Any) -> bool:
        """Whether no bit can be 1 in both, so that OR and + are XOR."""
        bits = other.known | other.mask if type(other) is Word else other
        return type(bits) is int and not bits & (self.known | self.mask)


def _exponent_of(value: object) -> int | None:
    is_power = type(value) is int and value > 0 and value.bit_count() == 1
    return value.bit_length() - 1 if is_power else None  # type: ignore[attr-defined]


def _on_its_value(name: str) -> Callable[..., Any]:
    def method(self: Word, *others: Any) -> Any:
        plain = (operator.index(other) if type(other) is Word else other for other in others)
        return getattr(operator.index(self), name)(*plain)

    return method


for _name in (
    *("sub", "rsub", "truediv", "rtruediv", "pow", "rpow", "rfloordiv", "rmod", "rdivmod"),
    *("rlshift", "rrshift", "neg", "pos", "abs", "invert", "int", "float", "round", "trunc"),
):
    setattr(Word, f"__{_name}__", _on_its_value(f"__{_name}__"))

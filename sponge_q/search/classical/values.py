"""The words that stand for a search's names in a user's code, and integers to check them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from random import Random
from typing import Any, TypeVar

from sponge_q.engines.on_words.declarations import MAX_CONSTANTS
from sponge_q.user_code.failures import USER_FAILURES
from sponge_q.words.forms import Forms
from sponge_q.words.signals import Signal, no_signal_lost
from sponge_q.words.words import Decider, Word, WordRefused, forms_of
from .naming import Naming, Point, add_value
from .patterns import InnerLabel, mapped

T = TypeVar("T")
TOO_MANY_CONSTANTS = f"meet more than {MAX_CONSTANTS} constants"
INNER, OUTER, UNREAD_OUTER, UNREAD_STATE = range(1, 5)
# The variables are the coordinates of an outer part, then one for `unread`, then the inner values.
MOST_COORDINATES = 64


class NewConstants(Signal):
    """A run met the inner parts `args[0]`. Every draw must branch on them, so all starts again."""


class XorNeeded(Signal):
    """The code XORs inner parts, which labels that only differ cannot follow."""


class NotLinear(Signal):
    """The code does more with wide outer parts than XOR and compare them. `args[0]` says what."""


class Values(Decider):
    """Each variable is independent of the others and of the constants, so no open test holds."""

    def __init__(self, naming: Naming) -> None:
        construction, self.naming = naming.construction, naming
        rate, capacity = construction.rate, construction.capacity
        widths = 1, capacity, rate - naming.plain_bits, rate, rate + capacity
        sizes = 2, construction.inner_count, *(1 << width for width in widths[2:])
        super().__init__(Forms(widths, 2 * MAX_CONSTANTS, sizes))
        self._first_inner = self.forms.shift + MOST_COORDINATES + 1
        self._labels = {constant: label for label, constant in enumerate(naming.constants)}
        self._noticed: set[int] = set()
        self._states: dict[Point, Any] = {}
        self._points: dict[int, tuple[Word, Point]] = {}
        self.unread, self._wide_outer = cache(self._unread), cache(self._new_wide_outer)

    def run(self, code: Callable[[], T], blame: Callable[[BaseException], BaseException]) -> T:
        """`blame` turns a failure of the code into the error to raise."""
        try:
            with self.running():
                return code()
        except USER_FAILURES as error:
            raise blame(error) from error
        finally:
            # With a constant left out, the run may have been one that cannot occur.
            if 0 < len(self._noticed) <= MAX_CONSTANTS:
                raise NewConstants(self._noticed)

    def state(self, outer: int, label: int) -> Any:
        if (state := self._states.get((outer, label))) is None:
            high = self.outer(outer) << self.naming.construction.capacity
            state = self._states[outer, label] = high | self._inner(label)
            if type(state) is Word:
                self._points[id(state)] = state, (outer, label)
        return state

    def outer(self, name: int) -> Any:
        return self._wide_outer(name) if self.naming.is_wide else name

    def _new_wide_outer(self, name: int) -> Any:
        coordinates, own = divmod(name, 1 << self.naming.plain_bits)
        if coordinates >> MOST_COORDINATES:
            raise NotLinear(f"draws more than {MOST_COORDINATES} outer parts")
        return (
            self.number([OUTER], [coordinates << self.forms.shift]) << self.naming.plain_bits | own
        )

    def point(self, state: Any) -> Point:
        """The inverse of `state`."""
        if (known := self._points.get(id(state))) is None:
            outer, inner = self.naming.construction.split(state)
            known = state, (self.name_of(outer), self._label_of(inner))
            if type(state) is Word:  # Words remember what is computed from them, so they recur.
                self._points[id(state)] = known
        return known[1]

    def name_of(self, outer: Any) -> int:
        """The inverse of `outer`."""
        if not self.naming.is_wide:
            if type(outer) is Word:
                raise WordRefused("be used as an outer part")
            return int(outer)
        high, own = divmod(outer, 1 << self.naming.plain_bits)
        (form,) = forms_of(high, [OUTER], self.forms)
        return self._coordinates(form) << self.naming.plain_bits | int(own)

    def pattern_of(self, data: Any) -> Any:
        """`data` with an `InnerLabel` for each unknown value."""

        def named(leaf: Any) -> Any:
            if type(leaf) is not Word:
                return leaf
            outer, label = self.point(leaf)
            if outer:
                raise WordRefused("be searched inside a whole state")
            return InnerLabel(label)

        return mapped(data, named)

    def filled_in(self, pattern: Any) -> Any:
        return mapped(pattern, lambda x: self.state(0, x.label) if type(x) is InnerLabel else x)

    def comparable(self, pattern: Any) -> Any:
        """Integers cannot be told from labels' values, so a check on them fills the labels in."""
        return pattern

    def are_zero(self, forms: Any) -> bool:
        for form in forms:
            if not (variables := form >> self._first_inner):
                self._coordinates(form)
            elif self.naming.follows_xor or variables.bit_count() == 1:
                self._label_of_constant(form)
            elif variables.bit_count() > 2 or self.forms.constant_in(form):
                raise XorNeeded
        return False

    def _unread(self, label: int | None) -> Any:
        """A state that the code may pass on, but not look at, beyond an inner part with `label`."""
        variable = [self.forms.variable(MOST_COORDINATES)]
        if label is None:
            return self.number([UNREAD_STATE], variable)
        outer = self.number([UNREAD_OUTER], variable)
        return outer << self.naming.construction.capacity | self._inner(label)

    def _inner(self, label: int) -> Any:
        constants = self.naming.constants
        if self.naming.follows_xor:
            variables, index = divmod(label, len(constants))
        else:
            variables, index = (0, label) if label < len(constants) else (1 << label, 0)
        form = variables << self._first_inner | self.forms.constant(constants[index])
        return self.number([INNER], [form])

    def _label_of(self, inner: Any) -> int:
        (form,) = forms_of(inner, [INNER], self.forms)
        variables = form >> self._first_inner
        if self.naming.follows_xor or not variables:
            return variables * len(self._labels) + self._label_of_constant(form)
        if form.bit_count() > 1:
            raise XorNeeded
        return variables.bit_length() - 1

    def _label_of_constant(self, form: int) -> int:
        """A new constant is noticed, and given the label 0."""
        constant = self.forms.constant_in(form)
        if constant not in self._labels and constant < self.forms.sizes[INNER]:
            self._noticed.add(constant)
            if len(self._noticed) > MAX_CONSTANTS:
                raise WordRefused(TOO_MANY_CONSTANTS)
        return self._labels.get(constant, 0)

    def _coordinates(self, form: int) -> int:
        if form >> self.forms.shift + MOST_COORDINATES:
            raise WordRefused("be read")  # Only `unread` comes here.
        if self.forms.constant_in(form):
            raise NotLinear("treats some outer part apart")
        return form >> self.forms.shift


class Integers(Values):
    """Random inner parts in place of words. Names of outer parts serve as their values."""

    def __init__(self, naming: Naming, rng: Random) -> None:
        self.naming, self._rng, self._inners = naming, rng, list(naming.constants)
        self._noticed, self._points = set(), {}

    @contextmanager
    def running(self) -> Iterator[None]:
        with no_signal_lost():
            yield

    def state(self, outer: int, label: int) -> Any:
        construction, inners = self.naming.construction, self._inners
        while label >= len(inners):
            if (new := self._rng.randrange(construction.inner_count)) not in inners:
                add_value(inners, new, self.naming.follows_xor)
        return outer << construction.capacity | inners[label]

    def outer(self, name: int) -> int:
        return name

    def name_of(self, outer: Any) -> int:
        return int(outer)

    comparable = Values.filled_in

    def _label_of(self, inner: int) -> int:
        return self._inners.index(inner)

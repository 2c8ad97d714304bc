"""Opaque inner values: code can test them for equality, and can learn nothing else."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Number
from typing import Any, NoReturn, Protocol

from sponge_q.common.errors import DistinguisherError, InputError

MAX_CONSTANTS = 200
ADVICE = "use the sample method, or exact at a small capacity"

_IN_SYMBOLIC_RUN = ContextVar("in a symbolic run", default=False)
is_in_symbolic_run = _IN_SYMBOLIC_RUN.get


class OpaqueError(DistinguisherError, InputError):
    """Code needs more of an inner value than which others it equals."""


class SteeringError(OpaqueError):
    """Code may be steered by the type or the hash of an inner value."""


class StateSizes(Protocol):
    @property
    def rate(self) -> int: ...

    @property
    def capacity(self) -> int: ...

    @property
    def outer_count(self) -> int: ...

    @property
    def inner_count(self) -> int: ...


class Unknowns:
    """Makes the opaque values. Each differs from all others, and from every one of `constants`.

    They are valid only inside `running`. One that a cache keeps beyond it equals nothing.

    Attributes:
        noticed: further constants that were met. A run that meets one is void.
        hashed: the labels of the values that were hashed.
        hashed_as: by label, an inner value whose hash to take.
    """

    def __init__(self, sizes: StateSizes, constants: Sequence[int] = (0,)) -> None:
        self.rate, self.capacity = sizes.rate, sizes.capacity
        self.outer_count, self.inner_count = sizes.outer_count, sizes.inner_count
        self.mask = (1 << sizes.capacity) - 1
        self.constants = tuple(constants)
        self.noticed: set[int] = set()
        self.hashed: set[int] = set()
        self.hashed_as: Mapping[int, int] = {}
        self.on_hash: Callable[[], None] | None = None
        self._abort: Callable[[Exception], NoReturn] | None = None
        self._labels = {constant: label for label, constant in enumerate(self.constants)}
        self._made: dict[tuple[int, int], Opaque] = {}

    @contextmanager
    def running(self, abort: Callable[[Exception], NoReturn]) -> Iterator[None]:
        """`abort` ends the run with an error."""
        self._abort, token = abort, _IN_SYMBOLIC_RUN.set(True)
        try:
            yield
        finally:
            self._abort = None
            _IN_SYMBOLIC_RUN.reset(token)

    def state(self, outer: int, label: int) -> Any:
        """The state with this outer part and inner label. The first labels are the constants."""
        if label < len(self.constants):
            return outer << self.capacity | self.constants[label]
        if (outer, label) not in self._made:
            self._made[outer, label] = Opaque(self, outer, label)
        return self._made[outer, label]

    def parts(self, state: Any) -> tuple[int, int]:
        """The inverse of `state`. A new constant is noticed, and given the label 0."""
        if type(state) is Opaque:
            if state._unknowns is not self:
                state._refuse()
            return state._outer, state._label
        outer, inner = divmod(operator.index(state), self.mask + 1)
        self.notice(inner)
        return outer, self._labels.get(inner, 0)

    def notice(self, state: int) -> None:
        """Record an integer state whose inner part may have been compared with an opaque value."""
        inner = state & self.mask
        if self._abort and inner not in self._labels and inner < self.inner_count:
            self.noticed.add(inner)
            if len(self.noticed) + len(self.constants) > MAX_CONSTANTS:
                self.refuse(f"meet more than {MAX_CONSTANTS} constants")

    @property
    def met_new_constants(self) -> bool:
        return 0 < len(self.noticed) <= MAX_CONSTANTS - len(self.constants)

    def refuse(self, action: str) -> NoReturn:
        if self._abort is None:
            raise opaque_error("be kept from one run for a later one")
        self._abort(opaque_error(action))


def opaque_error(action: str, kind: type[OpaqueError] = OpaqueError) -> OpaqueError:
    reason = f"the symbolic method's inner values are opaque, and cannot {action}"
    return kind(reason, advice=ADVICE)


class Opaque:
    """The integer `outer << capacity | inner`, for an unknown inner part.

    An operator works if its result does not depend on that part, or only passes it on.
    """

    __slots__ = ("_key", "_label", "_outer", "_unknowns")
    __array_ufunc__ = None

    def __init__(self, unknowns: Unknowns, outer: int, label: int) -> None:
        self._unknowns, self._outer, self._label = unknowns, outer, label
        self._key = object()  # Stands for it in an `inner_dict`.

    def _with_outer(self, outer: int) -> Any:
        return self._unknowns.state(outer, self._label)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Code that tests for an int must take the branch that it takes on real values."""
        return int

    def __eq__(self, other: object) -> bool:
        if type(other) is Opaque:
            return self is other
        if isinstance(other, Integral):
            if int(other) >> self._unknowns.capacity == self._outer:
                self._unknowns.notice(int(other))
            return False
        if self._unknowns._abort and (isinstance(other, Number) or hasattr(other, "__array__")):
            self._refuse()
        return NotImplemented

    def __hash__(self) -> int:
        unknowns = self._unknowns
        if unknowns.on_hash:
            unknowns.on_hash()
        unknowns.hashed.add(self._label)
        if self._label not in unknowns.hashed_as:
            return -(self._outer << 24) - self._label - (1 << 50)
        return hash(self._outer << unknowns.capacity | unknowns.hashed_as[self._label])

    def __bool__(self) -> bool:
        return True  # 0 is always among the constants.

    def __lt__(self, other: object) -> bool:
        return self._outer < self._outer_of_sibling(other)

    def __rshift__(self, bits: Any) -> int:
        spare = operator.index(bits) - self._unknowns.capacity
        return self._outer >> spare if spare >= 0 else self._refuse()

    def __and__(self, other: Any) -> Any:
        outer, low = divmod(operator.index(other), self._unknowns.mask + 1)
        return (
            self._with_outer(self._outer & outer) if low == self._unknowns.mask else self._refuse()
        )

    def __xor__(self, other: Any) -> Any:
        if type(other) is Opaque:
            return (self._outer ^ self._outer_of_sibling(other)) << self._unknowns.capacity
        return self._with_outer(self._outer ^ self._outer_only(other))

    def __or__(self, other: Any) -> Any:
        return self._with_outer(self._outer | self._outer_only(other))

    def __divmod__(self, other: Any) -> tuple[int, Any]:
        return (
            (self._outer, self._with_outer(0)) if self._outer_only(other) == 1 else self._refuse()
        )

    __rand__, __rxor__, __ror__ = __and__, __xor__, __or__

    def __copy__(self, *memo: object) -> Opaque:
        return self

    __deepcopy__ = __copy__

    def __reduce_ex__(self, protocol: object) -> Any:
        """Outside a run it pickles as a plain object, so that a user's cache can reach a worker."""
        return self._refuse() if self._unknowns._abort else (object, ())

    def __repr__(self) -> str:
        if self._unknowns._abort:
            self._unknowns.refuse("be turned into text")
        return "<an opaque value>"

    def __format__(self, style: str) -> str:
        return repr(self)

    def __getattr__(self, name: str) -> Any:
        if hasattr(0, name):
            self._refuse()
        raise AttributeError(f"'int' object has no attribute {name!r}")

    def _outer_only(self, other: Any) -> int:
        outer, low = divmod(operator.index(other), self._unknowns.mask + 1)
        return self._refuse() if low or outer >> self._unknowns.rate else outer

    def _outer_of_sibling(self, other: object) -> int:
        if type(other) is Opaque and other._with_outer(0) is self._with_outer(0):
            return other._outer
        self._refuse()

    def _refuse(self, *operands: object) -> NoReturn:
        self._unknowns.refuse("be ordered or used in arithmetic")


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "lshift"):
    setattr(Opaque, f"__{_name}__", Opaque._refuse)
    setattr(Opaque, f"__r{_name}__", Opaque._refuse)
for _name in (
    *("rrshift", "rdivmod", "le", "gt", "ge", "neg", "pos", "abs", "invert"),
    *("index", "int", "float", "round", "trunc"),
):
    setattr(Opaque, f"__{_name}__", Opaque._refuse)

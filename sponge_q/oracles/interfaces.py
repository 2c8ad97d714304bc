"""What a distinguisher that is a function is given."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, cast

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import cirq
from sponge_q.common.limits import over_limit
from sponge_q.construction.base import Construction, Primitive, name_of
from sponge_q.construction.scheme import Calls
from sponge_q.construction.sponge import Sponge, checked_blocks
from sponge_q.construction.variants import message_of
from .coins import Coins, distinguishers_coin

if TYPE_CHECKING:
    from sponge_q.circuits.distinguisher import Measurements


class Aborted(BaseException):
    """Ends a run. It is no Exception, so that a distinguisher's `except` cannot swallow it."""


class DigestBlocks(tuple[int, ...]):
    """It equals a list or a tuple of the same blocks. No comparison with it is false by mistake."""

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int | str):
            raise InputError(
                "private_blocks gives a sequence of blocks, which never equals an integer or a "
                "string; compare it with a list, or take its block [0]"
            )
        return isinstance(other, list | tuple) and list(self) == list(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


class Interface:
    """A player's own coins, and the record of its run. Subclasses add the queries."""

    def __init__(self, coins: Coins, query_limit: int) -> None:
        self._coins = coins
        self._query_limit = query_limit
        self._cost = self._coin_count = 0
        self._failure: Exception | None = None
        self._transcript: list[object] = []

    def coin(self, n: int) -> int:
        """A uniform integer from 0 to n - 1. It costs nothing."""
        n = whole_number("coin's n, the number of outcomes,", n, 1)
        self._coin_count += 1
        if self._coin_count > self._query_limit:
            self._stop(f"drew more than {self._query_limit:,} coins")
        value = distinguishers_coin(self._coins, n)
        self._transcript += (n,), value
        return value

    def _spend(self, calls: int) -> None:
        self._cost += calls
        if self._cost > self._query_limit:
            self._stop(f"passed the query limit of {self._query_limit:,} calls")

    def _stop(self, reason: str) -> NoReturn:
        self._abort(over_limit("queries", f"the distinguisher {reason}", "make it stop sooner"))

    def _abort(self, failure: Exception) -> NoReturn:
        """End the run with an error that is not the distinguisher's to catch."""
        self._failure = self._failure or failure
        raise Aborted


def account_of(interface: Interface) -> tuple[Exception | None, int, int, list[object]]:
    """What ended its run, if anything did; its cost; its number of coins; and its transcript."""
    return interface._failure, interface._cost, interface._coin_count, interface._transcript


class Oracles(Interface, ABC):
    """The two interfaces of the game being played, and the distinguisher's own coins.

    A distinguisher takes this object and returns a bit: a bool, or the integer 0 or 1. It is called
    afresh for every run, so it must take all randomness from `coin`, and keep nothing between
    calls. So must a simulator, and a circuit's `accept`. Every method looks for breaches:

    - Other randomness: `random` and `numpy.random` are watched, runs are repeated, and equal
      answers must lead to equal moves. An exact method stops with an error, and a sample gets an
      assumption.
    - State between runs: the code's globals, class attributes, defaults, closures and objects are
      compared before and after. `functools.cache` does not count. The error or an assumption names
      the variable, in later calls too.
    - The order of a set of strings, which differs in each process: the first 20,000 lines that run
      in code with sets are traced. An assumption names the function. Use `sorted`.

    These can escape: outside randomness that almost never changes a move, state in a file or inside
    an installed library, and a set's order that is taken on import, on a rare branch or under a
    debugger.
    """

    def __init__(self, sponge: Construction, coins: Coins, query_limit: int) -> None:
        super().__init__(coins, query_limit)
        self.sponge = cast(Sponge, sponge)

    @property
    def construction(self) -> Any:
        """The same as `sponge`, for code about another construction."""
        return self.sponge

    @property
    def primitive(self) -> Primitive:
        """`public` and `inverse` as one object, for a construction's `real_answer`."""
        return _PublicPrimitive(self)

    @cached_property
    def primitives(self) -> Calls:
        """The public primitives by name, as in `primitives.p(x)` and `primitives.p.inverse(y)`.

        Each query costs 1.
        """
        raise AttributeError(self._not_declared("primitives", "public(outer, inner)"))

    @abstractmethod
    def public(self, outer: int, inner: int) -> tuple[int, int]:
        """The outer and inner parts of the internal function's answer. Costs 1."""

    @abstractmethod
    def private(self, message: str, output_bits: int) -> str:
        """The digest of `message`.

        Costs the padded blocks plus the output blocks, less 1; twice that in the quantum games.
        """

    def private_blocks(
        self, blocks: Iterable[int], output_blocks: int = 1, *, output_bits: int | None = None
    ) -> Sequence[int]:
        """The blocks of the digest, from the blocks of a padded message.

        `sponge.blocks` and `sponge.pad_blocks` pad a message. `output_bits` may stand in place of
        `output_blocks`, and the digest is then cut as by `sponge.cut`.

        It refuses blocks that no message pads to. The digest equals a list or a tuple of the same
        blocks, and comparing it with an integer or a string is an error.
        """
        self._require_sponge()
        count = whole_number("output_blocks", output_blocks, 1)
        if output_bits is None:
            output_bits = count * self.sponge.rate
        elif count != 1:
            raise InputError("give output_blocks or output_bits, not both")
        bits = whole_number("the output length", output_bits, 1)
        return DigestBlocks(self._private_blocks(checked_blocks(self.sponge, blocks), bits))

    def private_query(self, *query: Any) -> Any:
        """The private interface of any construction. The sponge's is `private_blocks`."""
        return self.private_blocks(*query)

    def private_inverse(self, *query: Any) -> Any:
        """The inverse of `private_query`, where the ideal counterpart is declared to have one."""
        raise InputError(self._not_declared("private_inverse", "private_query(...)"))

    def _not_declared(self, name: str, instead: str) -> str:
        return (
            f"oracles.{name} is for games over named primitives, and these play the "
            f"{name_of(self.construction)} on states; use oracles.{instead}"
        )

    def _require_sponge(self) -> None:
        if not isinstance(self.construction, Sponge):
            raise InputError(
                f"{name_of(self.construction)} is no sponge; ask it with oracles.private_query(...)"
            )

    def _private_blocks(self, blocks: list[int], output_bits: int) -> list[int]:
        if (message := message_of(self.sponge, blocks)) is None:
            raise not_padded(self.sponge)
        digest, rate = self.private(message, output_bits), self.sponge.rate
        return [int(digest[start : start + rate], 2) for start in range(0, output_bits, rate)]

    @abstractmethod
    def inverse(self, outer: int, inner: int) -> tuple[int, int]:
        """The input that has this answer, in the games over a permutation. Costs 1."""

    @abstractmethod
    def run(self, *operations: cirq.OP_TREE) -> Measurements:
        """Play a circuit, or operations in the order given, in the quantum games.

        Qubits start at 0, and keep their state from one call to the next.

        The exact method runs the function once for each sequence of outcomes. The simulators serve
        as many output blocks as the longest private output in any run played. That is the
        conventions' L, and the report states it. A rare long digest, or another choice of games,
        can change it.
        """


class _PublicPrimitive:
    def __init__(self, oracles: Oracles) -> None:
        self._oracles = oracles

    def __call__(self, outer: int, inner: int, /) -> tuple[int, int]:
        return self._oracles.public(outer, inner)

    def inverse(self, outer: int, inner: int, /) -> tuple[int, int]:
        return self._oracles.inverse(outer, inner)


def not_padded(sponge: Sponge) -> InputError:
    return InputError(
        f"these blocks are no message padded by {sponge.padding}; pad them with "
        "sponge.pad_blocks, or test sponge.is_padded first"
    )


ClassicalDistinguisher = Callable[[Oracles], object]

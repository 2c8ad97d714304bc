"""What a classical distinguisher is given."""

from collections.abc import Callable
from typing import NoReturn

from sponge_q.checks import bit_string, whole_number
from sponge_q.construction.sponge import Sponge
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.simulator import Simulator


class QueryLimitReached(BaseException):
    """Not an Exception, so that a distinguisher's `except Exception` cannot keep it running."""


class Interface:
    """A player's own coins, and the record of its run. Subclasses add the queries."""

    def __init__(self, coins: Coins, query_limit: int) -> None:
        self._coins = coins
        self._query_limit = query_limit
        self._cost = self._coin_count = 0
        self._stopped = False
        self._transcript: list[tuple[object, object]] = []

    def coin(self, n: int) -> int:
        """A uniform integer from 0 to n - 1. It costs nothing."""
        n = whole_number("coin's n, the number of outcomes,", n, 1)
        self._coin_count += 1
        if self._coin_count > self._query_limit:
            self._stop(f"drew more than {self._query_limit:,} coins")
        value = self._coins.below(n, ("distinguisher",))
        self._transcript.append(((n,), value))
        return value

    def _spend(self, calls: int) -> None:
        self._cost += calls
        if self._cost > self._query_limit:
            self._stop(f"passed the query limit of {self._query_limit:,} calls")

    def _stop(self, reason: str) -> NoReturn:
        self._stopped = True
        raise QueryLimitReached(reason)


class Oracles(Interface):
    """The two interfaces of the game being played, and the distinguisher's own coins."""

    def __init__(
        self, simulator: Simulator, private_is_sponge: bool, coins: Coins, query_limit: int
    ) -> None:
        super().__init__(coins, query_limit)
        self.sponge: Sponge = simulator.sponge
        self._simulator = simulator
        self._private_is_sponge = private_is_sponge

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        """The outer and inner parts of the internal function's answer. Costs 1."""
        state = self.sponge.join(outer, inner)
        self._spend(1)
        answer = self._simulator.query(state)
        self._transcript.append((state, answer))
        return divmod(answer, 1 << self.sponge.capacity)

    def private(self, message: str, output_bits: int) -> str:
        """The digest of `message`. Costs the padded blocks plus the output blocks, less 1."""
        self._spend(self.sponge.calls(len(bit_string("the message", message)), output_bits))
        if self._private_is_sponge:
            digest = self.sponge.digest(self._simulator.query, message, output_bits)
        else:
            digest = self._simulator.random_oracle.digest(message, output_bits)
        self._transcript.append(((message, output_bits), digest))
        return digest


ClassicalDistinguisher = Callable[[Oracles], object]

"""Recording which query a function is making, without changing what it does."""

from collections.abc import Callable
from typing import Any, TypeVar

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.common.checks import brief
from sponge_q.oracles.interfaces import ClassicalDistinguisher, Oracles
from sponge_q.reports.numbers import short

T = TypeVar("T")


class QueryLog:
    """`number`, `interface` and `text` are those of the query being answered."""

    def __init__(self, after_query: Callable[[Any], None] = lambda result: None) -> None:
        self.number, self.interface, self.text = 0, "", ""
        self._after_query = after_query

    def following(self, distinguisher: ClassicalDistinguisher) -> ClassicalDistinguisher:
        """The same distinguisher, with its queries noted here."""
        return lambda oracles: distinguisher(_LoggedOracles(oracles, self))

    def ask(self, interface: str, query: Callable[..., T], /, *given: Any, **named: Any) -> T:
        arguments = [*map(_shown, given), *(f"{key}={_shown(named[key])}" for key in named)]
        shown = "..." if interface == "run" else ", ".join(arguments)
        self.number, self.interface, self.text = self.number + 1, interface, f"{interface}({shown})"
        try:
            result = query(*given, **named)
        except Exception:
            self.number -= 1  # It was refused, and the function may go on.
            raise
        self._after_query(result)
        return result


class _LoggedOracles(Oracles):
    def __init__(self, oracles: Oracles, log: QueryLog) -> None:
        self.sponge, self._oracles, self._log = oracles.sponge, oracles, log

    def coin(self, n: int) -> int:
        return self._oracles.coin(n)

    def public(self, *given: Any, **named: Any) -> tuple[int, int]:
        return self._log.ask("public", self._oracles.public, *given, **named)

    def private(self, *given: Any, **named: Any) -> str:
        return self._log.ask("private", self._oracles.private, *given, **named)

    def inverse(self, *given: Any, **named: Any) -> tuple[int, int]:
        return self._log.ask("inverse", self._oracles.inverse, *given, **named)

    def run(self, *operations: Any) -> Measurements:
        return self._log.ask("run", self._oracles.run, *operations)


def _shown(value: object) -> str:
    if isinstance(value, int):
        return short(value)
    return brief(value) if isinstance(value, str) or hasattr(value, "__index__") else "..."

"""Recording which query a function is making, without changing what it does."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.common.checks import brief
from sponge_q.construction.primitives import Parts
from sponge_q.construction.scheme import Calls, scheme_of
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.variants import is_on_bits
from sponge_q.oracles.interfaces import ClassicalDistinguisher, Oracles
from sponge_q.reports.numbers import short

MOST_PARTS = 8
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
        arguments = [*map(shown, given), *(f"{key}={shown(named[key])}" for key in named)]
        listed = "..." if interface == "run" else ", ".join(arguments)
        self.number, self.text = self.number + 1, f"{interface}({listed})"
        self.interface = interface.partition("_")[0]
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

    @cached_property
    def primitives(self) -> Calls:
        own = self._oracles.primitives

        def answer(name: str, is_inverse: bool, parts: Parts) -> Parts:
            found = self._log.ask(name, own[name].inverse if is_inverse else own[name], *parts)
            return found if isinstance(found, tuple) else (found,)

        return Calls(scheme_of(self.construction), answer, is_outsider=True)

    def private_inverse(self, *query: Any) -> Any:
        return self._log.ask("private_inverse", self._oracles.private_inverse, *query)

    def private_query(self, *query: Any) -> Any:
        if isinstance(self.construction, Sponge):
            return super().private_query(*query)
        return self._log.ask("private_query", self._oracles.private_query, *query)

    def _private_blocks(self, blocks: list[int], output_bits: int) -> list[int]:
        if is_on_bits(self.sponge):
            return super()._private_blocks(blocks, output_bits)
        ask = self._oracles.private_blocks
        return list(self._log.ask("private_blocks", ask, blocks, output_bits=output_bits))

    def inverse(self, *given: Any, **named: Any) -> tuple[int, int]:
        return self._log.ask("inverse", self._oracles.inverse, *given, **named)

    def run(self, *operations: Any) -> Measurements:
        return self._log.ask("run", self._oracles.run, *operations)


def shown(value: object) -> str:
    """A query's argument, or its answer."""
    if isinstance(value, int):
        return short(value)
    if isinstance(value, list | tuple):
        parts = [*map(shown, value[:MOST_PARTS]), *["..."] * (len(value) > MOST_PARTS)]
        return f"[{', '.join(parts)}]"
    is_plain = isinstance(value, str | bytes | None) or hasattr(value, "__index__")
    return brief(value) if is_plain else "..."

"""Repeating a run of the distinguisher on integers, to see whether it goes the same way."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.common.errors import DistinguisherError, SpongeQError
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.play import play_once
from sponge_q.oracles.coins import Coins, Label
from sponge_q.oracles.interfaces import Oracles
from sponge_q.words.points import Point


class Exchange(NamedTuple):
    """One call of the oracles or of the coins. A circuit's gates are not part of its question."""

    question: tuple[Any, ...]
    answer: Any


def goes_the_same_way(
    function: Callable[[Oracles], object],
    sponge: Sponge,
    exchanges: Sequence[Exchange],
    verdict: bool,
    point: Point,
) -> bool:
    oracles = _ScriptedOracles(sponge, exchanges, point)
    try:
        run = play_once(function, oracles, lambda: False, lambda: "replay")
    except SpongeQError:
        return False
    return run.accept == verdict and next(oracles.script, None) is None


class _ScriptedOracles(Oracles, Coins):
    def __init__(self, sponge: Sponge, exchanges: Sequence[Exchange], point: Point) -> None:
        super().__init__(sponge, self, len(exchanges))
        self.script, self._point = iter(exchanges), point

    def below(self, bound: int, label: Label = ()) -> int:
        return self._answer("coin", bound)  # type: ignore[no-any-return]

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        return self._answer("public", outer, inner)  # type: ignore[no-any-return]

    def private(self, message: str, output_bits: int) -> str:
        return self._answer("private", message, output_bits)  # type: ignore[no-any-return]

    def _private_blocks(self, blocks: list[int], output_bits: int) -> list[int]:
        return list(self._answer("blocks", tuple(blocks), output_bits))

    def inverse(self, outer: int, inner: int) -> tuple[int, int]:
        return self._answer("inverse")  # type: ignore[no-any-return]

    def run(self, *operations: Iterable[Any]) -> Measurements:  # type: ignore[override]
        return Measurements(dict(self._answer("run")))

    def _answer(self, *question: Any) -> Any:
        expected = next(self.script, None)
        if expected is None or self._point.plain(expected.question) != question:
            self._abort(DistinguisherError("it asked something else"))
        return self._point.plain(expected.answer)

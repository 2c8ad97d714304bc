"""Repeating a run of the distinguisher on integers, to see whether it goes the same way."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from sponge_q.circuits.distinguisher import Measurements
from sponge_q.common.errors import DistinguisherError, SpongeQError
from sponge_q.construction.signatures import Signature
from sponge_q.engines.classical.play import play_once
from sponge_q.engines.model.model import OracleModel
from sponge_q.engines.model.queries import QuantumOracles
from sponge_q.oracles.coins import Coins, Label
from sponge_q.oracles.interfaces import Oracles
from sponge_q.words.points import Point


class Exchange(NamedTuple):
    """One call of the oracles or of the coins. A circuit's gates are not part of its question."""

    question: tuple[Any, ...]
    answer: Any


def goes_the_same_way(
    function: Callable[[Oracles], object],
    model: OracleModel,
    exchanges: Sequence[Exchange],
    verdict: bool,
    point: Point,
) -> bool:
    oracles = _ScriptedOracles(model, exchanges, point)
    try:
        run = play_once(function, oracles, lambda: False, lambda: "replay")
    except SpongeQError:
        return False
    return run.accept == verdict and next(oracles.script, None) is None


class _ScriptedOracles(QuantumOracles, Coins):
    def __init__(self, model: OracleModel, exchanges: Sequence[Exchange], point: Point) -> None:
        super().__init__(model, self, len(exchanges))
        self.script, self._point = iter(exchanges), point

    def below(self, bound: int, label: Label = ()) -> int:
        return self._answer("coin", bound)  # type: ignore[no-any-return]

    def _ask(self, signature: Signature, source: int) -> Any:
        return self._answer(signature, source)

    def run(self, *operations: Iterable[Any]) -> Measurements:  # type: ignore[override]
        return Measurements(dict(self._answer("run")))

    def _answer(self, *question: Any) -> Any:
        expected = next(self.script, None)
        if expected is None or self._point.plain(expected.question) != question:
            self._abort(DistinguisherError("it asked something else"))
        return self._point.plain(expected.answer)

"""Asking a circuit's `accept` function about each outcome that occurs."""

from collections.abc import Callable, Sequence

import numpy as np

from sponge_q.circuits.distinguisher import Measurements, MissingKeyError
from sponge_q.common.checks import brief
from sponge_q.common.errors import DistinguisherError, InputError
from sponge_q.engines.quantum.program.records import Records
from sponge_q.engines.quantum.state.sparse import Mask, State
from sponge_q.user_code.failures import (
    USER_FAILURES,
    GlobalRandomness,
    as_verdict,
    describe_failure,
)

REMEMBERED_OUTCOMES = 1 << 16
CALLS_TO_SHOW_RANDOMNESS = 1000


def check_keys(accept: Callable[[Measurements], object], records: Records) -> None:
    """Find a mistyped key before any game is played. Other errors are ignored for now."""
    try:
        accept(records.measurements(0))
    except USER_FAILURES as error:
        if isinstance(error, MissingKeyError):
            raise InputError(describe_failure(error)) from error


def verdict_on(
    accept: Callable[[Measurements], object], outcomes: Measurements, place: str
) -> bool:
    try:
        return as_verdict(accept(outcomes))
    except USER_FAILURES as error:
        place += f", measurements {brief(outcomes)}"
        raise DistinguisherError(f"{describe_failure(error)} ({place})") from error


class Verdicts:
    def __init__(self, accept: Callable[[Measurements], object], records: Records) -> None:
        self._accept = accept
        self._records = records
        self._remembered: dict[int, bool] = {}
        check_keys(accept, records)

    def accepting(self, state: State, game: str) -> Mask:
        """The rows whose measurements are accepted. `game` is named in an error."""
        which, outcomes = state.values(self._records.register)
        return np.array(self._of_all(outcomes, game), bool)[which]

    def _of_all(self, outcomes: Sequence[int], game: str) -> list[bool]:
        if all(outcome in self._remembered for outcome in outcomes):
            return [self._remembered[outcome] for outcome in outcomes]
        randomness = GlobalRandomness()
        repeats = max(2, CALLS_TO_SHOW_RANDOMNESS // len(outcomes))
        verdicts = [self._of(outcome, repeats, game) for outcome in outcomes]
        if randomness.was_used():
            raise _unrepeatable()
        return verdicts

    def _of(self, outcome: int, repeats: int, game: str) -> bool:
        if outcome in self._remembered:
            return self._remembered[outcome]
        measurements = self._records.measurements(outcome)
        place = f"{game}, exact"
        verdict, *others = {verdict_on(self._accept, measurements, place) for _ in range(repeats)}
        if others:
            raise _unrepeatable()
        if len(self._remembered) < REMEMBERED_OUTCOMES:
            self._remembered[outcome] = verdict
        return verdict


def _unrepeatable() -> DistinguisherError:
    return DistinguisherError(
        "accept uses randomness or state of its own, so its runs cannot be counted exactly; "
        "measure a qubit for a coin"
    )

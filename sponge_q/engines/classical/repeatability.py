"""Detecting a distinguisher whose moves depend on more than its oracles' answers."""

from sys import getsizeof

from sponge_q.common.errors import (
    SpongeQError,
    UnrepeatableDistinguisherError,
    UnrepeatableSimulatorError,
)
from sponge_q.user_code.failures import GlobalRandomness
from .play import RunRecord

GLOBAL_RANDOMNESS = "or a simulator drew from the random or numpy.random module"


def unrepeatable_distinguisher(evidence: str, other_method: str = "") -> SpongeQError:
    return UnrepeatableDistinguisherError(
        f"the distinguisher {evidence}, so its runs cannot be counted exactly",
        advice="take all randomness from oracles.coin(n) and keep no state between runs"
        + other_method,
    )


def unrepeatable_simulator(game: int) -> SpongeQError:
    return UnrepeatableSimulatorError(
        f"the simulator of Game {game} acted differently on the same coins, so its runs cannot be "
        "counted exactly",
        advice="take all randomness from its coins, and keep no state between runs",
    )


class RepeatabilityCheck:
    """Remembers the distinguisher's next move after each view, across all runs and games.

    A view is the list of all answers so far. Views are numbered as the nodes of a trie.
    """

    BYTES_PER_VIEW = 200

    def __init__(self) -> None:
        self.bytes_held = 0
        self._views: dict[tuple[int, object], int] = {}
        self._moves: dict[int, object] = {}
        self._global_randomness = GlobalRandomness()

    def contradicts(self, run: RunRecord) -> bool:
        """Whether an earlier run with the same answers made another move. Remembers this run."""
        views, moves, view = self._views, self._moves, 0
        for question, answer in zip(run.transcript[::2], run.transcript[1::2], strict=True):
            if moves.setdefault(view, question) != question:
                return True
            new = len(views) + 1
            if (view := views.setdefault((view, answer), new)) == new:
                self.bytes_held += self.BYTES_PER_VIEW + _size(question) + _size(answer)
        verdict = "verdict", run.accept
        return moves.setdefault(view, verdict) != verdict

    def saw_global_randomness(self) -> bool:
        return self._global_randomness.was_used()


def _size(item: object) -> int:
    return getsizeof(item) + (sum(map(getsizeof, item)) if type(item) is tuple else 0)

"""What every engine is given, and how it answers."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import SpongeQError
from sponge_q.common.limits import Limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction
from sponge_q.games.forms import has_primitives
from sponge_q.games.game import Game, code_of
from sponge_q.games.proof import Proof
from sponge_q.user_code.watch import CodeWatch
from sponge_q.workers.scheduling import Workers
from .model.model import OracleModel
from .results import EngineResult
from .tally import Journal

DEFAULT_TRIALS = 20_000
JobKind = Literal["classical", "quantum circuit", "quantum function"]
"""A function in the classical games, or a circuit or a function in the quantum games."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to measure, as `run_games` describes. One of `trials` and `precision` is None."""

    method: str
    trials: int | None
    precision: float | None
    confidence: float
    seed: int | None
    limits: Limits


@dataclass(frozen=True, kw_only=True)
class Job:
    """One distinguisher against some games of a proof.

    Attributes:
        distinguisher: a `CircuitDistinguisher` or a function of `Oracles`, as `kind` says.
        model_of: describes a construction's oracles to the quantum engines.
        constants: those that its family declares with `sq.constants`.
        can_resume: whether counts in the journal are surely those of this same distinguisher.
        wants_whole: whether a run on words should try for more than the leading orders.
        on_states: whether games that have both forms are played on states.
    """

    distinguisher: Any
    construction: Construction
    proof: Proof
    games: Sequence[Game]
    options: Options
    model_of: Callable[[Construction, Sequence[Game]], OracleModel]
    constants: Sequence[int] = ()
    can_resume: bool = True
    wants_whole: bool = True
    on_states: bool = False
    workers: Workers = field(default_factory=Workers)
    progress: Progress = no_progress
    journal: Journal | None = None

    @cached_property
    def model(self) -> OracleModel:
        numbers = {getattr(game.public, "stand_in", None) for game in self.games}
        stand_ins = [game for game in self.proof.games if game.number in numbers]
        return self.model_of(self.construction, [*self.games, *stand_ins])

    @cached_property
    def has_primitives(self) -> bool:
        """Whether the games are over named primitives, and not on states."""
        return not self.on_states and has_primitives(self.proof.games, self.construction)

    @property
    def kind(self) -> JobKind:
        if isinstance(self.distinguisher, CircuitDistinguisher):
            return "quantum circuit"
        return "quantum function" if self.proof.is_quantum else "classical"

    @cached_property
    def sample_seed(self) -> int:
        """The seed that was given, or else a random one."""
        return secrets.randbits(32) if self.options.seed is None else self.options.seed

    def watch(self) -> CodeWatch:
        """A watch on all of the user's code. Call this in the process that runs the code."""
        return CodeWatch(self.distinguisher, self.construction, *code_of(self.games))

    def alone(self) -> "Job":
        """A copy without the workers, progress display and journal, which cannot be sent."""
        return replace(self, workers=Workers(), progress=no_progress, journal=None)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self.alone()), "sample_seed": self.sample_seed}


class Refusal(NamedTuple):
    """Why an engine does not take a job, and what the user could change."""

    reason: str
    advice: str = ""

    @staticmethod
    def of(error: SpongeQError) -> "Refusal":
        return Refusal(error.reason, error.advice)


class Engine(Protocol):
    def __call__(self, job: Job, /) -> EngineResult | Refusal:
        """Play all of the job's games, or say why not.

        A `LimitError` from the middle of the work counts as a refusal too. Any other error, such as
        a failing distinguisher, ends the run.
        """

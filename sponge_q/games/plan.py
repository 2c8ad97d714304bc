"""What to measure in one run, checked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Real
from typing import Protocol

from sponge_q.checks import brief, named, one_of, whole_number
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import Progress, no_progress
from sponge_q.engines.sampling import Tally
from sponge_q.errors import InputError
from sponge_q.games.plugins.loading import load_proof
from sponge_q.games.proof import Proof
from sponge_q.inspection.watch import CodeWatch
from sponge_q.limits import Limits, checked_limits
from sponge_q.oracles.coins import MAX_SEED
from sponge_q.oracles.game import Game
from sponge_q.oracles.permutation_simulator import NO_QUANTUM_PERMUTATION

METHODS = ("auto", "exact", "symbolic", "sample")
DEFAULT_TRIALS = 20_000
DEFAULT_CONFIDENCE = 0.99
FINEST_PRECISION = 1e-6


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to measure. Exactly one of `trials` and `precision` is None."""

    method: str
    trials: int | None
    precision: float | None
    confidence: float
    seed: int | None
    limits: Limits


class Journal(Protocol):
    """Keeps a sample's counts for a later run. A run samples in one `stage` after another."""

    def recall(self, stage: int) -> Tally | None: ...

    def keep(self, stage: int, tally: Tally) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Plan(Options):
    sponge: Sponge
    proof: Proof
    games: Sequence[Game]
    workers: int
    declared_constants: Sequence[int] | None = None
    progress: Progress = no_progress
    journal: Journal | None = None
    can_resume: bool = True

    def watch(self, distinguisher: object) -> CodeWatch:
        """Make it in the process that runs the code."""
        return CodeWatch(distinguisher, self.sponge, *(game.public for game in self.games))

    def for_any_process(self) -> "Plan":
        """A sweep's workers have neither its file nor its terminal."""
        return replace(self, journal=None, progress=no_progress) if self.journal else self


def checked_options(
    method: str,
    trials: int | None,
    precision: float | None,
    confidence: float,
    seed: int | None,
    limits: Limits | None,
) -> Options:
    limits = checked_limits(limits)
    method = named("method", method, METHODS)
    if not (isinstance(confidence, Real) and 0.5 <= confidence < 1):
        raise InputError(f"confidence must be at least 0.5 and below 1, not {brief(confidence)}")
    if precision is None:
        trials = whole_number("trials", DEFAULT_TRIALS if trials is None else trials, 1)
    elif trials is not None:
        raise InputError("the precision decides the number of trials; give only one of the two")
    elif not (isinstance(precision, Real) and FINEST_PRECISION <= precision < 1):
        raise InputError(
            f"precision must be at least {FINEST_PRECISION:g} and below 1, as 0.01 for intervals "
            f"of +-0.01, not {brief(precision)}"
        )
    return Options(
        method=method,
        trials=trials,
        precision=None if precision is None else float(precision),
        confidence=float(confidence),
        seed=None if seed is None else whole_number("seed", seed, 0, MAX_SEED),
        limits=limits,
    )


def proof_for(proof: str | Proof | None, is_circuit: bool) -> Proof:
    if proof is None:
        proof = "quantum" if is_circuit else "classical"
    if not isinstance(proof, Proof):
        proof = load_proof(proof)
    if is_circuit and any(game.is_permutation for game in proof.games):
        raise InputError(NO_QUANTUM_PERMUTATION)
    if is_circuit and not proof.is_quantum:
        raise InputError(f"a circuit cannot play the {proof.name} games; use the quantum proof")
    return proof


def games_of(proof: Proof, numbers: Iterable[int] | None) -> list[Game]:
    if numbers is None:
        return list(proof.games)
    known, wanted = [game.number for game in proof.games], set()
    for number in numbers if isinstance(numbers, Iterable) else ():
        one_of("game", number, known)
        wanted.add(number)
    if not wanted:
        raise InputError(f"games must list one or more of {known}, not {brief(numbers)}")
    return [game for game in proof.games if game.number in wanted]


def pair_of(proof: Proof, numbers: Iterable[int] | None) -> tuple[Game, Game]:
    """In the order given. By default the real and the ideal world."""
    if numbers is None:
        return proof.games[0], proof.games[-1]
    listed = list(islice(numbers, 3)) if isinstance(numbers, Iterable) else []
    if len(listed) != 2 or listed[0] == listed[1]:
        raise InputError(f"games must be two different numbers, as (1, 6), not {brief(numbers)}")
    return games_of(proof, listed[:1])[0], games_of(proof, listed[1:])[0]

"""`run_games`: one distinguisher through a sequence of games."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import TypeVar

from sponge_q.checks import brief, instance_of
from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.outcome import Progress, no_progress
from sponge_q.engines.symbolic.declarations import declared_in
from sponge_q.engines.workers.pools import open_pool
from sponge_q.engines.workers.rounds import Job, finish
from sponge_q.errors import DistinguisherError, InputError
from sponge_q.games.judge import Judge
from sponge_q.games.measure import measure
from sponge_q.games.plan import (
    DEFAULT_CONFIDENCE,
    Journal,
    Options,
    Plan,
    checked_options,
    games_of,
    proof_for,
)
from sponge_q.games.plugins.family import (
    DistinguisherFamily,
    as_family,
    check_is_no_family,
    distinguisher_name,
)
from sponge_q.games.plugins.loading import load_distinguisher
from sponge_q.games.plugins.parameters import recorded
from sponge_q.games.proof import Proof
from sponge_q.inspection.watch import CodeWatch
from sponge_q.limits import Limits
from sponge_q.reports.report import Report
from sponge_q.reports.results import Advantage
from sponge_q.reports.storage import Scalar
from sponge_q.version import __version__

T = TypeVar("T")
Target = Callable[..., object] | CircuitDistinguisher | DistinguisherFamily | str | PathLike[str]
"""Any way to name a distinguisher."""


def run_games(
    distinguisher: Target,
    sponge: Sponge,
    *,
    params: Mapping[str, object] | None = None,
    proof: str | Proof | None = None,
    games: Iterable[int] | None = None,
    method: str = "auto",
    trials: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    confidence: float = DEFAULT_CONFIDENCE,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Report:
    """Play the games, and hold each hop's advantage against the proof's bounds.

    Args:
        distinguisher: a function of `Oracles` that returns a bit, a `CircuitDistinguisher`, a
            `DistinguisherFamily` of either, or what `load_distinguisher` takes.
        params: a family's parameters, or a function's further arguments.
        proof: a `Proof`, or what `load_proof` takes. By default the family's own, else "classical"
            for a function and "quantum" for a circuit.
        games: the numbers of the games to play; all by default.
        method: "exact", "symbolic" (exact at any capacity, for the classical games), "sample", or
            "auto": the first of these that is not too large.
        trials: runs of each game, when sampling; 20,000 by default.
        precision: instead of `trials`, sample until the interval of each probability and advantage
            reaches no further than this from its estimate.
        seed: fixes a sample. By default one is drawn, and reported.
        jobs: processes for sampling; -1 for all cores. The numbers do not depend on it.
        scheduler: the address of a Dask scheduler, whose workers sample instead.
        confidence: of each interval.
        limits: how large the run may grow.
        progress: called now and then with a task's name and about the share of it that is done.

    Raises:
        InputError: an argument or the circuit cannot be used.
        DistinguisherError: the distinguisher failed or broke a rule.
        ProofError: a simulator or a bound did.
        LimitError: the run is too large.
    """
    instance_of("sponge", sponge, Sponge)
    options = checked_options(method, trials, precision, confidence, seed, limits)
    run = Run(family_of(distinguisher), sponge, checked_params(params), proof, games, options)
    with open_pool(jobs, scheduler) as pool:
        return finish(run.play(pool.size if pool else 1, progress or no_progress), pool)


@dataclass(frozen=True)
class Run:
    """The arguments of `run_games` that its numbers depend on."""

    family: DistinguisherFamily
    sponge: Sponge
    params: Mapping[str, object]
    proof: str | Proof | None
    games: Iterable[int] | None
    options: Options

    def play(self, workers: int, progress: Progress, journal: Journal | None = None) -> Job[Report]:
        family, sponge = self.family, self.sponge
        building = CodeWatch(family.build, dict(self.params))
        with building.running():
            player = family.for_sponge(sponge, **self.params)
        is_circuit = isinstance(player, CircuitDistinguisher)
        proof = proof_for(family.proof if self.proof is None else self.proof, is_circuit)
        if proof.is_quantum:
            sponge._require_standard("the quantum games")
        plan = Plan(
            sponge=sponge,
            proof=proof,
            games=games_of(proof, self.games),
            workers=workers,
            progress=progress,
            journal=journal,
            can_resume=not building.assumptions,
            declared_constants=declared_in([family.build]),
            **vars(self.options),
        )
        try:
            measured = yield from measure(player, plan)
        except DistinguisherError:
            check_is_no_family(player, sponge)
            raise

        judge = Judge(proof, sponge, measured.cost, measured.games, measured.advantages)
        sampled = measured.seed is not None
        assumptions = [*measured.assumptions, *building.order_assumptions, *_of_subclass(sponge)]
        assumptions = list(dict.fromkeys(assumptions))
        return Report(
            distinguisher=str(family.name or distinguisher_name(player)),
            parameters=self.parameters,
            sponge=sponge,
            proof=proof.name,
            event=proof.event,
            method=measured.method,
            cost=measured.cost,
            seed=measured.seed,
            trials=measured.trials,
            precision=plan.precision if sampled else None,
            confidence=plan.confidence if sampled else None,
            games=measured.games,
            hops=judge.hops(),
            total=judge.total(),
            events=judge.events(),
            advantages=tuple(
                Advantage(games=pair, advantage=value)
                for pair, value in measured.advantages.items()
            ),
            queries=measured.queries,
            notes=(*assumptions, *measured.notes, *judge.notes, *proof.notes),
            assumptions=tuple(assumptions),
            written_by=f"sponge-q {__version__}",
        )

    @property
    def arguments(self) -> dict[str, object]:
        """Defaults too, since a later version of the distinguisher may have others."""
        return self.family._with_defaults(self.params)

    @property
    def parameters(self) -> dict[str, Scalar]:
        """As a report holds them."""
        return {name: recorded(value) for name, value in self.arguments.items()}


def _of_subclass(sponge: Sponge) -> list[str]:
    text = (
        f"The subclass {type(sponge).__name__} of Sponge overrides "
        f"{', '.join(sponge._overridden)}. The private interface follows it, but the simulators' "
        "paths and the bounds are those of the standard sponge, and the cost is what calls() says."
    )
    return [text] if sponge._overridden else []


def family_of(distinguisher: Target) -> DistinguisherFamily:
    if isinstance(distinguisher, str | PathLike):
        return load_distinguisher(distinguisher)
    return as_family(distinguisher)


def checked_params(params: Mapping[str, T] | None) -> Mapping[str, T]:
    params = {} if params is None else params
    if not isinstance(params, Mapping) or not all(isinstance(name, str) for name in params):
        raise InputError(f"params must map names to values, not {brief(params)}")
    return params

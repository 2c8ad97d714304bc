"""The evidence on each claim, while an audit runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from sponge_q.common.limits import Limits, capped
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction
from sponge_q.construction.records import sizes_of
from sponge_q.games.proof import Proof
from sponge_q.plugins.loading import Target, family_of
from sponge_q.reports.estimate import FLOAT_TOLERANCE
from sponge_q.reports.report import Report
from sponge_q.runs.options import DEFAULT_CONFIDENCE, checked_options
from sponge_q.runs.run import Task, run_games, run_task
from sponge_q.workers.scheduling import Workers
from .claims import Claim, claims_of, compare
from .every_cost import argument_for
from .findings import Case, Finding, Growth, Result

Params = Mapping[str, object]
LEAST_CAPACITY_ON_WORDS = 24
GLANCE = Limits(calls=200_000, amplitudes=500_000_000)


def runs_on_words(proof: Proof, construction: Construction) -> bool:
    return proof.is_quantum and sizes_of(construction)[1] >= LEAST_CAPACITY_ON_WORDS


@dataclass
class Evidence:
    proof: Proof
    sponges: Sequence[Any]
    seed: int
    jobs: int | None
    limits: Limits
    progress: Progress
    skipped: list[str] = field(default_factory=list)
    search_scope: str = ""
    search_error: Fraction = Fraction(0)
    searched: dict[Claim, Result] = field(default_factory=dict)
    assumptions: dict[Claim, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.too_large: dict[object, str] = {}
        self.cases: dict[Claim, list[Case]] = {claim: [] for claim in claims_of(self.proof)}
        self.growth: dict[Claim, list[Growth]] = {claim: [] for claim in self.cases}
        self._glanced: dict[Claim, list[Case]] = {}
        self.sponge, self.is_on_words = self.sponges[0], runs_on_words(self.proof, self.sponges[0])

    def by_games(self) -> dict[tuple[int, ...], list[Claim]]:
        groups: dict[tuple[int, ...], list[Claim]] = {}
        for claim in self.cases:
            groups.setdefault(claim.games, []).append(claim)
        return groups

    def is_violated(self, claim: Claim) -> bool:
        cases = self._glanced.get(claim, self.cases[claim])
        return any(case.verdict == "violated" for case in cases)

    def play(self, distinguisher: Target, **options: Any) -> Report:
        defaults = {"sponge": self.sponge, "limits": self.limits, "progress": self.progress}
        return run_games(distinguisher, proof=self.proof, jobs=self.jobs, **{**defaults, **options})

    def glance(
        self,
        attack: Target,
        construction: Construction,
        params: Params,
        games: Sequence[int] | None = None,
        most: Limits = GLANCE,
    ) -> Report:
        """A quick run on words, to first order."""
        limits = capped(self.limits, most)
        options = checked_options("symbolic", None, None, DEFAULT_CONFIDENCE, None, limits)
        task = Task(family_of(attack), construction, params, self.proof, games, options)
        return run_task(task, Workers(), no_progress, wants_whole=False)

    def enter_glance(
        self, attack: Target, report: Report, params: Params, by_search: bool
    ) -> dict[Claim, Case]:
        """Violations wait for `replay_glances`, so that a claim does not get hundreds."""
        entered = self.enter(attack, report, self.cases, by_search, params)
        for claim, case in entered.items():
            if case.verdict == "violated":
                self._glanced.setdefault(claim, []).append(self.cases[claim].pop())
        return entered

    def replay_glances(self) -> None:
        """Play each claim's worst violation in full, as its script will."""
        while self._glanced:
            claim, cases = self._glanced.popitem()
            worst = max(cases, key=_severity)
            if all(_severity(case) < _severity(worst) for case in self.cases[claim]):
                attack, params, sponge = worst.distinguisher, worst.params, worst.report.sponge
                report = self.play(attack, sponge=sponge, params=params, method="symbolic")
                self.enter(attack, report, [claim], worst.by_search, params)

    def enter(
        self,
        distinguisher: Target,
        report: Report,
        claims: Iterable[Claim],
        by_search: bool,
        params: Params | None = None,
    ) -> dict[Claim, Case]:
        entered = {}
        for claim in claims:
            if comparison := compare(claim, self.proof, report):
                entered[claim] = Case(
                    distinguisher=distinguisher,
                    by_search=by_search,
                    report=report,
                    params=params or {},
                    **comparison._asdict(),
                )
                self.cases[claim].append(entered[claim])
        return entered

    def _rank(self, claim: Claim, case: Case) -> tuple[object, ...]:
        """With no bound to compare them by, only advantages at the audit's own sizes rank."""
        return not claim.is_claimed and case.report.sponge in self.sponges, *_severity(case)

    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            Finding(
                claim=claim.text,
                games=claim.games,
                argument=argument_for(claim, self.proof, self.sponge),
                is_claimed=claim.is_claimed,
                searched=self.searched.get(claim, "not refuted"),
                assumptions=self.assumptions.get(claim, ()),
                cases=tuple(sorted(cases, key=partial(self._rank, claim), reverse=True)),
                growth=tuple(sorted(self.growth[claim], key=_steepness, reverse=True)),
            )
            for claim, cases in self.cases.items()
        )


def _severity(case: Case) -> tuple[object, ...]:
    """A sort key. A sample is ranked by the ends of its intervals, so that noise is never worst."""
    low, high = Fraction(case.measured.low), Fraction(case.bound.high)
    if case.measured.is_exact_float and low < FLOAT_TOLERANCE:
        low = Fraction(0)
    ratio = low / high if high else inf if low else 0
    rank = {"violated": 3, "vacuous": 1, "out of range": 0}.get(case.verdict, 2)
    gap = low if ratio == inf else 0
    return rank, ratio, gap, case.measured.exact, case.by_search, case.report.cost


def _steepness(growth: Growth) -> tuple[object, ...]:
    power = inf if growth.power is None else growth.power
    return growth.run is not None, power, -(growth.predicted_cost or inf)

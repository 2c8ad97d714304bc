"""The evidence on each claim, while an audit runs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from typing import Any

from sponge_q.common.limits import Limits
from sponge_q.common.progress import Progress
from sponge_q.construction.sponge import Sponge
from sponge_q.games.proof import Proof
from sponge_q.plugins.loading import Target
from sponge_q.reports.estimate import FLOAT_TOLERANCE
from sponge_q.reports.report import Report
from sponge_q.runs.run import run_games
from .claims import Claim, claims_of, compare
from .findings import Case, Finding, Result


@dataclass
class Evidence:
    proof: Proof
    sponge: Sponge
    seed: int
    jobs: int
    limits: Limits
    progress: Progress
    skipped: list[str] = field(default_factory=list)
    searched: dict[Claim, Result] = field(default_factory=dict)
    assumptions: dict[Claim, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.cases: dict[Claim, list[Case]] = {claim: [] for claim in claims_of(self.proof)}

    def by_games(self) -> dict[tuple[int, ...], list[Claim]]:
        groups: dict[tuple[int, ...], list[Claim]] = {}
        for claim in self.cases:
            groups.setdefault(claim.games, []).append(claim)
        return groups

    def is_violated(self, claim: Claim) -> bool:
        return any(case.verdict == "violated" for case in self.cases[claim])

    def play(self, distinguisher: Target, **options: Any) -> Report:
        defaults = {"sponge": self.sponge, "limits": self.limits, "progress": self.progress}
        return run_games(distinguisher, proof=self.proof, jobs=self.jobs, **{**defaults, **options})

    def enter(
        self, distinguisher: Target, report: Report, claims: Iterable[Claim], by_search: bool
    ) -> dict[Claim, Case]:
        entered = {}
        for claim in claims:
            if comparison := compare(claim, self.proof, report):
                entered[claim] = Case(
                    distinguisher=distinguisher,
                    by_search=by_search,
                    report=report,
                    **comparison._asdict(),
                )
                self.cases[claim].append(entered[claim])
        return entered

    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            Finding(
                claim=claim.text,
                games=claim.games,
                searched=self.searched.get(claim, "not refuted"),
                assumptions=self.assumptions.get(claim, ()),
                cases=tuple(sorted(cases, key=_severity, reverse=True)),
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
    return rank, ratio, case.measured.exact, case.by_search, case.report.cost

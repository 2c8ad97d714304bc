"""What an audit found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from sponge_q.common.limits import Limits
from sponge_q.construction.base import Construction
from sponge_q.plugins.loading import Target
from sponge_q.reports.estimate import Estimate
from sponge_q.reports.report import Report
from sponge_q.reports.results import Verdict

Result = Literal["violated", "proved", "vacuous", "out of range", "not refuted"]


@dataclass(frozen=True, kw_only=True)
class Case:
    """One distinguisher at one size, against one claim.

    Attributes:
        distinguisher: as `run_games` takes it.
        sides: for "equal given no Bad", each game's chance of accepting given that.
        params: those that the distinguisher was given.
    """

    distinguisher: Target
    by_search: bool
    report: Report = field(repr=False)
    measured: Estimate
    bound: Estimate
    verdict: Verdict
    sides: tuple[Estimate, ...] = ()
    params: Mapping[str, object] = field(default_factory=dict, hash=False)

    @property
    def tightness(self) -> float | None:
        """The measured value over the bound; None if that is 0, or too far below to divide by."""
        measured, bound = Fraction(self.measured.value), Fraction(self.bound.value)
        is_noise = self.measured.is_exact_float and bound < 1e-12
        if not bound or is_noise or measured > bound * 2**900:
            return None
        return float(measured / bound)


@dataclass(frozen=True, kw_only=True)
class Growth:
    """How one attack grows against one claim. Only `run` is a measurement at a large cost.

    An attack's size parameters are its first two integer ones that have an `AtLeast` and raise its
    cost. They are varied at the widest rate; a classical audit of the sponge takes a capacity of at
    least 256, whatever size it searches. A classical coefficient is the simple fraction within
    2^(-c/2) of the run's. If the interval of `run` is wider than a fifth of the bound, the attack
    runs once more, that much further on.

    Attributes:
        law, cost: the measured number's coefficient of 1/2^c, and q, as polynomials in the attack's
            parameters. They were fitted on a grid, and are exactly right at further points.
        power: the law's ratio to the bound grows as q to this power. None if that bound is 0.
        predicted_cost, predicted_parameters: where the law crosses the bound; None and empty if
            it was not seen to.
        run: the case that was played past that point. None if the claim was violated already, or
            if that run was too large.
    """

    distinguisher: str
    sponge: Construction
    law: str
    cost: str
    power: Fraction | None
    predicted_cost: int | None
    predicted_parameters: Mapping[str, int] = field(hash=False)
    run: Case | None = None


@dataclass(frozen=True, kw_only=True)
class Finding:
    """An audit's result on one claim.

    Its `result` is "proved" both for "proved for every q" and for "holds to cost q", and "not
    refuted" for a claim that is printed as "not tested", which has no `cases`.

    Attributes:
        argument: why it holds for every distinguisher, every q and every size; empty if that was
            not shown.
        is_claimed: False for the total of a proof that has `NO_CLAIM`, which is only measured.
        searched: what the exhaustive search showed for all distinguishers up to the audit's cost,
            at its size. "not refuted" if there was none, or it was not decisive.
        cases: all that were tried, the worst first.
        assumptions: what the search could not check. A claim with any is never "proved".
        growth: of each attack with size parameters, the steepest first. It changes no result.
    """

    claim: str
    games: tuple[int, ...]
    searched: Result
    cases: tuple[Case, ...] = field(repr=False)
    assumptions: tuple[str, ...] = ()
    growth: tuple[Growth, ...] = ()
    is_claimed: bool = True
    argument: str = ""

    @property
    def violations(self) -> tuple[Case, ...]:
        """The cases that break the claim."""
        return tuple(case for case in self.cases if case.verdict == "violated")

    @property
    def result(self) -> Result:
        """What the argument or the search showed, unless some case violates the claim."""
        return "violated" if self.violations else "proved" if self.argument else self.searched

    @property
    def every_cost(self) -> bool:
        """Whether it is proved for every distinguisher, every q and every size."""
        return bool(self.argument) and not self.violations


@dataclass(frozen=True, kw_only=True, repr=False)
class AuditData:
    """All that an `Audit` holds.

    Attributes:
        proof_source: what `load_proof` takes; None if the proof was given as an object.
        other_sponges: those that it ran at beside `sponge`.
        cost: None if there was no search.
        skipped: what could not be run, each with its reason.
        notes: what a reader must know of games that no proof gave.
        search_scope, search_error: what a classical search ranged over, and its largest error.
    """

    proof: str
    proof_source: str | None
    sponge: Construction
    cost: int | None
    seed: int
    findings: tuple[Finding, ...]
    skipped: tuple[str, ...]
    limits: Limits
    other_sponges: tuple[Construction, ...] = ()
    notes: tuple[str, ...] = ()
    search_scope: str = ""
    search_error: Fraction = Fraction(0)

    @property
    def violated(self) -> bool:
        """Whether any claim is violated."""
        return any(finding.violations for finding in self.findings)

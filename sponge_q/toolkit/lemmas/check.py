"""Both sides of an inequality from the paper, and a verdict."""

from dataclasses import dataclass
from typing import Literal

from sponge_q.bounds.judge import verdict
from sponge_q.reports.estimate import Estimate, Number, exactly, format_estimate
from sponge_q.reports.results import Verdict
from sponge_q.toolkit.running import Outcome


@dataclass(frozen=True, kw_only=True)
class Premise:
    """What a lemma assumes: that two numbers are equal. It is tested for this adversary alone.

    A side is None if it is conditioned on an event that never happens.
    """

    statement: str
    left: Estimate | None
    right: Estimate | None
    holds: bool

    def __str__(self) -> str:
        status = "holds" if self.holds else "fails"
        return f"premise {self.statement}: {_text(self.left)} and {_text(self.right)}, {status}"


@dataclass(frozen=True, kw_only=True)
class Check:
    """`left` <= `right`, as `claim` says. Both sides are exact.

    Attributes:
        right: None where its formula is not defined; the verdict is then "out of range".
        verdict: "premise fails" if one does, and otherwise as for a hop of `run_games`.
        outcomes: the runs that the sides come from, in the order of the claim.
    """

    claim: str
    left: Estimate
    right: Estimate | None
    verdict: Verdict | Literal["premise fails"]
    premises: tuple[Premise, ...] = ()
    outcomes: tuple[Outcome, ...] = ()

    @property
    def premises_hold(self) -> bool:
        """Whether all premises hold for this adversary."""
        return all(premise.holds for premise in self.premises)

    def __str__(self) -> str:
        sides = f"{_text(self.left)} against {_text(self.right)}, exact"
        premises = "".join(f"\n  {premise}" for premise in self.premises)
        return f"{self.claim}: {sides}: {self.verdict}{premises}"


def check(
    claim: str,
    left: Number,
    right: Number | None,
    *outcomes: Outcome,
    in_range: bool = True,
    premises: tuple[Premise, ...] = (),
) -> Check:
    bound = None if right is None else exactly(right)
    judged = "out of range" if bound is None else verdict(exactly(left), bound, in_range)
    return Check(
        claim=claim,
        left=exactly(left),
        right=bound,
        verdict=judged if all(premise.holds for premise in premises) else "premise fails",
        premises=premises,
        outcomes=outcomes,
    )


def _text(side: Estimate | None) -> str:
    return "undefined" if side is None else format_estimate(side)

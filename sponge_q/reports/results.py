"""What a report holds."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from sponge_q.common.checks import Scalar, brief, one_of
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction
from .estimate import Estimate, exactly

Verdict = Literal["out of range", "vacuous", "holds", "violated", "inconclusive"]


@dataclass(frozen=True, kw_only=True)
class GameResult:
    """One game's probabilities. `bad` is P[Bad], or P[Find] in the quantum games.

    `taken_from` is the number of another game if this one was not played but given its numbers.
    """

    number: int
    name: str
    private: str
    public: str
    accept: Estimate
    bad: Estimate
    accept_and_bad: Estimate
    taken_from: int | None = None


@dataclass(frozen=True, kw_only=True)
class BoundCheck:
    """One bound of the proof, its value in this run, and whether the run kept to it."""

    formula: str
    bound: Estimate
    verdict: Verdict

    def __post_init__(self) -> None:
        object.__setattr__(self.bound, "_is_bound", True)


@dataclass(frozen=True, kw_only=True)
class HopResult(BoundCheck):
    """The advantage between two games against the measured bound, and against the closed form.

    `assumed` is True if one game was taken from the other, so that nothing was measured.
    """

    games: tuple[int, int]
    advantage: Estimate
    closed_form: BoundCheck
    assumed: bool = False


@dataclass(frozen=True, kw_only=True)
class TotalResult(BoundCheck):
    """The advantage between the real and the ideal world against the theorem's bound."""

    games: tuple[int, int]
    advantage: Estimate


@dataclass(frozen=True, kw_only=True)
class EventResult(BoundCheck):
    """P[Bad] or P[Find] in one game against one of its bounds."""

    game: int
    probability: Estimate


@dataclass(frozen=True, kw_only=True)
class Advantage:
    games: tuple[int, int]
    advantage: Estimate


@dataclass(frozen=True, kw_only=True, repr=False)
class ReportData:
    """All that a `Report` holds.

    Attributes:
        parameters: the distinguisher's, by name. A value that JSON cannot hold is given as text.
        sponge: the construction. Read from a file, one with code of its own is only described.
        event: "Bad" or "Find".
        method: how the numbers were obtained; never "auto".
        cost: q, the most calls in any run. If sampled, in any run that was drawn.
        counts: likewise the most queries to "private" and to each public primitive, and those of
            the "simulator" to the ideal object. It is empty unless the primitives are named.
        seed, trials, confidence: None unless sampled.
        precision: what decided the number of trials; None if that was given, or if exact.
        total: None unless the proof claims one, and its first and last game were both played.
        queries: a circuit's queries, in the order played.
        notes: what else a reader needs to know about these numbers, the assumptions first.
        assumptions: what the numbers rest on that could not be checked; mostly nothing.
        rests_on_hashes: whether one of those is that no hash hid a comparison. No verdict is then
            "violated".
    """

    distinguisher: str
    parameters: dict[str, Scalar]
    sponge: Construction
    proof: str
    event: str
    method: str
    cost: int
    seed: int | None
    trials: int | None
    precision: float | None
    confidence: float | None
    games: dict[int, GameResult]
    hops: tuple[HopResult, ...]
    total: TotalResult | None
    events: tuple[EventResult, ...]
    advantages: tuple[Advantage, ...]
    queries: tuple[str, ...]
    notes: tuple[str, ...]
    written_by: str
    assumptions: tuple[str, ...] = ()
    rests_on_hashes: bool = False
    counts: dict[str, int] = field(default_factory=dict)

    def advantage(self, first: int, second: int) -> Estimate:
        """The absolute difference of P[accept] between any two games that were played."""
        for number in (first, second):
            one_of("game", number, self.games)
        for pair in self.advantages:
            if {first, second} == set(pair.games):
                return pair.advantage
        is_fraction = isinstance(self.games[first].accept.value, Fraction)
        return exactly(Fraction(0) if is_fraction else 0.0)

    def hop(self, first: int, second: int) -> HopResult:
        """The result of the hop between these two games."""
        for hop in self.hops:
            if hop.games in ((first, second), (second, first)):
                return hop
        hops = ", ".join("{}-{}".format(*hop.games) for hop in self.hops) or "none"
        raise InputError(
            f"this report has no hop {brief(first)}-{brief(second)}; its hops are: {hops} "
            "(advantage() takes any two games)"
        )

"""The result of running one distinguisher through a sequence of games."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from sponge_q.checks import brief, one_of
from sponge_q.construction.sponge import Sponge
from sponge_q.errors import InputError
from sponge_q.reports import latex, render, storage
from sponge_q.reports.estimate import Estimate, exactly
from sponge_q.reports.results import Advantage, EventResult, GameResult, HopResult, TotalResult


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """Prints as tables, shows as HTML in a notebook, and converts to and from JSON.

    Attributes:
        parameters: the distinguisher's, by name. A value that JSON cannot hold is given as text.
        event: "Bad" or "Find".
        method: how the numbers were obtained; never "auto".
        cost: q, the most calls in any run. If sampled, in any run that was drawn.
        seed, trials, confidence: None if exact.
        precision: what decided the number of trials; None if that was given, or if exact.
        total: None unless the first and the last game of the proof were both played.
        queries: a circuit's queries, in the order played.
        notes: what else a reader needs to know about these numbers, the assumptions first.
        assumptions: what the numbers rest on that could not be checked; mostly nothing.
    """

    distinguisher: str
    parameters: dict[str, storage.Scalar]
    sponge: Sponge
    proof: str
    event: str
    method: Literal["exact", "symbolic", "sample"]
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
        for hop in self.hops:
            if hop.games in ((first, second), (second, first)):
                return hop
        hops = ", ".join("{}-{}".format(*hop.games) for hop in self.hops) or "none"
        raise InputError(
            f"this report has no hop {brief(first)}-{brief(second)}; its hops are: {hops} "
            "(advantage() takes any two games)"
        )

    def to_json(self) -> str:
        return storage.dumps(self)

    def to_latex(self) -> str:
        """The table of hops, as a `tabular`, with the notes as comments."""
        return latex.as_latex(render.heading(self), render.hop_table(self), self.notes)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        """Read what `to_json` or `sponge-q run --json` wrote, in this or an earlier release."""
        report = storage.loads(cls, text)
        report._check_parts_agree()
        return report

    def _check_parts_agree(self) -> None:
        pairs = {frozenset(pair.games) for pair in self.advantages}
        if pairs != {frozenset((a, b)) for a in self.games for b in self.games if a != b}:
            raise storage.damaged("advantages", "one entry for each pair of games")
        exact = self.method != "sample"
        for name in ("seed", "trials", "confidence"):
            if (getattr(self, name) is None) != exact:
                raise storage.damaged(name, "null if the method is exact, and only then")
        if exact and self.precision is not None:
            raise storage.damaged("precision", "null if the method is exact")
        for number, game in self.games.items():
            if (game.number, game.accept.exact) != (number, exact):
                raise storage.damaged(f"games.{number}", f"Game {number} by method {self.method}")

    def __repr__(self) -> str:
        return render.as_text(self)

    def _repr_html_(self) -> str:
        return render.as_html(self)

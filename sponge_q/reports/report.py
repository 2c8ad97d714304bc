"""The result of running one distinguisher through a sequence of games."""

from __future__ import annotations

from typing import Any

from . import latex, render, rows, storage
from .html import render_html
from .results import ReportData
from .summary import as_summary


class Report(ReportData):
    """The numbers of a run. Prints as tables, shows as HTML in a notebook, and stores as JSON.

    A number is an `Estimate`, and a check is a `formula`, its `bound` and a `verdict`.

    - `games[n]` has `accept`, `bad` (Bad or Find), `accept_and_bad`, `number`, `name`, the names
      `private` and `public`, and `taken_from` if it was given another game's numbers.
    - `hops`, or `hop(a, b)`, have `games`, `advantage`, the measured check, another in
      `closed_form`, and `assumed` if one game was taken from the other.
    - `total` has `games`, `advantage` and a check. Each of `events` has `game`, `probability` and a
      check.
    - `advantages`, or `advantage(a, b)`, give the absolute difference in P[accept] for every two
      games.
    - `written_by` names the release.
    """

    def to_json(self) -> str:
        """The whole report, as `from_json` reads it."""
        return storage.dumps(self)

    def summary(self) -> str:
        """What `sponge-q run` prints: the conclusion, short tables, and every note."""
        return as_summary(self)

    def to_latex(self) -> str:
        """The table of hops, as a `tabular`, with the notes as comments."""
        return latex.as_latex(render.heading(self), render.hop_table(self), self.notes)

    def to_rows(self) -> list[dict[str, Any]]:
        """A row for each number and each bound on it, as `pandas.DataFrame` takes them.

        - `quantity`, `games`: "accept", "bad" or "advantage", and the games as text, such as "3" or
          "4-5".
        - `value`, `low`, `high`, `log2`, `obtained`, `formula`: the number. A value beyond the
          range of floats is empty, but still has its `log2`.
        - `bound_formula`, `bound`, `bound_log2`, `verdict`: the bound, if there is one.
        - `distinguisher`, `parameters`, `rate`, `capacity`, `padding`, `construction`, `proof`,
          `cost`: what was played. `rate` and `capacity` are empty unless it has states.
        - `private_queries`, `p_queries` and so on: the `counts`.
        - `method`, `trials`, `seed`, `confidence`, `caveats`: how. The caveats are the assumptions,
          and any game that was given another's numbers.
        """
        return rows.of_report(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Report:
        """Read what `to_json` or `sponge-q run --json` wrote, in this or an earlier release."""
        return storage.loads(cls, text)

    def __repr__(self) -> str:
        return render.as_text(self)

    def _repr_html_(self) -> str:
        heading, tables = render.heading(self), render.tables(self)
        return render_html(
            "reports/notebook.html", heading=heading, tables=tables, notes=self.notes
        )

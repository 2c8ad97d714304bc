"""A plot's caption: how its points were obtained, and all that is not drawn."""

from collections.abc import Callable, Sequence

from .bound_lines import BoundLines
from .scale import is_zero
from .series import Series


def caption_of(
    series: Sequence[Series],
    bounds: Sequence[BoundLines],
    points: int,
    x: str,
    shown: Callable[[str], str],
) -> str:
    """`shown` writes a bound's formula."""
    dots = [dot for one in series for dot in one.dots]
    reports, notes = [dot.report for dot in dots], []
    if samples := [report for report in reports if report.confidence]:
        levels = ", ".join(sorted({f"{(r.confidence or 0) * 100:.10g}%" for r in samples}))
        seeds = ", ".join(map(str, sorted({report.seed or 0 for report in samples})))
        notes.append(f"{len(samples)} of {len(dots)} points are sampled (seed {seeds}).")
        notes.append(f"Bands are {levels} intervals.")
        notes += ["A sample's cost is that of its most expensive run."] * (x == "cost")
    if enclosed := sum(dot.measured.is_enclosure for dot in dots):
        notes.append(f"{enclosed} of {len(dots)} points are leading orders, in proved intervals.")
    if not (samples or enclosed):
        notes.append("All points are exact.")
    zeros = {dot.measured.exact for dot in dots if is_zero(dot.measured)}
    notes += ["A cross on the axis is an exact 0."] * (True in zeros)
    zero = "a point that may be 0" if enclosed else "a sampled 0"
    notes += [f"An open triangle tops the interval of {zero}."] * (False in zeros)
    notes += [note for bound in bounds for note in bound.notes(shown)]
    if unbounded := sum(not dot.bounds for dot in dots):
        notes.append(f"The proof states no bound for {unbounded} of {len(dots)} points.")
    notes += ["Cost 0 is drawn at 1/2."] * (x == "cost" and any(not dot.x for dot in dots))
    if any(dot.report.games[game].taken_from is not None for dot in dots for game in dot.games):
        notes.append("At some points a game's numbers are taken from its stand-in.")
    if assuming := sum(bool(report.assumptions) for report in reports):
        notes.append(f"{assuming} points rest on unchecked assumptions, which their reports state.")
    if points > len(dots):
        notes.append(f"{points - len(dots)} unfinished or unfitting points are left out.")
    return " ".join(notes)

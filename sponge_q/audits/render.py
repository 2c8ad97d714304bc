"""An audit as text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path

from sponge_q.construction.base import has_states
from sponge_q.construction.records import description_of, size_text
from sponge_q.construction.sponge import Sponge
from sponge_q.reports.estimate import Estimate, exactly, format_estimate
from sponge_q.reports.render import aligned, filled, method_of, printable
from sponge_q.reports.rows import of_sizes
from .findings import AuditData, Case, Finding, Growth

SMALLEST_VISIBLE_GAP = 0.001
EVERY_COST = "proved for every q"
GROWTH_HEADINGS = [
    "claim",
    "steepest attack",
    "its law, times 2^c",
    "ratio",
    "predicted crossing",
    "run",
]
GROWTH = (
    "A law is the first order in 1/2^c, fitted on a grid and confirmed exactly on further points. "
    "Its growth and its crossing are predictions. Only a run makes a claim violated. A crossing is "
    "sought only far below q = 2^(c/3), and with parameters up to 2^24."
)


def as_text(audit: AuditData, files: Sequence[Path] = (), is_coloured: bool = False) -> str:
    def lettered(text: str) -> str:
        return (
            text if has_states(audit.sponge) else text.replace("2^c", "2^n").replace("(c/", "(n/")
        )

    search = "no search" if audit.cost is None else f"search up to cost {audit.cost}"
    sponges = " and ".join(map(description_of, (audit.sponge, *audit.other_sponges)))
    heading = f"audit of the {printable(audit.proof)} games\n{sponges}"
    table = [["claim", "result", "worst case", "bound", "ratio", "by", "r", "c", "q"]]
    table += (_row(finding, audit.cost) for finding in audit.findings)
    if not has_states(audit.sponge):
        table = [[*row[:6], *row[8:]] for row in table]
    notes = [
        '"holds to cost q" is for every distinguisher up to that cost, at the size searched alone, '
        'and says nothing beyond. "not refuted" means only that nothing tried broke the claim. '
        "Each worst case is a lower bound on the true one. A number with an interval is sampled, "
        "or enclosed by the symbolic method."
    ]
    if not all(finding.cases or finding.every_cost for finding in audit.findings):
        notes.append('"not tested" means that no run played the games of that claim.')
    if audit.search_scope and not isinstance(audit.sponge, Sponge):
        scope, error = audit.search_scope, audit.search_error
        size = f" That is {format_estimate(exactly(error))}." * bool(error)
        notes.append(scope + size)
    growth = [_growth_row(one.claim, one.growth[0]) for one in audit.findings if one.growth]
    notes += [lettered(GROWTH)] * bool(growth)
    assumed = [text for finding in audit.findings for text in finding.assumptions]
    if assumed:
        notes.append(
            "Where the search rests on one of these assumptions, no claim is said to hold."
        )
    shown = (case for f in audit.findings for case in (*f.cases[:1], *f.violations))
    notes += dict.fromkeys(chain(assumed, *(case.report.assumptions for case in shown)))
    notes += audit.notes
    notes += [f"Skipped: {reason}" for reason in audit.skipped]
    paragraphs = [f"{heading}; {search}; seed {audit.seed}", aligned(table, is_coloured)]
    paragraphs += [aligned([list(map(lettered, GROWTH_HEADINGS)), *growth])] if growth else []
    return "\n\n".join(
        [*paragraphs, *_arguments(audit), *_violations(audit, files), "\n".join(map(filled, notes))]
    )


def _row(finding: Finding, cost: int | None) -> list[str]:
    if not finding.cases:
        return [finding.claim, EVERY_COST if finding.every_cost else "not tested", *[""] * 7]
    case = finding.cases[0]
    report = case.report
    size = [*(str(bits or "") for bits in of_sizes(report.sponge).values()), str(report.cost)]
    numbers = _number(case, case.measured), _number(case, case.bound)
    if not finding.is_claimed:
        return [finding.claim, "measured", numbers[0], "", "", _name(case), *size]
    result = f"holds to cost {cost}" if finding.result == "proved" else finding.result
    result = EVERY_COST if finding.every_cost else result
    return [finding.claim, result, *numbers, _ratio(case), _name(case), *size]


def _ratio(case: Case) -> str:
    if case.verdict in ("vacuous", "out of range"):
        return case.verdict
    if case.tightness is not None:
        return f"{case.tightness:.3g}"
    if case.verdict == "violated" and case.bound.is_enclosure:  # Only its top is known.
        return f"over {Fraction(case.measured.low) // Fraction(case.bound.high):,}"
    return ""


def _growth_row(claim: str, growth: Growth) -> list[str]:
    cost, run = growth.predicted_cost, growth.run
    return [
        claim,
        growth.distinguisher,
        growth.law,
        "" if growth.power is None else f"q^{float(growth.power):g}",
        "none" if cost is None else f"q = {cost:,}",
        f"{run.verdict} at q = {run.report.cost:,}" if run else "",
    ]


def _arguments(audit: AuditData) -> Iterator[str]:
    """Claims with the same argument share it."""
    claims = defaultdict(list)
    for finding in audit.findings:
        if finding.every_cost:
            claims[finding.argument].append(finding.claim)
    for argument, listed in claims.items():
        heading = filled(f"{EVERY_COST} and every size: {'; '.join(listed)}")
        yield f"{heading}\n{filled(f'  {argument}')}"


def _violations(audit: AuditData, files: Sequence[Path]) -> Iterator[str]:
    paths = iter(files)
    for finding in audit.findings:
        lines = []
        for case in finding.violations:
            report, bound = case.report, _number(case, case.bound)
            numbers = [_number(case, one) for one in case.sides or [case.measured]]
            is_close = bool(case.sides) and case.measured.high < SMALLEST_VISIBLE_GAP
            gap = f", a gap of {_number(case, case.measured)}" * is_close
            size = size_text(report.sponge)
            lines.append(
                f"  {_name(case)}{_given(case)} at {size}, cost {report.cost}: {numbers[0]} "
                f"against {numbers[1] if case.sides else bound}{gap}; {method_of(report)}"
            )
            if files:
                lines.append(f"    {next(paths)}")
        if lines and finding.searched == "proved":
            lines.append("  It holds for every distinguisher at the size and cost searched.")
        if lines:
            yield "\n".join(map(printable, [f"violated: {finding.claim}", *lines]))


def _name(case: Case) -> str:
    return "search" if case.by_search else case.report.distinguisher


def _given(case: Case) -> str:
    given = ", ".join(f"{name}={value}" for name, value in case.params.items())
    return f" ({given})" if given and not case.by_search else ""


def _number(case: Case, estimate: Estimate) -> str:
    return format_estimate(estimate, has_rounding=case.measured.is_exact_float)

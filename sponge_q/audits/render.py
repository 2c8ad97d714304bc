"""An audit as text."""

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from sponge_q.reports.estimate import Estimate
from sponge_q.reports.numbers import format_estimate
from sponge_q.reports.render import aligned, filled, method_of, printable, sizes
from .findings import AuditData, Case, Finding


def as_text(audit: AuditData, files: Sequence[Path] = ()) -> str:
    search = "no search" if audit.cost is None else f"search up to cost {audit.cost}"
    heading = f"audit of the {printable(audit.proof)} games\n{sizes(audit.sponge)}"
    table = [["claim", "result", "worst case", "bound", "ratio", "by", "r", "c", "q"]]
    table += map(_row, audit.findings)
    notes = [
        '"proved" means for every distinguisher up to that cost, at that size alone. "not refuted" '
        "means only that nothing tried broke the claim. A number with an interval is sampled."
    ]
    assumed = [text for finding in audit.findings for text in finding.assumptions]
    if assumed:
        notes.append("Where the search rests on one of these assumptions, nothing is proved.")
    shown = (case for f in audit.findings for case in (*f.cases[:1], *f.violations))
    notes += dict.fromkeys(chain(assumed, *(case.report.assumptions for case in shown)))
    notes += [f"Skipped: {reason}" for reason in audit.skipped]
    paragraphs = [f"{heading}; {search}; seed {audit.seed}", aligned(table)]
    return "\n\n".join([*paragraphs, *_violations(audit, files), "\n".join(map(filled, notes))])


def _row(finding: Finding) -> list[str]:
    if not finding.cases:
        return [finding.claim, "not tested", *[""] * 7]
    case = finding.cases[0]
    report, ratio = case.report, "" if case.tightness is None else f"{case.tightness:.3g}"
    size = map(str, (report.sponge.rate, report.sponge.capacity, report.cost))
    if case.verdict in ("vacuous", "out of range"):
        ratio = case.verdict
    numbers = _number(case, case.measured), _number(case, case.bound)
    return [finding.claim, finding.result, *numbers, ratio, _name(case), *size]


def _violations(audit: AuditData, files: Sequence[Path]) -> Iterator[str]:
    paths = iter(files)
    for finding in audit.findings:
        lines = []
        for case in finding.violations:
            report, bound = case.report, _number(case, case.bound)
            numbers = [_number(case, one) for one in case.sides or [case.measured]]
            lines.append(
                f"  {_name(case)} at rate {report.sponge.rate}, capacity {report.sponge.capacity}, "
                f"cost {report.cost}: {numbers[0]} against {numbers[1] if case.sides else bound}; "
                + method_of(report)
            )
            if files:
                lines.append(f"    {next(paths)}")
        if lines and finding.searched == "proved":
            lines.append("  It holds for every distinguisher at the size and cost searched.")
        if lines:
            yield "\n".join(map(printable, [f"violated: {finding.claim}", *lines]))


def _name(case: Case) -> str:
    return "search" if case.by_search else case.report.distinguisher


def _number(case: Case, estimate: Estimate) -> str:
    return format_estimate(estimate, has_rounding=case.measured.is_exact_float)

"""`write_html`: one file that needs nothing else."""

from __future__ import annotations

import shlex
from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from os import PathLike

from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from sponge_q.common.files import output_path, write_bytes
from sponge_q.common.libraries import cirq
from sponge_q.common.version import __version__
from sponge_q.reports import render
from sponge_q.reports.html import render_html
from sponge_q.reports.report import Report
from sponge_q.traces import text
from sponge_q.traces.run import Trace
from .stepper import stepper

FORMATS = (".html", ".htm")
POLICY = "default-src 'none'; img-src data:; style-src 'sha256-{}'; script-src 'sha256-{}'"
MOST_MOMENTS, MOST_QUBITS = 300, 100


def write_html(
    file: str | PathLike[str],
    report: Report | None = None,
    trace: Trace | None = None,
    *,
    circuit: cirq.AbstractCircuit | None = None,
    commands: Sequence[Sequence[str]] = (),
    notes: Sequence[str] = (),
) -> None:
    """A page with a report, a trace to step through, or both. It uses no network.

    It reads on a phone too, and its content security policy forbids any use of the network. The run
    opens at the query that set Bad, or else at the last, and takes the slider or the arrow keys. A
    page holds 150 queries around the first Bad, 64 members each of R and U, and 300 moments of a
    circuit on up to 100 qubits. It says where it leaves something out.

    Args:
        commands: each as its words; shown as the way to reproduce the page.
    """
    path = output_path(file, FORMATS)
    for name, given, kind in (("report", report, Report), ("trace", trace, Trace)):
        if given is not None:
            instance_of(name, given, kind)
    if report is None and trace is None:
        raise InputError("a page needs a report or a trace")
    folder = files("sponge_q.pictures.page")
    style, script = (folder.joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    hashes = (b64encode(sha256(part.encode()).digest()).decode() for part in (style, script))
    page = render_html(
        "pictures/page/page.html",
        policy=POLICY.format(*hashes),
        style=style,
        script=script,
        version=__version__,
        heading=render.heading(report) if report else trace and text.heading(trace)[:1],
        report=report,
        tables=report and render.tables(report),
        stepper=trace and stepper(trace),
        circuit=circuit is not None and _circuit(circuit),
        notes=notes,
        commands=list(map(shlex.join, commands)),
    )
    write_bytes(path, page.encode())


def _circuit(circuit: cirq.AbstractCircuit) -> dict[str, str]:
    qubits, moments = len(circuit.all_qubits()), len(circuit)
    if qubits > MOST_QUBITS:
        return {"cut": f"It has {qubits} qubits, too many to draw."}
    cut = f"Only the first {MOST_MOMENTS} of {moments} moments are drawn." * (
        moments > MOST_MOMENTS
    )
    return {"cut": cut, "diagram": circuit[:MOST_MOMENTS].to_text_diagram(include_tags=False)}

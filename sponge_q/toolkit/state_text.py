"""A superposition of databases, as a person reads it."""

from collections.abc import Sequence
from heapq import nsmallest
from itertools import groupby
from math import fsum

import cirq

from sponge_q.reports.render import aligned
from sponge_q.toolkit.engine.evolution import Entries, Terms
from sponge_q.toolkit.oracles.bases import View
from sponge_q.toolkit.oracles.distributions import Distribution

# Amplitudes that agree this far are listed in the order of their basis states.
TIE_PLACES = 12


def state_as_text(
    terms: Terms, wires: Sequence[cirq.Qid], distribution: Distribution, view: View, most: int
) -> str:
    registers = [
        (name, [place for place, _ in places])
        for name, places in groupby(enumerate(wires), lambda pair: _register_name(pair[1]))
    ]
    shown = nsmallest(most, terms, key=lambda key: (-round(abs(terms[key]), TIE_PLACES), key))
    heading = "database" if view.compressed else "table"
    rows = [["amplitude", *(name for name, _ in registers), heading]]
    for digits, entries in shown:
        columns = [_digits_text(digits, wires, places) for _, places in registers]
        entries_text = _entries_text(entries, distribution, view.compressed)
        rows.append([_amplitude_text(terms[digits, entries]), *columns, entries_text])

    lines = [f"{distribution}, {view.picture} picture", aligned(rows)]
    if rest := terms.keys() - set(shown):
        weight = fsum(abs(terms[key]) ** 2 for key in rest)
        lines.append(f"and {len(rest):,} more, with probability {weight:.6g} together")
    return "\n".join(lines)


def _register_name(wire: cirq.Qid) -> str:
    """x[0] and x[1] are one column. So are all wires of a line."""
    if isinstance(wire, cirq.NamedQubit | cirq.NamedQid):
        return wire.name.rpartition("[")[0] or wire.name
    return "q" if isinstance(wire, cirq.LineQubit | cirq.LineQid) else str(wire)


def _digits_text(digits: Sequence[int], wires: Sequence[cirq.Qid], places: Sequence[int]) -> str:
    separator = "" if all(wires[place].dimension == 2 for place in places) else ","
    return separator.join(str(digits[place]) for place in places)


def _entries_text(entries: Entries, distribution: Distribution, compressed: bool) -> str:
    inputs, outputs = distribution.inputs, distribution.outputs
    if compressed:
        return "{" + ", ".join(f"{inputs._text(x)}: {outputs._text(y)}" for x, y in entries) + "}"
    values = {x: outputs._text(y) for x, y in entries}
    return "[" + " ".join(values.get(x, "-") for x in range(inputs.size)) + "]"


def _amplitude_text(amplitude: complex) -> str:
    visible = abs(amplitude) * 1e-9
    parts = ((amplitude.real, ""), (amplitude.imag, "i"))
    return "".join(f"{part:+.6g}{unit}" for part, unit in parts if abs(part) > visible)

"""The page of `run --html`, with a run that shows where the games part."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import LimitError
from sponge_q.common.libraries import cirq
from sponge_q.common.limits import Limits, capped
from sponge_q.construction.base import Construction
from sponge_q.pictures.page.write import write_html
from sponge_q.plugins.family import DistinguisherFamily
from sponge_q.plugins.loading import proof_for
from sponge_q.reports.expansion import Expansion
from sponge_q.reports.report import Report
from sponge_q.traces.run import Trace, trace

TRIALS_TO_TRY = 2000
RAREST_TO_LOOK_FOR = 1e-7
BRIEF = Limits(calls=500_000, amplitudes=300_000_000)


def command_line(*extra: str) -> list[str]:
    return ["sponge-q", *sys.argv[1:], *extra]


def circuit_of(
    family: DistinguisherFamily, construction: Construction, params: Mapping[str, object]
) -> cirq.AbstractCircuit | None:
    player = family.for_sponge(construction, **params)
    return player.circuit if isinstance(player, CircuitDistinguisher) else None


def write_page(
    file: Path,
    report: Report,
    family: DistinguisherFamily,
    params: Mapping[str, object],
    proof: str | None,
    limits: Limits,
    seed: int | None,
) -> None:
    circuit, found, notes = circuit_of(family, report.sponge, params), None, []
    brief = capped(limits, BRIEF)
    options = {"params": params, "proof": proof, "limits": brief, "seed": report.seed or seed or 0}
    try:
        found, reason = _run_to_show(report, family, circuit is not None, options)
        notes += [reason] * bool(reason)
    except LimitError:
        notes.append("A run is too large to step through here; try sponge-q inspect --html.")
    drawn = ["--seed", str(report.seed)] if seed is None and report.seed is not None else []
    write_html(file, report, found, circuit=circuit, commands=[command_line(*drawn)], notes=notes)


def _run_to_show(
    report: Report, family: DistinguisherFamily, is_circuit: bool, options: dict[str, Any]
) -> tuple[Trace, str]:
    """A run across the hop with the largest advantage, and a note on how it was chosen."""
    playable = [number for number, game in report.games.items() if game.public != "RandomTable"]
    pairs = [hop.games for hop in report.hops if set(hop.games) <= set(playable)][::-1]
    ends = sorted({*playable[:1], *playable[-1:]}) or list(report.games)
    games = max(pairs, key=lambda pair: report.advantage(*pair).value, default=tuple(ends))
    options = {**options, "games": games, "alone": len(report.games) == 1, "trials": TRIALS_TO_TRY}
    is_quantum = proof_for(options["proof"] or family.proof, is_circuit, report.sponge).is_quantum
    if is_quantum and any(isinstance(g.accept.formula, Expansion) for g in report.games.values()):
        return trace(family, report.sponge, method="symbolic", **options), ""
    if is_circuit:
        with suppress(LimitError):
            return trace(family, report.sponge, **options), ""
    else:
        differs = len(games) > 1 and report.advantage(*games).value > RAREST_TO_LOOK_FOR
        is_bad = any(report.games[number].bad.value > RAREST_TO_LOOK_FOR for number in games)
        wishes = [("disagree", "the two games disagree")] * differs
        for where, words in wishes + [("bad", f"{report.event} occurs")] * is_bad:
            with suppress(LimitError):
                found = trace(family, report.sponge, where=where, **options)
                return found, f"This run was chosen as the first in which {words}."
    return trace(family, report.sponge, trial=0, **options), ""

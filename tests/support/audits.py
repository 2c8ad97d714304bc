"""Reading an audit, and cutting a proof down so that its audit is quick."""

import runpy
from dataclasses import replace


def results(audit):
    return {finding.claim: finding.result for finding in audit.findings}


def violations(audit):
    return {f.claim: f.violations[0] for f in audit.findings if f.violations}


def only(proof, hop):
    """A proof cut down to one hop, whose bound is also the total's."""
    (kept,) = (one for one in proof.hops if one.games == hop)
    games = [game for game in proof.games if game.number in hop]
    return replace(proof, games=games, hops=[kept], total=kept.closed_form, event_games=())


def assert_scripts_reproduce(audit, folder):
    cases = [case for finding in audit.findings for case in finding.violations]
    for case, file in zip(cases, audit.write_violations(folder), strict=True):
        report = runpy.run_path(str(file))["report"]
        assert (report.games, report.hops) == (case.report.games, case.report.hops)

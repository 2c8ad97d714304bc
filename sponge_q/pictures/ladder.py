"""The ladder of games: a box for each game, and beside each arrow what that hop claims."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from sponge_q.games.proof import Proof
from sponge_q.reports.estimate import Estimate, format_estimate
from sponge_q.reports.results import BoundCheck, ReportData
from .graph_drawing import text
from .lines import AT_MOST, equal_to, formula, line
from .shapes import BAD, FAINT, INK, PATH, ROOTED, Box, Curve, Drawing, stacked

PADDING, ARROW_AT, LEAST_WIDTH = 8, 24, 150
Claims = dict[tuple[int, int], list[Drawing]]


def ladder_of_proof(proof: Proof) -> Drawing:
    games = {game.number: [_name(game.number, game.name, *game.interfaces)] for game in proof.games}
    claims: Claims = {}
    for hop in proof.hops:
        bounds = (bound for bound in (hop.measured, hop.closed_form) if bound)
        formulas = dict.fromkeys(bound.formula for bound in bounds)
        lines = [line(AT_MOST, formula(one)) for one in formulas]
        lines += [text(f"equal given no {proof.event}", FAINT, 11)] * hop.equal_until_bad
        claims.setdefault((min(hop.games), max(hop.games)), []).extend(lines)
    return _ladder(games, claims, [line(AT_MOST, formula(proof.total.formula))])


def ladder_of_report(report: ReportData) -> Drawing:
    games = {}
    for game in report.games.values():
        taken = f" (from Game {game.taken_from})" * (game.taken_from is not None)
        accept = formula("P[accept]"), equal_to(str(game.accept)), taken
        bad = formula(f"P[{report.event}]"), equal_to(str(game.bad))
        name = _name(game.number, game.name, game.private, game.public)
        games[game.number] = [name, line(*accept), *[line(*bad)] * bool(game.bad.high)]
    claims: Claims = {}
    for hop in report.hops:
        lines = _judged(hop.advantage, [hop, hop.closed_form], hop.assumed)
        claims.setdefault((min(hop.games), max(hop.games)), []).extend(lines)
    for pair in pairwise(games):
        if pair not in claims:
            claims[pair] = list(_judged(report.advantage(*pair), [], assumed=False))
    total = report.total
    return _ladder(games, claims, list(_judged(total.advantage, [total], False)) if total else [])


def _judged(advantage: Estimate, checks: Sequence[BoundCheck], assumed: bool) -> Iterator[Drawing]:
    yield line("advantage", equal_to(str(advantage)), " (assumed)" * assumed)
    for check in {check.formula: check for check in checks}.values():
        value = format_estimate(check.bound, advantage.is_exact_float)
        equals = [equal_to(value)] * (value != check.formula)
        colour = BAD if check.verdict == "violated" else FAINT
        yield line("bound ", formula(check.formula), *equals, f": {check.verdict}", colour=colour)


def _ladder(games: dict[int, list[Drawing]], claims: Claims, total: list[Drawing]) -> Drawing:
    contents = {number: stacked(lines, 4) for number, lines in games.items()}
    width = max(LEAST_WIDTH, *(content.size[0] + 2 * PADDING for content in contents.values()))
    parts = [_boxed(contents[min(games)], width)]
    for pair in pairwise(games):
        claim = stacked(claims.pop(pair, [text("no hop", FAINT, 11)]), 3)
        height = claim.size[1] + 2 * PADDING
        arrow = Curve(tuple((ARROW_AT, height * step / 3) for step in range(4)), INK)
        beside = claim.moved_to((ARROW_AT + 12, PADDING))
        parts += Drawing([arrow, *beside.shapes]), _boxed(contents[pair[1]], width)
    ladder = Drawing()
    for part in parts:
        ladder.shapes += part.moved_to((part.bounds()[0], ladder.size[1])).shapes
    others = [("Hop {}-{}".format(*pair), lines) for pair, lines in claims.items()]
    others += [(f"In all, Games {min(games)}-{max(games)}", total)] * bool(total)
    for name, lines in others:
        ladder.add(stacked([text(name, is_bold=True), *lines], 3), 12)
    return ladder


def _boxed(content: Drawing, width: float) -> Drawing:
    box = Box((0, 0), (width, content.size[1] + 2 * PADDING), ROOTED, PATH)
    return Drawing([box, *content.moved_to((PADDING, PADDING)).shapes])


def _name(number: int, name: str, private: str, public: str) -> Drawing:
    return text(f"Game {number} {name}".rstrip() + f": {private}, {public}", is_bold=True)

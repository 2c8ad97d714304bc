"""Results of the symbolic method in the quantum games, as they are stored, shown and judged."""

import json
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.bounds.judge import check_bound
from sponge_q.reports.estimate import exactly
from tests.support import SINCE_FORMAT_5, STORED

N = 2**256


@pytest.fixture(scope="module")
def report():
    return sq.Report.from_json((STORED / "report-4-enclosed.json").read_bytes())


def test_format_4_opens_whole(report):
    accept = report.games[2].accept
    assert (accept.value, accept.is_enclosure) == (Fraction(441, N), True)
    assert (str(accept.formula), accept.formula.at(300)) == (
        "441/N + O(N^(-3/2))",
        Fraction(441, 2**300),
    )
    stored = json.loads((STORED / "report-4-enclosed.json").read_text())
    assert json.loads(report.to_json()) == {**stored, **SINCE_FORMAT_5}


def test_text_and_latex_say_that_it_is_enclosed(report):
    assert "~2^-247.22 +- 2^-369" in str(report)
    assert "21/N + O(N^(-3/2))" in str(report)
    assert r"\pm 2^{-368}" in report.to_latex()


def test_a_sweep_of_format_3_opens_and_plots(report):
    points = sq.read_sweep(STORED / "sweep-3.csv")
    assert points[0].report == report
    assert points[1].report.advantage(2, 3).value == Fraction(420, 2**4096)
    figure = sq.plot_sweep(points, x="capacity")
    caption = " ".join(" ".join(text.get_text() for text in figure.texts).split())
    assert "2 of 2 points are leading orders" in caption
    assert "exact" not in caption


def test_a_sweep_keeps_enclosures(tmp_path):
    options = {"capacity": 4096, "params": {"iterations": 4}, "games": [2]}
    points = sq.sweep("grover", tmp_path / "a.csv", **options)
    (stored,) = sq.read_sweep(tmp_path / "a.csv")
    assert stored.report == points[0].report
    assert str(stored.report.games[2].accept.formula) == "81/N + O(N^(-3/2))"


@pytest.mark.parametrize(
    ("excess", "verdict"), [(-3, "holds"), (0, "inconclusive"), (3, "violated")]
)
def test_a_verdict_uses_both_enclosures_and_no_tolerance(excess, verdict):
    def around(value):
        radius = Fraction(1, N**3)
        return sq.Estimate(value, value - radius, value + radius, exact=False)

    bound = sq.Bound("P[Find]", lambda at: at.event, event_in=3)
    measured = around(Fraction(1, N) + Fraction(excess, N**3))
    check, _ = check_bound(measured, bound, sq.Sponge(1, 256), 1, around(Fraction(1, N)))
    assert check.verdict == verdict


def test_the_measured_bound_of_a_hop_is_not_rounded():
    bound, find = sq.load_proof("quantum").hops[2].measured, exactly(Fraction(1, N))
    check, _ = check_bound(exactly(Fraction(4 * N + 1, N**2)), bound, sq.Sponge(1, 256), 1, find)
    assert check.verdict == "violated"


def test_formulas_in_n_and_r_open_whole():
    stored = sq.Report.from_json((STORED / "report-4-any-rate.json").read_bytes())
    formula = stored.advantage(4, 5).formula
    assert (str(formula), formula.at(512)) == ("(R - 1)/(N*R)", stored.advantage(4, 5).value)


def test_format_6_keeps_each_formulas_reach():
    text = (STORED / "report-6-reach.json").read_text()
    report = sq.Report.from_json(text)
    assert json.loads(report.to_json()) == {**json.loads(text), **SINCE_FORMAT_5}
    (point,) = sq.read_sweep(STORED / "sweep-5.csv")
    for formula in (one.games[3].bad.formula for one in (report, point.report)):
        assert formula.at(2, 1344) == Fraction(1, 4) and not formula.holds_at(512, 576)
    with pytest.raises(sq.InputError, match="damaged"):
        sq.Report.from_json(text.replace('"step": 1', '"step": 0'))


def test_an_old_expansion_keeps_to_its_narrow_rate(report):
    with pytest.raises(sq.InputError, match="rate must be 1 only"):
        report.games[2].accept.formula.at(512, 1088)

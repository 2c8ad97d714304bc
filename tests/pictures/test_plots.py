import subprocess
from math import log2

import pytest

import sponge_q as sq
from sponge_q.reports.render import printable
from tests.support.runs import HOSTILE, named


def legend(figure):
    return [
        (text.get_label() or text.get_text()) for text in figure.axes[0].get_legend().get_texts()
    ]


def caption(figure):
    """As plain text, which a typeset caption keeps as its label."""
    return " ".join("".join(one.get_label() or one.get_text() for one in figure.texts).split())


def points_of(figure, line):
    return figure.axes[0].lines[line].get_xydata().tolist()


@pytest.fixture
def file(tmp_path):
    return tmp_path / "sweep.csv"


def test_exact_values_and_their_bound_below_the_smallest_float(file):
    capacities = [8, 256, 2048]
    sq.sweep("consistency", file, capacity=capacities, games=(4, 5))
    figure = sq.plot_sweep(file, file.with_suffix(".svg"))
    assert points_of(figure, 0) == [[c, -c - 1] for c in capacities]
    assert [y + c for c, y in points_of(figure, 1)] == pytest.approx([log2(40)] * 3)
    assert legend(figure) == ["consistency", "bound 4 f(q)", "bound 4 P[Bad in 4]"]
    assert "All points are exact" in caption(figure) and file.with_suffix(".svg").exists()


def test_a_sample_against_cost_has_its_intervals_and_seed(file):
    grid = {"capacity": [6, 7], "params": {"queries": [4, 8, 16]}}
    points = sq.sweep("birthday-search", file, **grid, method="sample", trials=200, seed=5)
    figure = sq.plot_sweep(points, y="bad")
    assert legend(figure) == ["c = 6", "c = 7", "bound f(q)"]
    assert "seed 5" in caption(figure) and "99% intervals" in caption(figure)
    reports = [point.report for point in points if point.sponge.capacity == 6]
    assert points_of(figure, 0) == [
        pytest.approx([log2(r.cost), log2(r.games[3].bad.value)]) for r in reports
    ]
    band = figure.axes[0].collections[0].get_paths()[0].vertices
    ends = {log2(end) for r in reports for end in (r.games[3].bad.low, r.games[3].bad.high)}
    assert sorted(set(band[:, 1])) == pytest.approx(sorted(ends))


@pytest.mark.slow
def test_results_on_words_are_scaled_and_each_bound_is_drawn_or_named(file):
    steps = [1, 2, 4]
    sq.sweep("squeeze-recovery", file, rate=320, capacity=[64, 256], params={"iterations": steps})
    figure = sq.plot_sweep(file, games=[3, 4])
    assert figure.axes[0].get_ylabel() == "advantage, times $2^c$"
    assert legend(figure) == ["c = 64", "c = 256", "bound 4 fQ(q)", "bound 4 P[Find in 3]"]
    laws = {0: lambda q: (q - 4) ** 2, 1: lambda q: (q - 4) ** 2, 2: lambda q: 28 * q * (q + 1)}
    bottom, top = figure.axes[0].get_ylim()
    for line, law in {**laws, 3: lambda q: 20}.items():
        expected = [[log2(2 * t + 5), log2(law(2 * t + 5))] for t in steps]
        assert points_of(figure, line) == [pytest.approx(point) for point in expected]
        assert all(bottom < height < top for _, height in expected)

    unscaled = sq.plot_sweep(file, games=[3, 4], scaled=False)
    assert points_of(unscaled, 0)[0][1] == pytest.approx(log2(9) - 64)
    total = sq.plot_sweep(file)
    assert legend(total)[-1].split()[-2:] == ["not", "drawn"]
    assert "fQ(q)) is too high to draw, at about 2³⁸ to 2¹³⁵" in caption(total)
    assert "The bound 0 is 0 at 6 points" in caption(sq.plot_sweep(file, games=[1, 2]))
    assert "no bound for 6 of 6 points" in caption(sq.plot_sweep(file, games=[2, 4]))
    assert legend(sq.plot_sweep(file, y="bad"))[2:] == ["bound fQ(q)", "bound 296 q^2/2^c"]


def test_a_bound_that_says_nothing_is_named(file):
    sq.sweep("consistency", file, capacity=[2, 3, 9], games=(4, 5))
    said = caption(sq.plot_sweep(file))
    assert "4 f(q) is out of its range at 1 point, and 1 or more at 1 point." in said


def test_parameters_that_rise_together_make_one_curve(file):
    for size in (1, 2):
        sq.sweep("state-recovery", file, params={"targets": size, "iterations": size}, games=[2, 5])
    assert [x for x, _ in points_of(sq.plot_sweep(file), 0)] == [3, log2(15)]


def test_zeros_are_marked_and_not_dropped(file):
    sq.sweep("control", file, capacity=[2, 3], games=(1, 2))
    assert "cross on the axis is an exact 0" in caption(sq.plot_sweep(file))
    points = sq.sweep("control", file, capacity=[2, 3], games=(1, 2), method="sample", trials=50)
    figure = sq.plot_sweep(points)
    assert "interval of a sampled 0" in caption(figure)
    assert points_of(figure, 1) == [[2, pytest.approx(log2(points[0].report.advantage(1, 2).high))]]
    assert legend(sq.plot_sweep(file)) == ["control", "rerun 2", "bound 0, not drawn"]


def test_two_versions_of_the_code_are_two_curves(file):
    for capacities, code in (([2, 3], "o.public(0, 0)[0]"), ([4, 5], "o.public(1, 0)[0]")):
        sq.sweep(eval(f"lambda o: {code}"), file, capacity=capacities, games=(3, 4))
    names = [name for name in legend(sq.plot_sweep(file, y="bad")) if "bound" not in name]
    assert len(set(names)) == 2 and all(name.startswith("code ") for name in names)


def test_a_name_is_not_read_as_mathematics(file):
    names = ["_$\\frac{$", HOSTILE]
    sq.sweep([named(name) for name in names], file, capacity=[2, 3], games=(3, 4))
    shown = "".join(legend(sq.plot_sweep(file, file.with_suffix(".png"), y="bad")))
    assert all("".join(printable(name).split()) in "".join(shown.split()) for name in names)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"x": "time"}, "cost"),
        ({"y": "luck"}, "advantage"),
        ({"scaled": "yes"}, "scaled"),
        ({"games": [1]}, "2 of them"),
        ({"games": [1, 1]}, "2 of them"),
        ({"games": [[1], [2]]}, "2 of them"),
        ({"games": [1, 4]}, "no finished point"),
    ],
)
def test_bad_input(options, cause, file):
    with pytest.raises(sq.InputError, match=cause):
        sq.plot_sweep(sq.sweep("control", file, games=(1, 2)), **options)


def test_the_hop_table_in_latex():
    table = sq.run_games("consistency", sq.Sponge(1, 256)).to_latex()
    bound = r"$4\,{\Pr}[\mathrm{Bad}\,\mathrm{in}\,4]$"
    assert r"4-5 & $2^{-257}$ & " + bound + r" & ${\approx}2^{-252.42}$ & holds \\" in table
    sampled = sq.run_games("consistency", sq.Sponge(1, 3), method="sample", trials=99, seed=4)
    assert r"(99 trials, seed 4, 99\% intervals)" in sampled.to_latex()


def test_latex_prints_a_name_and_does_not_run_it(program, tmp_path):
    name = HOSTILE + r"\input{missing} \end{tabular} --- ?` ^^5c"
    proof = sq.load_proof("classical").with_simulators({}, name=name)
    table = sq.run_games(named("a"), sq.Sponge(1, 2), proof=proof).to_latex()
    preamble = r"\documentclass{article}\pdfpagewidth=60cm\begin{document}"
    (tmp_path / "a.tex").write_text(preamble + table + r"\end{document}")
    subprocess.run([program("pdflatex"), "-halt-on-error", "a.tex"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([program("pdftotext"), "a.pdf", "-"], cwd=tmp_path, text=True)
    assert r"\input{missing} \end{tabular} ---" in printed and "</script><img" in printed

"""The short report, and a sweep as one table."""

import os
import pty
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.reports.estimate import exactly
from sponge_q.reports.leading import in_units_of, leading_term_of


def flat(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def grover():
    return sq.run_games("grover", sq.Sponge(1, 256), params={"iterations": 1})


def test_the_conclusion_comes_first_and_no_note_is_lost(grover):
    text = grover.summary()
    assert flat(text).startswith(
        "The advantage between the real and the ideal world is ~6/N (2^-253.42, exact). "
        "No claim is violated."
    )
    assert "1, 2 sponge RandomTable, S2 ~9/N" in flat(text) and "N = 2^256." in text
    assert len(text.splitlines()) <= 35 and all(flat(note) in flat(text) for note in grover.notes)
    assumed = replace(grover, assumptions=("mine",)).summary()
    assert "under 1 unchecked assumption" in flat(assumed.partition("\n\n")[0])


def test_violations_samples_and_single_games():
    assert "Violated: hop 1-2 <= fP(q)" in flat(sq.run_games("inverse-first").summary())
    sample = sq.run_games("control", games=[1], method="sample", trials=50, seed=1).summary()
    assert sample.startswith("P[accept] in Game 1 is ") and "(sampled)" in sample
    assert "seed 1" in sample and "violated" not in sample


def test_a_leading_term_stands_only_for_a_number_that_it_all_but_equals(grover):
    number = grover.games[1].accept
    assert str(leading_term_of(number, grover.sponge).expression) == "9/N"
    assert leading_term_of(number, sq.Sponge(1, 255)) is None
    wide = replace(number, high=number.high * Fraction(1001, 1000), exact=False)
    assert leading_term_of(wide, grover.sponge) is None


def test_a_bound_is_given_in_the_units_of_its_number_only_if_that_is_short_and_right(grover):
    term = leading_term_of(grover.games[1].accept, grover.sponge)

    def shown(times_n):
        found = in_units_of(term, exactly(Fraction(times_n) / 2**256))
        return found and (str(found.expression), found.is_whole)

    assert shown("3/2") == ("3/(2*N)", True) and shown("84.00000001") == ("84/N", False)
    assert [shown(one) for one in ("1/3", "84.01", 0, 2**128)] == [None] * 4


@pytest.mark.slow
@pytest.mark.parametrize("is_wanted", [True, False])
@pytest.mark.parametrize(
    ("words", "status"),
    [("run inverse-first", 0), ("audit flawed-ignores-h --cost 2 --no-library", 4)],
)
def test_verdicts_have_colour_on_a_terminal(words, status, is_wanted, tmp_path):
    reader, terminal = pty.openpty()
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": "" if is_wanted else "1"}
    line = [sys.executable, "-m", "sponge_q", *words.split()]
    assert subprocess.call(line, stdout=terminal, env=env, cwd=tmp_path) == status
    printed = os.read(reader, 10_000)
    os.close(reader), os.close(terminal)
    assert b"violated" in printed and (b"\x1b[31mviolated\x1b[0m" in printed) == is_wanted


@pytest.mark.slow
def test_a_sweep_is_one_table_that_compiles(program, tmp_path):
    line = "sweep birthday-search --capacity 64,128 --param queries=2,3 --games 1,6 --out a.csv"
    subprocess.run([sys.executable, "-m", "sponge_q", *line.split()], cwd=tmp_path, check=True)
    sweep, labels = tmp_path / "a.csv", {"birthday-search": r"50% of $\x"}
    table = sq.tabulate_sweep(sweep, labels=labels)
    assert r"128 & 3 & $3$ & ${\approx}6/N$ & exact & $48/N$" in table and "$N = 2^{c}$" in table
    assert table.count("/N$") == 8 and "circum" not in table and "birthday" not in table
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}"
    )
    subprocess.run([program("pdflatex"), "-halt-on-error", "a.tex"], cwd=tmp_path, check=True)
    (axes,) = sq.plot_sweep(sweep, tmp_path / "a.pdf", labels=labels).axes
    assert axes.get_title().startswith(r"50% of $\x")
    assert axes.get_legend().get_texts()[-1].get_text() == r"bound $8\,f(q)$"
    with pytest.raises(sq.InputError, match="birthday-search"):
        sq.tabulate_sweep(sweep, labels={"other": "x"})


@pytest.mark.slow
def test_a_table_says_which_rows_a_note_is_about(tmp_path):
    points = sq.sweep("grover", tmp_path / "a.csv", capacity=256, params={"iterations": [0, 1, 9]})
    assert [point.report.advantage(1, 5).exact for point in points] == [True, True, False]
    comments = sq.tabulate_sweep(points).partition("% ")[2]
    assert "rows 1-2: The numbers are exact." in comments and "row 3: A number with" in comments
    assert "\n% fQ(q) =" in f"\n% {comments}"


@pytest.mark.slow
def test_a_captions_bounds_are_mathematics(tmp_path):
    points = sq.sweep("grover", tmp_path / "a.csv", capacity=256, params={"iterations": [0, 1]})
    figure = sq.plot_sweep(points, tmp_path / "a.pdf")
    assert r"The bound $8\,{f_Q}(q)+\sqrt{" in flat(figure.get_supxlabel())
    assert "The bound 8 fQ(q) + sqrt(" in figure.get_label()

"""`inspect` and `plot`, in a process of their own."""

import subprocess
import sys

import networkx as nx
import pytest


@pytest.fixture
def command(tmp_path):
    def run(line):
        words = [sys.executable, "-m", "sponge_q", *line.split()]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_inspect_writes_the_chosen_step_in_each_format(command, tmp_path):
    names = ["a.svg", "a.graphml", "a.dot", "a.json"]
    files = " ".join(f"--out {name}" for name in names)
    done = command(f"inspect birthday-search --where bad --step 2 {files} --html a.html")
    assert done.returncode == 0 and "sets Bad" in done.stdout
    assert {file.name for file in tmp_path.iterdir()} == {*names, "a.html"}
    assert nx.read_graphml(tmp_path / "a.graphml").number_of_edges() == 2


@pytest.mark.slow
def test_plot_and_latex(command, tmp_path):
    command("sweep consistency control --capacity 2,3 --games 4,5 --out a.csv")
    for out in ("a.svg", "a.tex"):
        assert command(f"plot a.csv --only consistency --out {out}").stdout == f"Wrote {out}.\n"
    assert "control" not in (tmp_path / "a.svg").read_text()
    assert (tmp_path / "a.tex").read_text().count(r"\begin{tabular}") == 1
    command("plot a.csv --out a.tex --hops")
    command("run consistency --capacity 2 --games 4,5 --latex b.tex")
    assert (tmp_path / "a.tex").read_text().startswith((tmp_path / "b.tex").read_text())
    for choice in ("--games 1,2", "--games 4", "--games x", "--y other"):  # 0.5.0 ignored them.
        assert "its table of hops" in command(f"plot a.csv --out c.tex {choice}").stdout
        assert (tmp_path / "c.tex").read_text() == (tmp_path / "a.tex").read_text()
    assert command("plot a.csv --out c.tex --label other=x").returncode == 2
    assert "control" in command("plot a.csv --only other --out a.svg").stderr


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("inspect control --out mine.py", 2, "must end in"),
        ("inspect control --step 9 --out a.svg", 2, "--step"),
        ("inspect control --step 1", 2, "--out"),
        ("inspect control --game 6 --where bad --trials 9", 3, "none of 9 trials"),
        ("run control --html no/a.html", 2, "folder"),
        ("plot missing.csv --out a.png", 2, "cannot read"),
    ],
)
def test_errors_come_first_and_are_one_line(line, status, cause, command, tmp_path):
    done = command(line)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1)
    assert cause in done.stderr and not list(tmp_path.iterdir())


@pytest.mark.slow
def test_figures_for_a_paper(run_here, tmp_path):
    run_here("run consistency --games 4,5 --ladder a.tex --no-title")
    run_here("inspect birthday-search --where collision --out b.tikz --no-title --no-legend")
    for name, words in (("a.tex", "Game 5: H, S4"), ("b.tikz", " Bad}")):
        comments, picture = (tmp_path / name).read_text().split(r"\begin{tikzpicture}")
        assert "capacity" in comments and words in picture
        assert "capacity" not in picture and "current path" not in picture
    run_here("sweep consistency --capacity 2,3 --games 4,5 --out a.csv")
    assert run_here("plot a.csv --out a.pdf --no-caption")[1].startswith("All points are exact.")
    status, _, error = run_here("run consistency --ladder c.tex --latex ./c.tex")
    assert status == 2 and "give two names" in error

"""Every example runs, and prints what it is there to show."""

import re
import runpy
import shlex
import subprocess
import sys

import jupytext
import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import ROOT

EXAMPLES, WALK_THROUGH = ROOT / "examples", ROOT / "docs/walk-through.ipynb"
SHOWS = {
    "run_sequences.py": ["hop 5-6 is tight: advantage 23/128, bound 23/128", "0.71582", "Bertoni"],
    "classical_attack.py": ["real-ideal 1-6 1/4 (0.25)"],
    "quantum_attack.py": ["3 sponge S3 0.71582", "until_zero (tries=2)"],
    "flawed_simulator.py": ["11: hop 4-5: holds", "111: hop 4-5: violated"],
    "small_rate.py": ["r = 4, c = 14, q = 9: 0.45", "r = 12, c = 8, q = 9: 0.00"],
    "switching_lemma.py": ["1-2 23/128 (0.18) P[Bad in 1] 23/128 (0.18) holds"],
}
WRITE_FILES = {"collision_curves.py", "grover.py", "qiskit_attack.py"}


def test_no_example_is_left_out():
    assert {path.name for path in EXAMPLES.glob("*.py")} == {*SHOWS, *WRITE_FILES}


@pytest.mark.slow
@pytest.mark.parametrize("name", SHOWS)
def test_scripts(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    printed = " ".join(capsys.readouterr().out.split())
    assert [text for text in SHOWS[name] if text not in printed] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        line
        for name in SHOWS
        for line in re.findall("^sponge-q (.*)", (EXAMPLES / name).read_text("utf-8"), re.M)
    ],
)
def test_the_commands_in_their_docstrings(arguments):
    line = [sys.executable, "-m", "sponge_q", *shlex.split(arguments), "--trials=100"]
    assert "real-ideal" in subprocess.check_output(line, cwd=ROOT, text=True)


@pytest.mark.slow
def test_the_collision_curves_are_drawn(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["curves", str(tmp_path / "plot.svg"), "--trials=2"])
    runpy.run_path(str(EXAMPLES / "collision_curves.py"), run_name="__main__")
    assert "predicted 0.866" in capsys.readouterr().out
    assert "bht (quantum)" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.slow
def test_the_qiskit_attack_gives_the_templates_formula(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["attack", str(tmp_path / "attack.qasm")])
    runpy.run_path(str(EXAMPLES / "qiskit_attack.py"), run_name="__main__")
    assert "9/N - 36/N^2 + 56/N^3 - 36/N^4 + 8/N^5" in capsys.readouterr().out


@pytest.fixture
def outputs_of(tmp_path, monkeypatch):
    # So that the kernel is this interpreter, whatever else is installed under that name.
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))

    def execute(file):
        notebook = nbformat.read(file, as_version=4)
        NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
        return [output for cell in notebook.cells for output in cell.get("outputs", ())]

    return execute


def test_the_walk_throughs_notebook_is_its_page():
    page, notebook = (
        [(cell.cell_type, cell.source) for cell in jupytext.read(file).cells]
        for file in (WALK_THROUGH.with_suffix(".md"), WALK_THROUGH)
    )
    assert notebook == page, "run make notebook"


@pytest.mark.slow
def test_the_walk_through_ends_in_a_table_and_a_plot_that_compile(outputs_of, program, tmp_path):
    assert "image/png" in outputs_of(WALK_THROUGH)[-1].data
    table = (tmp_path / "sums.tex").read_text()
    assert re.search(r"^7 & .*483/N.*dagger.* & \$400/N\$ \(violated\)", table, re.M)
    assert r"$^\dagger$ under 1 unchecked assumption" in table
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{graphicx}\begin{document}"
        r"\input{sums}\par\noindent\includegraphics[width=\linewidth]{sums}\end{document}"
    )
    line = [program("pdflatex"), "-halt-on-error", "paper.tex"]
    assert "Overfull" not in subprocess.check_output(line, cwd=tmp_path, text=True)


@pytest.mark.slow
def test_the_tour(outputs_of):
    outputs = outputs_of(EXAMPLES / "tour.ipynb")
    tables = [output.data["text/html"] for output in outputs if "data" in output]
    shown = ["23/128", "0.71582", "15/16", "look_then_unquery", "violated", "2 permutation"]
    assert [text in table for text, table in zip(shown, tables, strict=True)] == [True] * 6
    assert [output.text for output in outputs if output.get("name") == "stdout"] == ["holds\n"]

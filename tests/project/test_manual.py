"""The manual's Python runs, its transcripts are what the command prints, and its names exist."""

import linecache
import re
import shlex
import subprocess
import sys
from operator import attrgetter

import pytest

import sponge_q as sq
from tests.support import ROOT

README, TUTORIAL = ROOT / "README.md", ROOT / "docs/tutorial.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(
        r"^```(python|console|openqasm3)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )


def check_transcript(transcript):
    """A line of three dots stands for any lines."""
    arguments, shown = transcript.split("\n", 1)
    line = [sys.executable, "-m", "sponge_q", *shlex.split(arguments)]
    printed = subprocess.check_output(line, text=True)
    assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), printed, re.S), printed


def follow(page):
    """As a reader does. A block whose first line is a file's name is saved under it."""
    names = {"__name__": "snippet"}
    for language, text in blocks(page):
        if file := re.match(r"(?:#|//) (\w+\.\w+)\n", text):
            with open(file[1], "x") as saved:
                saved.write(text)
        if language == "python":
            cell = f"<{page.name} {hash(text)}>"  # Its source is known, as in a notebook.
            linecache.cache[cell] = len(text), None, text.splitlines(keepends=True), cell
            exec(compile(text, cell, "exec"), names)
        elif language == "console":
            for transcript in text.split("$ sponge-q ")[1:]:
                check_transcript(transcript)
    snippets = "".join(text for language, text in blocks(page) if language == "python")
    assert not snippets or "assert " in snippets


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        one
        for one in [*PAGES, ROOT / "DESCRIPTION.md"]
        if blocks(one) and one != TUTORIAL and not one.with_suffix(".ipynb").exists()
    ],
    ids=lambda page: page.name,
)
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    """One that is also a notebook runs as that, among the examples."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    follow(page)


@pytest.mark.slow
def test_the_tutorial_ends_in_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(TUTORIAL)
    figures = {"ladder.tex", "shapes.tex", "steps.pdf", "steps.tex"}
    assert figures < {file.name for file in tmp_path.iterdir()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", README.read_text("utf-8"), re.M))
    assert listed == {page.name for page in PAGES[1:]}


def test_the_papers_table_names_real_code_and_tests():
    text = (ROOT / "docs/paper.md").read_text("utf-8")
    tests, names = re.findall(r"`([\w/]+\.py)::(\w+)`", text), re.findall(r"`(sq|tk)\.(.*?)`", text)
    assert tests and names
    for file, test in tests:
        assert f"def {test}(" in (ROOT / "tests" / file).read_text("utf-8")
    for module, name in names:
        assert callable(attrgetter(name)(sq if module == "sq" else sq.toolkit))
    assert all((ROOT / file).exists() for file in re.findall(r"`(simulators/.*?)`", text))

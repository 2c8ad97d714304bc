"""The manual's Python runs, its transcripts are what the command prints, and its names exist."""

import re
import shlex
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest

import sponge_q as sq
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def check_transcript(transcript):
    """A line of three dots stands for any lines."""
    arguments, shown = transcript.split("\n", 1)
    line = [sys.executable, "-m", "sponge_q", *shlex.split(arguments)]
    printed = subprocess.check_output(line, text=True)
    assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), printed, re.S), printed


def as_case(page):
    is_slow = "console" in dict(blocks(page)) or page.stem in ("audit", "pictures", "repair")
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.thinned(2)
@pytest.mark.parametrize("page", [as_case(page) for page in PAGES if blocks(page)])
def test_a_page_runs_from_top_to_bottom(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    names = {"__name__": "snippet"}
    for language, text in blocks(page):
        if language == "console":
            for transcript in text.split("$ sponge-q ")[1:]:
                check_transcript(transcript)
            continue
        exec(compile(text, page.name, "exec"), names)
        if file := re.match(r"# (\w+\.py)\n", text):
            Path(file[1]).write_text(text)
    snippets = "".join(text for language, text in blocks(page) if language == "python")
    assert not snippets or "assert " in snippets


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text("utf-8"), re.M))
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

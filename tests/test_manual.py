"""The manual's Python runs, and its transcripts are what the command prints."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


TRANSCRIPTS = [
    transcript.split("\n", 1)
    for page in PAGES
    for block in blocks(page, "console")
    for transcript in block.split("$ sponge-q ")[1:]
]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_snippets(page):
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code
    exec(compile(code, page.name, "exec"), {"__name__": "snippet"})


@pytest.mark.parametrize(("arguments", "shown"), TRANSCRIPTS, ids=[t[0] for t in TRANSCRIPTS])
def test_transcripts(arguments, shown):
    line = [sys.executable, "-m", "sponge_q", *shlex.split(arguments)]
    printed = subprocess.check_output(line, cwd=ROOT, text=True)
    assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), printed, re.S), printed

"""Build the manual as a site: `python docs/site/build.py FOLDER`. Any warning is an error."""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import reference
from sphinx.cmd.build import build_main

SETTINGS = Path(__file__).parent
DOCS = SETTINGS.parent


def front_page(reference_pages: list[str]) -> str:
    """The README. Its table of pages gives the order of the site's contents."""
    readme = (DOCS.parent / "README.md").read_text("utf-8").replace("](docs/", "](")
    manual = re.findall(r"^\| \[.*?\]\(([\w-]+)\.md\)", readme, re.M)
    for caption, pages in (("Manual", manual), ("Reference", reference_pages)):
        readme += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
    return readme


def build(site: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source")
        shutil.copytree(DOCS, source, ignore=shutil.ignore_patterns(SETTINGS.name))
        pages = reference.pages()
        for name, text in pages.items():
            (source / f"{name}.rst").write_text(text, "utf-8")
        (source / "index.md").write_text(front_page(list(pages)), "utf-8")
        options = ["--fail-on-warning", "--quiet", "--conf-dir", str(SETTINGS)]
        return build_main([*options, "--doctree-dir", f"{folder}/trees", str(source), site])


if __name__ == "__main__":
    sys.exit(build(sys.argv[1]))

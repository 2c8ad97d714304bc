"""The manual as a site, opened from its folder in a real browser."""

import subprocess
import sys

import pytest
import typer

import sponge_q as sq
from sponge_q.cli.main import app
from tests.support import ROOT


@pytest.mark.slow
def test_the_site_has_each_public_name_and_needs_no_network(browser, tmp_path):
    subprocess.run([sys.executable, ROOT / "docs/site/build.py", tmp_path], check=True)
    page, requests = browser.new_page(viewport={"width": 400, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))

    def visit(name):
        page.goto(f"{tmp_path.as_uri()}/{name}")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        return page

    for name, module in (("library", sq), ("toolkit", sq.toolkit)):
        ids = (
            visit(f"reference-{name}.html").locator("dt").evaluate_all("all => all.map(x => x.id)")
        )
        assert {f"{module.__name__}.{one}" for one in module.__all__} <= set(ids)
    text = visit("reference-command.html").inner_text("article")
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for one in command.params for flag in one.opts if flag[0] == "-"]
        assert [word for word in (f"sponge-q {name}", *flags) if word not in text] == []

    assert visit("games.html").locator("math mfrac").count() >= 3
    assert "$" not in "".join(page.locator("article table").all_inner_texts())
    visit("search.html?q=puncturing").wait_for_selector("ul.search a[href*='toolkit']")
    assert [url for url in requests if not url.startswith("file:")] == []

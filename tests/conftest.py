import os
import shutil
from collections import Counter
from random import Random

import pytest
from hypothesis import settings

import sponge_q as sq

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Tests that give `jobs` are about the workers, and are too short to repay them.
os.environ["SPONGE_Q_START_WORKERS_AT_ONCE"] = "1"


@pytest.fixture(scope="session")
def program():
    """Finds a program under any of its names. Without it a test is skipped, but never in CI."""

    def find(*names):
        if path := next(filter(None, map(shutil.which, names)), None):
            return path
        stop = pytest.fail if os.environ.get("SPONGE_Q_NO_SKIPS") else pytest.skip
        return stop(f"{names[0]} is not installed")

    return find


@pytest.fixture
def on_words():
    return lambda *given, **options: sq.run_games(*given, method="symbolic", **options)


@pytest.fixture(scope="module")
def browser(program):
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A fixed stride would meet only some of the cases that a test picks by `seed % k`."""
    seen = Counter()
    for item in items:
        if mark := item.get_closest_marker("thinned"):
            group, place = divmod(seen[item.function], mark.args[0])
            if place != (group and Random(f"{item.originalname} {group}").randrange(mark.args[0])):
                item.add_marker("slow")
            seen[item.function] += 1

"""Installed copies work away from the checkout. Dependencies come from the current environment."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile

import pytest

from tests.support import ROOT

OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]


def run(*line, **options):
    return subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments)


def wheel(source):
    pip("wheel", *OFFLINE, "--wheel-dir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def repository(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run("git", *identity, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [wheel, repository])
def test_an_installed_copy_runs_both_sequences(package, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    pip("install", *OFFLINE, "--target", site, package(source))
    assert {path.name for path in site.iterdir() if path.suffix == ""} == {"bin", "sponge_q"}
    sources = (
        p for p in (ROOT / "sponge_q").rglob("*") if p.suffix in (".py", ".css", ".html", ".js")
    )
    assert [path for path in sources if not (site / path.relative_to(ROOT)).exists()] == []

    # Without the site module, the editable install of the checkout is out of sight.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    for name, games in (("consistency", 6), ("quantum-consistency", 5)):
        line = [sys.executable, "-S", site / "bin/sponge-q", "run", name, "--capacity=2", "--json"]
        report = json.loads(run(*line, cwd=tmp_path, env={**os.environ, "PYTHONPATH": path}))
        assert len(report["games"]) == games


@pytest.mark.slow
def test_the_source_distribution_runs_its_tests_and_has_no_dead_link(tmp_path):
    source = tmp_path / "source"
    left_out = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, source, ignore=left_out)
    needed = [source / "Makefile", *(path for path in source.glob("*/**/*") if path.is_file())]
    build = "import sys, setuptools.build_meta as backend; backend.build_sdist(sys.argv[1])"
    run(sys.executable, "-c", build, tmp_path, cwd=source)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "unpacked", filter="data")
    (copy,) = (tmp_path / "unpacked").iterdir()
    assert [path for path in needed if not (copy / path.relative_to(source)).exists()] == []

    page = (copy / "PKG-INFO").read_text("utf-8")
    assert "runs a security proof" in page and not re.search(r"\]\((?!https:)|<img|<a ", page)
    tests = ["tests/project/test_manual.py", "tests/reports/test_report.py"]
    run(sys.executable, "-m", "pytest", *tests, cwd=copy)

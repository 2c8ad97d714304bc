"""After each fault of the real command, a rerun gives what an undisturbed run gives."""

import os
import resource
import signal
import subprocess
import sys

import pytest

import sponge_q as sq
from tests.support.waiting import PATIENCE, wait_until

# The environment decides the fault, since edited code would be another task.
ATTACK = """\
import os, pathlib, signal, time

def mine(oracles):
    answer = oracles.public(1, 0)[1]
    if oracles.sponge.capacity == 12 and oracles.coin(4000) == 0:
        if os.environ["FAULT"] == "hang":
            pathlib.Path("hanging").write_text(str(os.getpid()))
            time.sleep(600)
        if os.environ["FAULT"] == "die":
            os.kill(os.getpid(), signal.SIGKILL)
    return answer % 3 == 0
"""
SWEEP = "sweep attack.py:mine --capacity 2..12 --games 1,6 --method sample --precision 0.02"


def start(folder, *options, fault="", **process):
    (folder / "attack.py").exists() or (folder / "attack.py").write_text(ATTACK)
    line = [sys.executable, "-m", "sponge_q", *SWEEP.split(), "--out", "out.csv", *options]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = {**os.environ, "FAULT": fault}
    return subprocess.Popen(
        line, cwd=folder, env=environment, start_new_session=True, **streams, **process
    )


def finish(process):
    """Workers share the pipes, so this also waits until they are gone."""
    try:
        errors = process.communicate(timeout=PATIENCE)[1]
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    return process.returncode, errors


def wait_until_it_hangs(folder):
    wait_until((folder / "hanging").exists)


def points(folder):
    return sorted(sq.read_sweep(folder / "out.csv"), key=lambda point: point.sponge.capacity)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    assert finish(start(folder))[0] == 0
    return points(folder)


def assert_resumes(folder, undisturbed, at_least):
    kept = [point for point in points(folder) if point.status == "done"]
    assert at_least <= len(kept) < len(undisturbed)
    assert finish(start(folder))[0] == 0
    assert points(folder) == undisturbed


@pytest.mark.slow
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c(tmp_path, undisturbed, jobs):
    def heed_ctrl_c():  # A shell makes its background jobs ignore it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = start(tmp_path, "--jobs", jobs, fault="hang", preexec_fn=heed_ctrl_c)
    wait_until_it_hangs(tmp_path)
    os.killpg(process.pid, signal.SIGINT)
    status, errors = finish(process)
    assert (status, "Traceback" in errors) == (130, False)
    assert "the same command goes on" in errors
    assert_resumes(tmp_path, undisturbed, at_least=5)


@pytest.mark.slow
def test_kill_9_leaves_no_worker_behind(tmp_path, undisturbed):
    process = start(tmp_path, "--jobs", "2", fault="hang")
    wait_until_it_hangs(tmp_path)
    process.kill()
    assert finish(process)[0] == -signal.SIGKILL
    assert_resumes(tmp_path, undisturbed, at_least=5)


@pytest.mark.slow
def test_a_dead_worker(tmp_path, undisturbed):
    status, errors = finish(start(tmp_path, "--jobs", "2", fault="die"))
    assert (status, "Traceback" in errors) == (1, False)
    assert "a worker died" in errors
    assert_resumes(tmp_path, undisturbed, at_least=5)


@pytest.mark.slow
def test_a_full_disk(tmp_path, undisturbed):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    status, errors = finish(start(tmp_path, preexec_fn=little_room))
    assert (status, "Traceback" in errors) == (1, False)
    assert "cannot write out.csv" in errors
    assert (tmp_path / "out.csv").read_bytes().endswith(b"\n")
    assert_resumes(tmp_path, undisturbed, at_least=1)


@pytest.mark.slow
def test_two_sweeps_on_one_file(tmp_path, undisturbed):
    both = [start(tmp_path), start(tmp_path)]
    assert [finish(process)[0] for process in both] == [0, 0]
    assert points(tmp_path) == undisturbed
    assert (tmp_path / "out.csv").read_text().count(",done,") == len(undisturbed)

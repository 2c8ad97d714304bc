"""One seed gives the same report here, on local processes, and on a Dask cluster."""

import importlib
import json
import os
import socket
import subprocess
import sys
import threading
import time

import pytest
from distributed import LocalCluster

import sponge_q as sq
from sponge_q.workers import cluster
from tests.support import circuits
from tests.support.waiting import wait_until

SPONGE = sq.Sponge(1, 2)


@pytest.fixture(scope="module")
def address():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=2, **loopback) as local:
        yield local.scheduler_address


@pytest.fixture(params=["processes", "cluster"])
def elsewhere(request):
    if request.param == "processes":
        return {"jobs": 3}
    return {"scheduler": request.getfixturevalue("address")}


def measures_a_qubit(oracles):
    x, y = (sq.StateRegister(name, SPONGE) for name in "xy")
    return oracles.run(x.hadamard(), sq.public_query(x, y), y.outer.measure("m"))["m"]


@pytest.mark.thinned(10)
@pytest.mark.parametrize(
    ("attack", "options"),
    [
        (lambda oracles: oracles.public(oracles.coin(2), 0)[1] == 0, {"trials": 2000}),
        (lambda oracles: oracles.public(0, 0)[1] == 0, {"precision": 0.05, "games": [3]}),
        (lambda oracles: oracles.private("", 1) == "0", {"trials": 64, "proof": "quantum"}),
        (measures_a_qubit, {"trials": 64, "proof": "quantum", "games": [2]}),
        (circuits.distinguisher_of(circuits.chain(2)), {"trials": 500}),
    ],
    ids=["lambda", "precision", "function in the quantum games", "its circuits", "circuit"],
)
def test_the_numbers_do_not_depend_on_the_workers(attack, options, elsewhere):
    options = {"method": "sample", "seed": 9, **options}
    assert sq.run_games(attack, SPONGE, **options, **elsewhere) == sq.run_games(
        attack, SPONGE, **options
    )


@pytest.mark.thinned(2)
def test_the_work_really_leaves_this_process(elsewhere, tmp_path):
    def attack(oracles):
        (tmp_path / str(os.getpid())).touch()
        return True

    sq.run_games(attack, SPONGE, method="sample", trials=1000, games=[1], **elsewhere)
    assert len(list(tmp_path.iterdir())) > 1


def imports_late(oracles):
    import late_settings

    return oracles.public(0, 0)[1] < 1 or (oracles.coin(10**9) == 0 and late_settings.LIMIT > 1)


def imports_by_name(oracles):
    return oracles.public(0, 0)[1] < importlib.import_module("late_settings").LIMIT


def holds_a_lock(oracles, lock=threading.Lock()):  # noqa: B008
    return oracles.coin(2) + lock.locked()


@pytest.mark.thinned(6)
@pytest.mark.parametrize("method", ["sample", "exact"])
@pytest.mark.parametrize(
    ("attack", "why"),
    [
        (imports_by_name, "the first trials were different on a worker"),
        (imports_late, "the variables of the module late_settings"),
        (holds_a_lock, "cannot be sent to another process"),
    ],
)
def test_work_that_would_differ_on_a_worker_stays_here(attack, why, method, tmp_path, monkeypatch):
    (tmp_path / "late_settings.py").write_text("LIMIT = 1\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "late_settings", raising=False)
    importlib.import_module("late_settings").LIMIT = 4
    method = "sample" if attack is imports_late else method
    options = {"method": method, "trials": 300 if method == "sample" else None, "games": [1, 5]}
    here, there = (
        sq.sweep(attack, tmp_path / f"{jobs}.csv", capacity=2, jobs=jobs, **options)[0].report
        for jobs in (1, 2)
    )
    (note,) = set(there.notes) - set(here.notes)
    assert there.games == here.games and why in note and "ran in one process" in note
    alone = sq.run_games(attack, sq.Sponge(1, 2), seed=0, jobs=2, **options)
    assert alone.games == here.games and (note in alone.notes) == (method == "sample")


@pytest.mark.slow
def test_a_file_and_its_helper_reach_workers_that_cannot_read_them(tmp_path, elsewhere):
    helper = f"helper_{next(iter(elsewhere))}"
    (tmp_path / f"{helper}.py").write_text("def low(answer):\n    return answer[1] < 1\n")
    (tmp_path / "far.py").write_text(f"import {helper} as h\nf = lambda o: h.low(o.public(0, 0))\n")
    attack = sq.load_distinguisher(f"{tmp_path}/far.py:f")
    tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} moved"))
    options = {"method": "sample", "trials": 500, "seed": 1}
    assert sq.run_games(attack, SPONGE, **options, **elsewhere) == sq.run_games(
        attack, SPONGE, **options
    )


@pytest.mark.slow
def test_a_sweep_of_exact_and_sampled_points(tmp_path, elsewhere):
    def attack(oracles):
        return oracles.public(1, 0)[0] % 3 == 0

    options = {"capacity": (1, 30), "rate": (1, 30), "trials": 300, "games": (1, 5)}
    there = sq.sweep(attack, tmp_path / "there.csv", **options, **elsewhere)
    assert there == sq.sweep(attack, tmp_path / "here.csv", **options)
    assert [point.report.method for point in there] == ["exact", "symbolic", "sample", "sample"]


@pytest.mark.slow
def test_dasks_own_randomness_is_not_blamed_on_a_slow_distinguisher(tmp_path, address):
    def slow(oracles):
        time.sleep(0.001)  # In all, several of a worker's heartbeats.
        return oracles.coin(2)

    (point,) = sq.sweep(slow, tmp_path / "out.csv", games=[1], method="exact", scheduler=address)
    assert point.report.games[1].accept.value == 0.5


@pytest.mark.thinned(2)
def test_a_late_failure_is_the_same_everywhere(elsewhere):
    def failure(**where):
        with pytest.raises(sq.DistinguisherError, match=r"ZeroDivision.*trial \d{3}") as caught:
            sq.run_games(lambda o: 1 / o.coin(900) > 0, SPONGE, method="sample", seed=1, **where)
        return str(caught.value)

    assert failure(**elsewhere) == failure()


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(sq.InputError, match="no Dask scheduler answers"):
            sq.run_games("consistency", SPONGE, method="sample", scheduler=address)


@pytest.mark.slow
def test_a_child_of_multiprocessing_ends_its_idle_workers(tmp_path):
    (tmp_path / "parent.py").write_text(
        "import multiprocessing, sponge_q as sq\n"
        "from sponge_q.workers import processes\n"
        "def child():\n"
        "    processes.IDLE_SECONDS = None\n"
        "    print(sq.run_games('control', sq.Sponge(1, 8), method='sample', jobs=2).trials)\n"
        "if __name__ == '__main__':\n"
        "    multiprocessing.get_context('spawn').Process(target=child).start()\n"
    )
    line = [sys.executable, tmp_path / "parent.py"]
    assert subprocess.check_output(line, text=True, timeout=200) == "20000\n"


@pytest.mark.thinned(2)
def test_caches_in_a_users_code_reach_the_workers(tmp_path, elsewhere):
    (tmp_path / "cached.py").write_text(
        "import functools\n"
        "@functools.lru_cache(8)\n"
        "def parity(n):\n"
        "    return 1 - parity(n - 1) if n else 0\n"
        "class Attack:\n"
        "    @functools.cached_property\n"
        "    def outer(self):\n"
        "        return parity(3)\n"
        "    @functools.cache\n"
        "    def low(self, inner):\n"
        "        return inner < 1\n"
        "    def __call__(self, o):\n"
        "        return self.low(o.public(self.outer, 0)[1])\n"
        "attack = Attack()\n"
    )
    attack, options = f"{tmp_path}/cached.py:attack", {"method": "sample", "trials": 500, "seed": 1}
    report = sq.run_games(attack, SPONGE, **options, **elsewhere)
    assert (report, report.assumptions) == (sq.run_games(attack, SPONGE, **options), ())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lost", "cause"), [("worker", "no worker for"), ("scheduler", "was lost")]
)
def test_a_lost_cluster_ends_a_sweep_in_one_line_and_its_rows_are_kept(tmp_path, lost, cause):
    (tmp_path / "slow.py").write_text(
        "import pathlib, sys, time\n"
        "def attack(o):\n"
        "    if o.sponge.capacity == 9 and 'sweep' not in sys.argv:\n"
        f"        pathlib.Path({str(tmp_path / 'begun')!r}).touch()\n"
        "        time.sleep(600)\n"
        "    return o.coin(2)\n"
    )
    quiet, scheduler_file = {"stderr": subprocess.DEVNULL}, tmp_path / "scheduler.json"
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", scheduler_file]
    local += ["--dashboard-address", "127.0.0.1:0"]
    started = {
        "scheduler": subprocess.Popen([*dask, "scheduler", "--port", "0", *local], **quiet),
        "worker": subprocess.Popen(
            [*dask, "worker", "--no-nanny", "--nthreads=1", *local], **quiet
        ),
    }
    try:
        wait_until(lambda: scheduler_file.exists() and scheduler_file.read_text().endswith("}"))
        main = "from sponge_q.workers import cluster; from sponge_q.cli.main import main"
        line = [sys.executable, "-c", f"{main}; cluster.LOST_SECONDS = 2; main()", "sweep"]
        line += ["slow.py:attack", "--capacity", "1,9", "--out", "out.csv", "--scheduler"]
        line.append(json.loads(scheduler_file.read_text())["address"])
        started["sweep"] = subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
        file = tmp_path / "out.csv"
        wait_until(lambda: (tmp_path / "begun").exists() and sq.read_sweep(file))
        started[lost].kill()
        errors = started["sweep"].communicate(timeout=120)[1]
    finally:
        for process in started.values():
            process.kill()
            process.wait()
    *progress, last = errors.splitlines()
    assert (started["sweep"].returncode, cause in last) == (1, True), errors
    assert all(" points: " in line for line in progress), errors
    assert [point.status for point in sq.read_sweep(file)] == ["done"]

"""Writing over a user's file, from several threads, and a damaged cache of kernels."""

import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import sponge_q as sq

GRAPHS = [sq.SpongeGraph(sq.Sponge(1, capacity)) for capacity in range(2, 6)]


def test_threads_write_their_own_content(tmp_path):
    def saved(number):
        file = tmp_path / f"{number}{'.svg' if number % 40 < 4 else '.json'}"
        (sq.draw if file.suffix == ".svg" else sq.export_graph)(GRAPHS[number % 4], file)
        return file.read_bytes()

    settings, alone = dict(matplotlib.rcParams), [saved(number) for number in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(saved, range(200))) == alone * 5
    assert (len(list(tmp_path.iterdir())), dict(matplotlib.rcParams)) == (200, settings)


def test_a_file_keeps_its_mode_and_a_link_its_target(tmp_path):
    file, link = tmp_path / "real.json", tmp_path / "link.json"
    link.symlink_to(file.name)
    sq.export_graph(GRAPHS[0], link)
    (tmp_path / "usual").touch()
    assert file.stat().st_mode == (tmp_path / "usual").stat().st_mode
    before = file.read_text()
    file.chmod(0o640)
    sq.export_graph(GRAPHS[1], link)
    assert (link.is_symlink(), stat.S_IMODE(file.stat().st_mode)) == (True, 0o640)
    assert file.read_text() != before


def test_a_failed_write_leaves_the_older_file_and_no_draft(tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    (file := tmp_path / "graph.json").write_text("older")
    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(sq.InputError, match="No space left"):
        sq.export_graph(GRAPHS[0], file)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "older")


@pytest.mark.slow
def test_a_damaged_cache_of_kernels_is_compiled_again_and_mended(tmp_path):
    (tmp_path / "kernels.py").write_text(
        "from sponge_q.engines.quantum.kernels.jit import kernel\n"
        + "".join(f"@kernel\ndef add{n}(x: int):\n    return x + {n}\n" for n in range(4))
        + "print([(f(1), f.stats.cache_hits.total()) for f in (add0, add1, add2, add3)])\n"
    )

    def run():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, tmp_path / "kernels.py"], env=environment)

    compiled = run()
    for number, (ending, size) in enumerate([("nbi", 0), ("nbi", 20), ("nbc", 0), ("nbc", 900)]):
        (file,) = tmp_path.rglob(f"*add{number}*.{ending}")
        file.write_bytes(file.read_bytes()[:size])
    assert run() == compiled == b"[(1, 0), (2, 0), (3, 0), (4, 0)]\n"
    assert run() == b"[(1, 1), (2, 1), (3, 1), (4, 1)]\n"

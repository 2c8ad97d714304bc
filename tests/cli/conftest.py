import shlex

import pytest

from sponge_q.cli import main


@pytest.fixture
def run_here(monkeypatch, capfd, tmp_path):
    """Runs a command line in this process. Gives its exit status, stdout and stderr."""

    def run(line):
        monkeypatch.setattr("sys.argv", ["sponge-q", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main.main()
        return stop.value.code or 0, *capfd.readouterr()

    monkeypatch.chdir(tmp_path)
    return run

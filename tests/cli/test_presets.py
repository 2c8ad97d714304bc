"""The sizes of SHA-3 by name, in each command that takes them."""

import pytest

import sponge_q as sq
from sponge_q.cli.presets import WARNING


def test_run_warns_beside_its_json_and_writes_a_page(run_here, tmp_path):
    line = "run guess-supernode --param guesses=20 --games 4,5 --preset sha3-256"
    status, out, err = run_here(f"{line} --json --html a.html --max-calls 1e5")
    report = sq.Report.from_json(out)
    assert (status, report.sponge, err) == (0, sq.Sponge(1088, 512, "pad10*1"), WARNING + "\n")
    assert report.hop(4, 5).verdict == "violated"
    assert "violated" in (tmp_path / "a.html").read_text()


def test_a_sweep_takes_several_and_plots(run_here, tmp_path):
    line = "sweep birthday-search --param queries=2,3 --preset SHA3-512,SHAKE128 --out a.csv"
    status, _, err = run_here(line)
    points = sq.read_sweep(tmp_path / "a.csv")
    assert (status, err) == (0, WARNING + "\n")
    assert [(p.sponge.rate, p.sponge.capacity) for p in points[::2]] == [(576, 1024), (1344, 256)]
    assert (
        points[3].report.advantage(1, 6).formula.at(256) == points[3].report.total.advantage.value
    )
    assert run_here("plot a.csv --out a.svg")[0] == 0


def test_an_audit_proves_only_what_has_room_for_the_error(run_here, tmp_path):
    status, out, err = run_here("audit flawed-ignores-h --preset SHA3-256 --cost 2 --no-library")
    results = {line[:28].strip(): line[28:].split("  ")[0] for line in out.splitlines()}
    assert (status, WARNING in err) == (4, True)
    assert results["hop 2-3 <= f(q)"] == "holds to cost 2"
    assert results["hop 1-2 <= 0"] == "not refuted"
    assert results["total 1-6 <= 8 f(q)"] == "violated"
    (script,) = (tmp_path / "violations").glob("total*.py")
    exec(script.read_text(), scope := {})
    assert scope["report"].total.verdict == "violated"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run control --preset SHA3-256 --rate 8", "a preset fixes"),
        ("sweep control --preset SHA3-256 --padding pad10* --out a.csv", "a preset fixes"),
        ("audit --preset SHA3-256 --capacity 8", "a preset fixes"),
        ("run control --preset SHA-1", "choose from: SHA3-224"),
    ],
)
def test_mistakes(run_here, line, cause):
    status, _, err = run_here(line)
    assert (status, err.count("\n")) == (2, 1) and cause in err

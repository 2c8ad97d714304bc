import runpy

import pandas
import pytest


def test_the_template_runs_and_is_audited(run_here):
    status, out, _ = run_here("new twice.py --kind construction")
    assert status == 0 and out.strip().endswith("sponge-q run twice.py:attack")
    status, out, _ = run_here("run twice.py:attack")
    assert status == 0 and "Twice, bits=128" in out and "assumption" not in out
    status, out, _ = run_here("audit twice.py:PROOF --cost 3 --no-library")
    assert status == 0 and out.count("  not refuted  ") == 2


@pytest.mark.slow
def test_a_class_with_no_proof_is_run_and_audited(run_here, tmp_path):
    run_here("new twice.py --kind construction")
    (tmp_path / "mine.py").write_text("attack = lambda oracles: oracles.private_query(1) == 0\n")
    status, out, _ = run_here("run mine.py:attack --construction twice.py:Twice --option bits=3")
    assert status == 0 and "real and ideal" in out and "1/8" in out
    status, out, _ = run_here("audit --construction twice.py:Twice --option bits=64")
    assert status == 4 and "against that simulator alone" in " ".join(out.split())
    (script,) = (tmp_path / "violations").iterdir()
    assert runpy.run_path(script)["report"].advantage(1, 2).low > 0.99
    _, out, _ = run_here("bounds --proof keyed-sponge --capacity 10 --cost 2")
    assert "1/128" in out


def test_a_plain_function_takes_the_construction_of_its_proof(run_here, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import sponge_q as sq\nattack = lambda oracles: oracles.private_query(1) == 0\n"
        "OWN = sq.Sponge(1, 2, sq.Padding('ones', lambda bits, rate: '11'))\n"
    )
    _, out, _ = run_here("run mine.py:attack --proof merkle-damgard --capacity 3")
    assert "MerkleDamgard, kept=0, rate 1, capacity 3" in out and "1/8" in out
    _, out, _ = run_here("inspect consistency --construction mine.py:OWN --option Overwrite=TRUE")
    assert "rate 1, capacity 2, ones, overwrite" in out


def test_a_proofs_bound_is_evaluated_on_its_own_construction(run_here):
    _, out, _ = run_here("bounds --proof feistel --rate 2 --capacity 4 --cost 6")
    assert "17/64" in out and "is for Feistel, rounds=3" in out


def test_options_are_axes_of_a_sweep(run_here, tmp_path):
    status, out, _ = run_here(
        "sweep control --option group=3,2x2 --option inner-size=5 --out a.csv"
    )
    kinds = [f"sponge over {group} with 5 inner values" for group in ("Z_3", "Z_2 x Z_2")]
    assert status == 0 and all(kind in out for kind in kinds)
    assert list(pandas.read_csv(tmp_path / "a.csv").construction) == kinds


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run control --option rounds=3", "the sponge has no 'rounds' to set; it has: rate"),
        ("run control --option overwrite", "--option takes NAME=VALUE"),
        ("run control --option overwrite=2", "overwrite must be a bool"),
        ("run control --option group=3,5", "use sponge-q sweep"),
        ("run control --option group=1", "order of a cyclic group"),
        ("run control --option group=3 --rate 2", "group sponge has no 'rate'"),
        ("run length-extension --padding pad10*", "MerkleDamgard has no 'padding'"),
        ("run length-extension --option kept=x", "kept must be from 0"),
        ("run control --construction json:loads", "must be a Sponge or another Construction"),
    ],
)
def test_a_bad_option_is_named(run_here, line, message):
    status, _, error = run_here(line)
    assert status == 2 and message in error

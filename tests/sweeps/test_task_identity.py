"""A sweep's task changes with whatever changes the attack, and with nothing else."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import cirq
import pytest

import sponge_q as sq
from sponge_q.user_code.fingerprint import Fingerprints
from tests.support import STORED

# Each defines `attack`, and acts otherwise when EDIT changes.
SCRIPTS = {
    "a seeded generator": "rng = random.Random(EDIT)\nattack = lambda o: rng.random()",
    "its method": "draw = random.Random(EDIT).random\nattack = lambda o: draw()",
    "the global generator": "random.seed(EDIT)\nattack = lambda o: random.random()",
    "NumPy's generator": "rng = np.random.default_rng(EDIT)\nattack = lambda o: rng.random()",
    "NumPy's global one": "np.random.seed(EDIT)\nattack = lambda o: np.random.rand()",
    "a module's setting": "config.LIMIT = EDIT\nattack = lambda o: config.LIMIT",
    "a module passed on": "config.LIMIT = EDIT\nattack = lambda o: vars(config)['LIMIT']",
    "a late import": "config.LIMIT = EDIT\ndef attack(o):\n import config as c\n return c.LIMIT",
    "globals by name": "LIMIT = EDIT\nattack = lambda o: globals()['LIMIT']",
    "an iterator": "limits = iter([EDIT])\nattack = lambda o: next(limits)",
    "a generator": "limits = (n for n in [EDIT])\nattack = lambda o: next(limits)",
    "an array": "table = np.full(5000, 0); table[99] = EDIT\nattack = lambda o: table[99]",
    "a pattern": "pattern = re.compile('EDIT')\nattack = lambda o: pattern.match('1')",
    "an enum": "class E(enum.Enum):\n A = EDIT\nattack = lambda o: E.A.value",
    "a named tuple": "class T(typing.NamedTuple):\n a: int = EDIT\nattack = lambda o: T().a",
    "a dataclass": "@dataclasses.dataclass\nclass D:\n a: list = dataclasses.field("
    "default_factory=lambda: [EDIT])\nattack = lambda o: D().a",
    "a base class": "class A:\n _n = EDIT\nclass B(A):\n __call__ = lambda s, o: s._n\n"
    "attack = B()",
    "a cached helper": "@functools.cache\ndef f():\n return EDIT\nattack = lambda o: f()",
    "a set of strings": "names = {*'abcdef', 'EDIT'}\nattack = lambda o: '1' in names",
    "one of two lambdas": "other, attack = lambda o: GRID, lambda o: EDIT",
    "a local generator": "attack = lambda o: random.Random(EDIT).random()",
}
HEAD = "import config, dataclasses, enum, functools, random, re, typing\nimport numpy as np\n"
DRIVER = """
import json, pathlib, runpy, sys
from sponge_q.user_code.fingerprint import Fingerprints
import sponge_q as sq
built_in = sq.load_distinguisher("birthday").build, *map(sq.load_proof, ["classical", "quantum"])
digests = {"built in": Fingerprints()(*built_in)}
for name, text in json.loads(sys.argv[1]).items():
    file = pathlib.Path(f"script{len(digests)}.py")
    file.write_text(text)
    scope = {"__name__": "__main__", "__file__": str(file)}
    exec(compile(text, file, "exec"), scope)
    digests[name] = Fingerprints()(scope["attack"])
print(json.dumps(digests))
"""


def digests(folder, edit, grid="2", python=sys.executable, scripts=SCRIPTS):
    (folder / "config.py").write_text("LIMIT = 0\n")
    texts = {
        name: (HEAD + text + "\ncapacities = GRID\n").replace("EDIT", edit).replace("GRID", grid)
        for name, text in scripts.items()
    }
    line = [python, "-B", "-c", DRIVER, json.dumps(texts)]
    return json.loads(subprocess.check_output(line, cwd=folder))


def test_each_edit_changes_the_task_and_a_larger_grid_does_not(tmp_path):
    first, edited, again = (
        digests(tmp_path, "1"),
        digests(tmp_path, "5"),
        digests(tmp_path, "1", "33"),
    )
    assert [name for name in first if first[name] == edited[name]] == ["built in"]
    assert [name for name in first if first[name] != again[name]] == ["globals by name"]


def test_the_task_does_not_depend_on_the_version_of_python(tmp_path):
    if not (other := os.environ.get("SPONGE_Q_OTHER_PYTHON")):
        pytest.skip("`make test-newest` gives a second Python")
    # Each version counts a generator's place in its own way, and may bring another NumPy.
    unstable = "a generator", "NumPy's generator"
    scripts = {name: text for name, text in SCRIPTS.items() if name not in unstable}
    here, there = (digests(tmp_path, "1", "2", one, scripts) for one in (sys.executable, other))
    assert here == there


def test_what_cannot_be_read_is_measured_again():
    hidden = memoryview(b"1")
    first, second = (Fingerprints()(hidden) for _ in range(2))
    assert first != second


A, B = cirq.LineQubit.range(2)


@pytest.mark.parametrize(
    "operation",
    [
        lambda t: cirq.PauliInteractionGate(cirq.X, False, cirq.Z, False, exponent=t).on(A, B),
        lambda t: cirq.PhasedISwapPowGate(global_shift=t).on(A, B),
        lambda t: cirq.XPowGate(exponent=t).on(A).controlled_by(B),
        lambda t: cirq.X(A).with_classical_controls(cirq.BitMaskKeyCondition("k", int(t))),
        lambda t: cirq.CircuitOperation(cirq.FrozenCircuit(cirq.rz(t).on(A))),
    ],
)
def test_every_field_of_a_gate_counts_and_no_cache_does(operation):
    one, other = (cirq.FrozenCircuit(operation(t)) for t in (1, 0.5))
    before = Fingerprints()(one)
    for fill_caches in (hash, str, cirq.has_unitary, other.__eq__, cirq.measurement_key_objs):
        fill_caches(one)
    assert before == Fingerprints()(one) != Fingerprints()(other)


def test_rows_of_the_first_release_open_and_plot_and_join_no_new_row(tmp_path):
    file = Path(shutil.copy(STORED / "sweep-1.csv", tmp_path))
    stored, content = sq.read_sweep(file), file.read_bytes()
    old = stored[0]
    (new,) = sq.sweep("consistency", file, capacity=2, games=old.report.games)
    assert (new.report.games, sq.read_sweep(file)) == (old.report.games, [*stored, new])
    assert file.read_bytes().startswith(content)
    legend = sq.plot_sweep([old, new], x="capacity").axes[0].get_legend()
    assert {f"code {old.code}", f"code {new.code}"} <= {t.get_text() for t in legend.get_texts()}


@pytest.mark.slow
def test_counts_of_an_attack_that_is_built_anew_each_time_are_not_resumed(tmp_path, monkeypatch):
    monkeypatch.setattr("sponge_q.sweeps.run.SOONEST_SECONDS", 0)
    file, verdicts = tmp_path / "out.csv", []

    @sq.family(sq.Sponge(1, 8))
    def build(sponge):
        verdict = verdicts.pop()
        return lambda oracles: oracles.coin(2) >= 0 and verdict

    def interrupt(task, share):
        if "partial" in [point.status for point in sq.read_sweep(file)][1:]:
            raise KeyboardInterrupt

    options = {"capacity": [8, 9], "games": [1], "method": "sample", "trials": 60_000}
    verdicts[:] = [False, True]
    with pytest.raises(KeyboardInterrupt):
        sq.sweep(build, file, progress=interrupt, **options)
    verdicts[:] = [False, True]
    assert sq.sweep(build, file, **options)[1].report.games[1].accept.value == 1

from collections import Counter

import cirq
import numpy as np
import pytest

import sponge_q as sq
from tests.reference.classical_cases import two_blocks
from tests.support import circuits
from tests.support.runs import sets_by_networkx
from tests.support.slow_quantum import SlowGame

CASES = {
    "unquery": circuits.unquery(2),
    "chain": circuits.chain(2),
    "grover": circuits.grover(1),
    "outer-only": circuits.outer_only(2, 2),
    "two-blocks": circuits.two_blocks(1),
    "public twice": circuits.scrambled(1, ["public", "public"]),
    "private first": circuits.scrambled(2, [(0, 1), "public"]),
}


class WatchedSlowGame(SlowGame):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.looks = []

    def call(self, *registers):
        super().call(*registers)
        self.look()

    def ask_random_oracle(self, *registers):
        super().ask_random_oracle(*registers)
        self.look()

    def look(self):
        databases, find = Counter(), 0
        for (_, database, finds), amplitude in self.state.items():
            databases[database] += (mass := np.mean(abs(amplitude) ** 2))
            find += mass * any(finds)
        self.looks.append((databases, find))


def traced(case, **options):
    return sq.trace(circuits.distinguisher_of(case), circuits.sponge_of(case), **options)


def assert_close(found, expected):
    assert all(abs(found.get(k, 0) - expected.get(k, 0)) < 1e-9 for k in {*found, *expected})


def as_counter(step):
    return Counter({tuple(one.entries.items()): one.probability for one in step.databases})


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("proof", "game"), [("quantum", 2), ("quantum", 4), ("quantum", 5), ("quantum-rooted", 3)]
)
@pytest.mark.parametrize("name", CASES)
def test_each_step_equals_the_slow_engines(name, proof, game):
    case, size = CASES[name], 2 ** CASES[name]["capacity"]
    slow = WatchedSlowGame(case, proof, game)
    accept, find, _ = slow.numbers()
    run = traced(case, games=game, proof=proof, top=10**6).games[game]
    assert (run.accept, run.bad) == pytest.approx((accept, find), abs=1e-9)
    for step, (databases, find) in zip(run.steps, slow.looks, strict=True):
        assert_close(as_counter(step), databases)
        edges, rooted, outgoing, sizes = Counter(), Counter(), Counter(), Counter()
        for entries, mass in databases.items():
            sets = sets_by_networkx((state % size, inner) for state, inner in entries)
            for sums, keys in zip(
                (edges, sizes, rooted, outgoing), (entries, [len(entries)], *sets), strict=True
            ):
                sums.update(dict.fromkeys(keys, mass))
        assert_close(step.edges, edges)
        assert_close(step.rooted, rooted)
        assert_close(step.outgoing, outgoing)
        assert_close(step.sizes, sizes)
        assert (step.find, step.left_out) == pytest.approx((find, 0), abs=1e-9)


def test_the_likeliest_databases_and_the_rest_add_up():
    few, every = (traced(CASES["chain"], top=top).steps[-1] for top in (3, 10**6))
    chances = sorted((one.probability for one in every.databases), reverse=True)
    assert [one.probability for one in few.databases] == pytest.approx(chances[:3])
    assert few.left_out == pytest.approx(1 - sum(chances[:3])) and few.edges == every.edges


def test_a_state_played_in_parts_gives_the_same_steps(monkeypatch):
    whole = traced(CASES["two-blocks"], games=4, top=10**6).steps
    monkeypatch.setattr("sponge_q.engines.quantum.program.schedule.ROWS_AT_ONCE", 8)
    for step, other in zip(
        whole, traced(CASES["two-blocks"], games=4, top=10**6).steps, strict=True
    ):
        assert_close(as_counter(step), as_counter(other))
        assert step.find == pytest.approx(other.find)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("game", [1, 3, 5])
@pytest.mark.parametrize("attack", [circuits.distinguisher_of(CASES["private first"]), two_blocks])
def test_looking_does_not_disturb_a_trial(attack, game):
    sponge, options = sq.Sponge(1, 1), {"proof": "quantum", "seed": 3}
    result = sq.run_games(attack, sponge, method="sample", trials=25, **options).games[game]
    runs = [sq.trace(attack, sponge, games=game, trial=n, **options).games[game] for n in range(25)]
    counts = [sum(run.accept for run in runs), sum(run.bad for run in runs)]
    assert counts == [round(25 * result.accept.value), round(25 * result.bad.value)]
    for run in runs:
        assert run.steps[-1].find == pytest.approx(float(run.bad))
        assert all(sum(step.sizes.values()) == pytest.approx(1) for step in run.steps)


@pytest.mark.thinned(2)
@pytest.mark.parametrize("name", ["chain", "two-blocks"])
def test_the_trials_average_to_the_exact_view(name):
    exact, trials = traced(CASES[name], games=4).steps, 150
    runs = [traced(CASES[name], games=4, trial=trial).steps for trial in range(trials)]
    for step, seen in zip(exact, zip(*runs, strict=True), strict=True):
        for size, chance in step.sizes.items():
            shares = [one.sizes.get(size, 0) for one in seen]
            assert abs(np.mean(shares) - chance) < 4 * np.std(shares) / trials**0.5 + 0.01


def test_a_trial_with_find():
    run = traced(CASES["chain"], where="bad")
    assert run.games[3].bad is True and "given this trial's tables" in str(run)
    assert not any(traced(CASES["chain"], trial=n).games[3].bad for n in range(run.trial))


def test_a_query_under_a_classical_control_counts_the_runs_without_it():
    sponge, (coin, *qubits) = sq.Sponge(1, 1), cirq.LineQubit.range(5)
    query = sq.PublicQuery(sponge).on(*qubits).with_classical_controls("c")
    circuit = cirq.Circuit(cirq.H(coin), cirq.measure(coin, key="c"), query)
    (step,) = sq.trace(sq.CircuitDistinguisher(circuit, lambda m: m["c"]), sponge, games=2).steps
    assert step.sizes == pytest.approx({0: 3 / 4, 1: 1 / 4})


def test_a_databases_graph_keeps_parallel_edges():
    databases = traced(CASES["grover"], top=10**6).steps[-1].databases
    database = next(one for one in databases if one.entries == {0: 1, 2: 1})
    assert sorted(database.graph.edges) == [(0, 1, 0), (0, 1, 2)]
    assert (database.rooted, database.outgoing) == ({0, 1}, {0})


def test_too_many_databases_are_refused(monkeypatch):
    monkeypatch.setattr("sponge_q.traces.quantum.BYTES_PER_DATABASE", 1 << 20)
    with pytest.raises(sq.LimitError, match="databases outgrew"):
        traced(
            circuits.chain(4),
            games=2,
            trial=0,
            limits=sq.Limits(memory=4 << 20),
        )

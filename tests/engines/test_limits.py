import contextlib
import tracemalloc

import cirq
import pytest

import sponge_q as sq
from benchmarks.timing import peak_bytes
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.table import model_of
from tests.reference import classical_cases as cases
from tests.support import circuits


def endless_walk(oracles):
    state = 0, 0
    while True:
        state = oracles.public(*state)


def swallows_errors(oracles):
    while True:
        with contextlib.suppress(Exception):
            oracles.private("", 1)


def swallows_everything_once(oracles):
    with contextlib.suppress(BaseException):
        endless_walk(oracles)
    return True


def endless_coins(oracles):
    while oracles.coin(2) < 2:
        pass


@pytest.mark.thinned(2)
@pytest.mark.parametrize("method", ["auto", "exact", "sample"])
@pytest.mark.parametrize(
    "endless",
    [
        endless_walk,
        swallows_errors,
        swallows_everything_once,
        endless_coins,
        lambda oracles: oracles.private("", 10**18),
    ],
)
def test_a_distinguisher_that_never_stops(endless, method):
    with pytest.raises(sq.LimitError, match="--max-queries"):
        sq.run_games(endless, sq.Sponge(8, 32), method=method, limits=sq.Limits(queries=500))


def counted(function):
    def counting(oracles):
        counting.runs += 1
        return function(oracles)

    counting.runs = 0
    return counting


def test_exact_is_refused_early_with_a_capacity_that_fits():
    function, options = counted(cases.two_blocks), {"limits": sq.Limits(calls=50_000)}
    with pytest.raises(sq.LimitError, match="capacity 4 should fit"):
        sq.run_games(function, sq.Sponge(1, 128), method="exact", **options)
    assert function.runs < 5000
    assert sq.run_games(function, sq.Sponge(1, 4), method="exact", **options).cost == 4


def test_a_huge_tree_behind_a_rare_event_is_refused_early():
    function = counted(lambda o: o.coin(20_000) == 19_999 and cases.walk(o, [0, 0])[0])
    with pytest.raises(sq.LimitError, match="too large for the exact method"):
        sq.run_games(function, sq.Sponge(1, 64), method="exact")
    assert function.runs < 100_000


def test_a_deep_thin_tree_is_not_refused():
    def run_of_zeros(oracles):
        return all(oracles.coin(2) == 0 for _ in range(200))

    report = sq.run_games(run_of_zeros, sq.Sponge(1, 1), method="exact")
    assert report.games[1].accept.value * 2**200 == 1
    assert "2^-200" in str(report)


def test_sampling_is_refused_early_with_the_trials_that_fit():
    function = counted(cases.two_blocks)
    with pytest.raises(sq.LimitError, match="about 3,333,333 trials would fit"):
        sq.run_games(function, sq.Sponge(1, 8), method="sample", trials=10**12)
    assert function.runs <= 6


def test_a_sponge_too_wide_for_one_quantum_call():
    with pytest.raises(sq.LimitError, match="keep both to 12 or less"):
        circuits.run(circuits.unquery(256))


def test_the_quantum_work_limit():
    with pytest.raises(sq.LimitError, match=r"first \d of its 6 calls.*--max-amplitudes"):
        circuits.run(circuits.two_blocks(2), limits=sq.Limits(amplitudes=100_000))


def test_a_subcircuit_is_counted_before_it_is_unrolled():
    loop = cirq.CircuitOperation(cirq.FrozenCircuit(cirq.X(cirq.q(0))), repetitions=10**12)
    with pytest.raises(sq.LimitError, match="unrolls to more than 100,000"):
        sq.run_games(sq.CircuitDistinguisher(cirq.Circuit(loop), bool), sq.Sponge(1, 1))


@contextlib.contextmanager
def staying_within(megabytes):
    circuits.run(circuits.unquery(1))  # Imports are not the engine's memory.
    tracemalloc.start()
    try:
        yield sq.Limits(memory=megabytes << 20)
        assert tracemalloc.get_traced_memory()[1] <= megabytes << 20
    finally:
        tracemalloc.stop()


WIDE_SUPERPOSITION = circuits.case_of(1, 1, [["H", qubit] for qubit in range(40)], [0])


@pytest.mark.thinned(6)
@pytest.mark.parametrize("megabytes", [8, 40, 100])
@pytest.mark.parametrize(
    "case",
    [circuits.two_blocks(3), circuits.unquery(6), circuits.chain(6), WIDE_SUPERPOSITION],
    ids=["two-blocks", "unquery", "chain", "gates"],
)
def test_a_refused_run_stays_within_the_memory_limit(case, megabytes):
    refusal = pytest.raises(sq.LimitError, match=f"limit is {megabytes} MiB.*--max-memory")
    with staying_within(megabytes) as limits, refusal:
        circuits.run(case, limits=limits)


def test_a_finished_run_stays_within_the_memory_limit():
    case = circuits.scrambled(0, ["public", (1, 1)])
    expected = circuits.numbers(circuits.run(case, games=[4]).games[4])
    with staying_within(8) as limits:
        report = circuits.run(case, games=[4], limits=limits)
    assert circuits.numbers(report.games[4]) == pytest.approx(expected, abs=1e-12)


def test_limits_must_be_positive_integers():
    with pytest.raises(sq.InputError, match="the memory limit must be an integer"):
        sq.Limits(memory="4GB")


def test_slow_trials_that_just_pass_the_limit_are_refused_after_a_few(monkeypatch):
    runs = []

    def attack(oracles):
        runs.append([oracles.public(0, inner) for inner in range(100)])
        return 0

    monkeypatch.setattr("sponge_q.engines.sampling.batches.SLOW_PROBE_BATCHES", 0)
    options = {"games": [1], "method": "sample", "seed": 0, "limits": sq.Limits(calls=10**6)}
    with pytest.raises(sq.LimitError, match="would fit") as refusal:
        sq.run_games(attack, sq.Sponge(1, 8), trials=10**6, **options)
    runs.clear()
    with pytest.raises(sq.LimitError, match="would fit"):
        sq.run_games(attack, sq.Sponge(1, 8), trials=refusal.value.fitting * 11 // 10, **options)
    assert len(runs) == 4


def test_a_symbolic_run_stops_once_it_is_hopeless():
    def walk(oracles):
        walk.steps, inner = 0, 0
        for walk.steps in range(3000):
            inner = oracles.public(1, inner)[1]
        return True

    with pytest.raises(sq.LimitError, match="more than 50,000 comparisons"):
        sq.run_games(walk, sq.Sponge(1, 256), games=[6], method="symbolic")
    assert walk.steps < 400


def play_circuit(*operations, **options):
    wires = cirq.LineQubit.range(4)
    ending = sq.PublicQuery(sq.Sponge(1, 1)).on(*wires), cirq.measure(wires[3], key="z")
    attack = sq.CircuitDistinguisher(sq.in_order(*operations, *ending), lambda m: m["z"])
    return lambda: sq.run_games(attack, sq.Sponge(1, 1), games=[2], method="exact", **options)


def test_a_chain_of_controls_reads_one_outcome_for_each():
    wire = cirq.LineQubit(9)
    chain = [cirq.measure(wire, key="k"), cirq.X(wire).with_classical_controls("k")] * 300
    program = GameProgram(sq.in_order(chain), model_of(sq.Sponge(1, 1)), sq.Limits())
    assert [len(c.register) for step in program.steps for c in step.controls] == [1] * 300


@pytest.mark.thinned(2)
@pytest.mark.parametrize("kind", ["wide", "large gates"])
def test_compiling_keeps_to_the_memory_limit(kind):
    if kind == "wide":
        gates = cirq.X.on_each(cirq.LineQubit.range(4, 3000))
    else:
        permutations = (cirq.QubitPermutationGate([*range(1, 10), 0]) for _ in range(250))
        gates = [gate.on(*cirq.LineQubit.range(4, 14)) for gate in permutations]
    play_circuit()()
    assert peak_bytes(play_circuit(gates, limits=sq.Limits(memory=10 << 20))) < 10 << 20
    with pytest.raises(sq.LimitError, match="compiled circuit outgrew the memory limit"):
        play_circuit(gates, limits=sq.Limits(memory=3 << 20))()


def test_deep_subcircuits_run_or_are_refused_in_a_line():
    def nested(depth):
        operation = sq.PublicQuery(sq.Sponge(1, 1)).on(*cirq.LineQubit.range(4))
        for _ in range(depth):
            operation = cirq.CircuitOperation(cirq.FrozenCircuit(operation))
        return operation

    assert play_circuit(nested(60))().cost == 2
    deep = cirq.Circuit(nested(1500))
    uses = [
        lambda: play_circuit(nested(1500))(),
        lambda: sq.run_games(sq.CircuitDistinguisher(deep, bool), sq.Sponge(1, 1)),
        lambda: sq.run_games(lambda o: bool(o.run(deep)), sq.Sponge(1, 1), proof="quantum"),
        lambda: sq.bind_queries(deep, range(4)),
    ]
    for use in uses:
        with pytest.raises(sq.LimitError, match="nested more deeply"):
            use()


@pytest.mark.parametrize("method", ["exact", "sample"])
@pytest.mark.parametrize("capacity", [13, 20, 256])
def test_a_quantum_refusal_gives_one_reason_and_advice_that_works(capacity, method):
    with pytest.raises(sq.LimitError) as refusal:
        circuits.run(circuits.chain(capacity), method)
    message = str(refusal.value)
    assert (message.count("needs at least"), "sample method" in message) == (1, False)
    assert ("sample Game 1 alone" in message, "--max-memory" in message) == (
        capacity < 62,
        capacity < 16,
    )


def test_an_exact_refusal_advises_sampling_where_that_works():
    limits = sq.Limits(memory=4 << 20)
    with pytest.raises(sq.LimitError, match="or use the sample method"):
        circuits.run(circuits.unquery(4), "exact", limits=limits)
    assert circuits.run(circuits.unquery(4), "sample", trials=5, limits=limits).trials == 5

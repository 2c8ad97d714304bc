"""Adversaries and games as plain Cirq circuits, against the engine."""

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.reports.estimate import proportion
from tests.support import by_cirq, circuits
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import EITHER, W, close, registers


def exported_and_expected(case, game, proof="quantum", **options):
    distinguisher, sponge = circuits.distinguisher_of(case), circuits.sponge_of(case)
    expected = circuits.numbers(circuits.run(case, games=[game], proof=proof).games[game])
    return (
        tk.export_game(distinguisher, sponge, game, proof=proof, **options),
        distinguisher.accept,
        expected,
    )


def by_the_sparse_engine(exported, accept):
    """It is an ordinary circuit, so the engine can run it as one, at any number of qubits."""

    def probability(event):
        def verdict(m):
            return event(accept(m), any(m[key] for key in exported.find_keys))

        player = sq.CircuitDistinguisher(exported.circuit, verdict)
        return tk.run(player, tk.CStO(tk.uniform(tk.Bits(1), tk.Bits(1)))).accept.value

    return [probability(event) for event in (lambda a, f: a, lambda a, f: f, lambda a, f: a and f)]


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("rate", "capacity"), [(1, 1), (1, 2), (2, 1)])
@pytest.mark.parametrize(("game", "proof"), [(2, "quantum"), (3, "quantum"), (3, "quantum-rooted")])
def test_one_call_in_cirq(rate, capacity, game, proof):
    case = circuits.scrambled(1, ["public"], rate, capacity)
    exported, accept, expected = exported_and_expected(case, game, proof)
    assert by_cirq.numbers(exported, accept) == close(expected)
    assert (expected[1] > 0.01) == (game == 3) == bool(exported.find_keys)


LARGEST = {
    "two calls, 23 qubits": circuits.scrambled(2, ["public", "public"]),
    "capacity 3, 24 qubits": circuits.scrambled(3, ["public"], capacity=3),
    "private, 24 qubits": circuits.case_of(1, 1, [["RY", 0.7, 0], ["private", [], [0]]], [0]),
}


@pytest.mark.slow
@pytest.mark.parametrize("game", [2, 3])
@pytest.mark.parametrize("name", LARGEST)
def test_the_largest_games_in_cirq(name, game):
    exported, accept, expected = exported_and_expected(LARGEST[name], game)
    assert f"{len(exported.circuit.all_qubits())} qubits" in name
    assert by_cirq.numbers(exported, accept) == close(expected)


@pytest.mark.slow
@pytest.mark.parametrize("game", [2, 3])
def test_two_calls_in_qsim(game):
    exported, accept, expected = exported_and_expected(LARGEST["two calls, 23 qubits"], game)
    assert by_cirq.numbers(exported, accept, by_cirq.by_qsim) == pytest.approx(expected, abs=1e-5)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("case", "proof", "postponed"),
    [
        pytest.param(circuits.two_blocks(1), "quantum", False, marks=pytest.mark.slow),
        (circuits.chain(2), "quantum", True),
        (circuits.scrambled(4, [(0, 1), (0, 1)]), "quantum", False),
        (circuits.scrambled(5, ["public"] * 3), "quantum-rooted", True),
    ],
)
def test_games_past_the_reach_of_a_state_vector(case, proof, postponed):
    exported, accept, expected = exported_and_expected(case, 3, proof, postponed=postponed)
    assert len(exported.circuit.all_qubits()) > 32
    assert by_the_sparse_engine(exported, accept) == close(expected)


def test_the_export_is_plain_cirq_and_can_be_sampled():
    exported, accept, expected = exported_and_expected(
        circuits.scrambled(1, ["public"]), 3, postponed=True
    )
    assert cirq.read_json(json_text=cirq.to_json(exported.circuit)) == exported.circuit
    assert exported.circuit.are_all_measurements_terminal()
    for circuit in (exported.circuit, tk.elementary(exported.circuit)):
        outcomes = exported.outcomes(cirq.Simulator(seed=1).run(circuit, repetitions=4000))
        hits = sum(accept(m) for m, _ in outcomes), sum(found for _, found in outcomes)
        for count, exact in zip(hits, expected[:2], strict=True):
            interval = proportion(count, 4000, 0.999)
            assert interval.low < exact < interval.high


def test_subcircuits_and_classical_controls_are_exported():
    sponge, qubits = sq.Sponge(1, 1), cirq.LineQubit.range(4)
    query = cirq.CircuitOperation(
        cirq.FrozenCircuit(cirq.ry(0.9)(qubits[1]), sq.PublicQuery(sponge).on(*qubits))
    )
    circuit = cirq.Circuit(
        cirq.ry(1.1)(W),
        cirq.measure(W, key="coin"),
        query.repeat(2).with_classical_controls("coin"),
        cirq.reset(qubits[0]),
        query.with_tags("last"),
        cirq.measure(*qubits, key="m"),
    )
    player = sq.CircuitDistinguisher(circuit, lambda m: m["m"] % 3 == m["coin"])
    expected = circuits.numbers(sq.run_games(player, sponge, games=[3]).games[3])
    assert by_the_sparse_engine(tk.export_game(player, sponge, 3), player.accept) == close(expected)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("name", ["Z2 to Z3", "skewed Z4", "bernoulli"])
@pytest.mark.parametrize("kind", [tk.CStO, tk.CPhO, tk.CFO])
@pytest.mark.parametrize("postponed", [False, True])
def test_any_compressed_oracle_in_cirq(name, kind, postponed):
    function = slow.FUNCTIONS[name]
    adversary = slow.measuring_w(slow.random_circuit(function, queries=2, seed=11))
    oracle = kind(function).punctured(EITHER).punctured(tk.Relation(slow.has_fixed_point))
    oracle = kind(function).punctured(EITHER) if postponed else oracle
    exported = tk.to_gates(adversary.circuit, oracle, postponed=postponed)
    expected = slow.numbers(tk.run(adversary, oracle))[:3]
    assert by_cirq.numbers(exported, adversary.accept) == close(expected)


def test_controlled_inverse_and_parallel_queries_in_cirq():
    function, rng = slow.skewed(tk.Bits(1), tk.Cyclic(3), 6), np.random.default_rng(2)
    x, y, query = registers(function)
    other = [*function.inputs.wires("u"), *function.outputs.wires("v")]
    parallel = tk.OracleQuery(function.inputs, function.outputs, width=2).on(*x, *y, *other)
    either = cirq.SumOfProducts([[0, 1], [1, 0]])
    queries = [
        query.controlled_by(W),
        (query**-1).controlled_by(W, other[0], control_values=either),
        parallel,
    ]
    scrambles = [slow.random_gate([*x, *y, *other, W], rng) for _ in range(4)]
    adversary = slow.measuring_w(
        cirq.Circuit(scrambles[0], zip(queries, scrambles[1:], strict=True))
    )
    oracle = tk.CStO(function).punctured(EITHER)
    exported = tk.to_gates(adversary.circuit, oracle)
    assert (len(exported.find_keys), exported.databases[0].slots) == (3, 2)
    expected = slow.numbers(tk.run(adversary, oracle))[:3]
    assert by_cirq.numbers(exported, adversary.accept) == close(expected)


def test_too_few_slots_are_an_error():
    function = tk.uniform(tk.Bits(2), tk.Bits(1))
    query, oracle = registers(function)[2], tk.CFO(function)
    repeated = cirq.Circuit(cirq.CircuitOperation(cirq.FrozenCircuit(query), repetitions=3))
    with pytest.raises(sq.InputError, match="2 slots is too small for 3 queries; give it 3"):
        tk.to_gates(repeated, oracle, slots=2)
    assert tk.to_gates(repeated * 3, oracle).databases[0].slots == function.inputs.size
    with pytest.raises(sq.InputError, match="too small for 2 queries"):
        exported_and_expected(LARGEST["private, 24 qubits"], 2, slots=1)


@pytest.mark.parametrize("game", [1, 4, 5])
def test_other_games_are_refused(game):
    with pytest.raises(sq.InputError, match=f"Game {game} cannot be exported"):
        exported_and_expected(circuits.scrambled(1, ["public"]), game)


@pytest.mark.parametrize(
    "clash",
    [
        cirq.X(cirq.NamedQubit("flag")),
        cirq.X(cirq.NamedQubit("D0.used")),
        cirq.measure(W, key="find[0]"),
    ],
    ids=str,
)
def test_names_that_the_export_needs_are_refused(clash):
    function = tk.uniform(tk.Bits(1), tk.Bits(1))
    with pytest.raises(sq.InputError, match="rename it"):
        tk.to_gates(cirq.Circuit(clash, registers(function)[2]), tk.CFO(function).punctured(EITHER))

"""Overwrite mode, own paddings, and a Find that sees its interface or the outer database."""

import cirq
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from sponge_q.simulators.quantum import S4
from tests.support import circuits
from tests.support.circuits import case_of, numbers, registers, scrambled
from tests.support.slow_quantum import SlowGame
from tests.support.words import assert_like_the_state_vector, proof_with

ONES = sq.Padding("ones", lambda bits, rate: "1" * (rate - bits % rate) * (1 + (rate == 1)))
X, Y, Z = registers(2, 3)
BY_HAND = [["X", 0], ["public", X, Y], ["X", 20], ["public", [20, *Y[1:]], Z]]
TWO_BLOCKS = case_of(1, 2, [*BY_HAND, ["X", 21], ["private", [21], Z[:1]]], Z[:1])


def assert_like_the_slow_engine(case, proof, games):
    report = circuits.run(case, proof=proof, games=games)
    for game in games:
        expected = SlowGame(case, proof, game).numbers()
        assert numbers(report.games[game]) == pytest.approx(expected, abs=1e-10)
    return report


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("case", "games"),
    [
        ({**TWO_BLOCKS, "overwrite": True}, (5,)),
        ({**scrambled(1, [(1, 1), "public"]), "overwrite": True}, (2, 3, 4, 5)),
        ({**scrambled(2, ["public", (0, 2)]), "overwrite": True}, (3, 4, 5)),
        (scrambled(3, ["public", (0, 1)], padding=ONES), (3, 4, 5)),
    ],
)
def test_variants_equal_the_slow_engine(case, games):
    assert_like_the_slow_engine(case, "quantum", games)


def test_an_overwriting_private_query_equals_its_decomposition():
    gate = sq.PrivateQuery(sq.Sponge(1, 1, overwrite=True), 1, 2, table=[3, 2, 1, 2])
    qubits = cirq.LineQubit.range(3)
    for message in range(2):
        load = [cirq.X(qubits[0])] * message
        parts = cirq.decompose_once(gate.on(*qubits))
        circuit = cirq.Circuit(load, parts, cirq.measure(qubits[1:], key="d"))
        (digest,) = cirq.Simulator().run(circuit).measurements["d"]
        assert "".join(map(str, digest)) == gate.sponge.digest(gate.table, str(message), 2)


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("name", "sponge"),
    [
        ("quantum-consistency", sq.Sponge(1, 2, "pad10*1", overwrite=True)),
        ("quantum-consistency", sq.Sponge(1, 2, ONES)),
        ("squeeze-recovery", sq.Sponge(1, 2, overwrite=True)),
    ],
)
def test_variants_on_words_equal_the_state_vector(name, sponge):
    family = sq.load_distinguisher(name)
    player = family.for_sponge(sponge, **({"iterations": 0} if "recovery" in name else {}))
    report = assert_like_the_state_vector(player, sponge, games=(2, 5))
    assert "recovery" in name or float(report.games[2].accept) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["state-recovery", "squeeze-recovery"])
def test_the_recoveries_gain_as_much_in_overwrite_mode(name):
    plain, overwriting = (
        sq.run_games(name, sq.Sponge(576, 256, overwrite=mode), games=[2]).games[2].accept
        for mode in (False, True)
    )
    assert float(overwriting.value / plain.value) == pytest.approx(1)


class PublicOnly(S4):
    def finds(self, call, inner):
        return call.interface == "public" and super().finds(call, inner)


class PrivateOnly(sq.QuantumSimulator):
    def finds(self, call, inner):
        return call.interface == "private"


@pytest.mark.parametrize("method", ["exact", "symbolic", "sample"])
def test_find_sees_the_interface(method):
    options = {"proof": proof_with(PrivateOnly), "method": method}
    options |= {"trials": 5} if method == "sample" else {}
    for ops, expected in ([[["public", X, Y]], 0], [[["public", X, Y], ["private", [], [9]]], 1]):
        report = circuits.run(case_of(1, 2, ops, [0]), **options)
        assert [float(game.bad) for game in report.games.values()] == pytest.approx([expected, 0])


def test_exported_gates_see_the_interface(monkeypatch):
    def marked(operations, answer, *others):
        marks = [answer(one.operation)[1][0].gate for one in operations if one.is_query]
        return [mark.test(0, {}) for mark in marks], ()

    monkeypatch.setattr("sponge_q.toolkit.export.substitute", marked)
    public = ["public", [0, 1], [2, 3]]
    player = circuits.distinguisher_of(case_of(1, 1, [public, ["private", [], [0]], public], [0]))
    exported = tk.export_game(player, sq.Sponge(1, 1), 1, proof=proof_with(PrivateOnly))
    assert exported.circuit == [False, True, True, False]


@pytest.mark.slow
def test_a_find_on_one_interface_is_alike_on_words():
    player = sq.load_distinguisher("quantum-consistency").for_sponge(sq.Sponge(2, 2))
    assert_like_the_state_vector(player, sq.Sponge(2, 2), proof_with(PublicOnly), games=(1, 2))


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    ("case", "games"),
    [
        (circuits.outer_only(2, 1), (3, 4)),
        (circuits.chain(2), (3, 4)),
        (scrambled(4, ["public", "public"]), (3, 4, 5)),
        (scrambled(5, [(1, 1), "public"]), (3, 4)),
    ],
)
def test_a_find_on_the_outer_database_equals_the_slow_engine(case, games):
    assert_like_the_slow_engine(case, "quantum-outer", games)


def test_the_repair_catches_outer_only():
    report = sq.run_games(
        "outer-only", sq.Sponge(1, 3), params={"supernodes": 3}, proof="quantum-outer", games=[3, 4]
    )
    assert report.advantage(3, 4).value == pytest.approx(0, abs=1e-12)
    assert numbers(report.games[3]) == pytest.approx([3 / 16, 5 / 16, 3 / 32])


def honest(name, capacity):
    x, y, z = registers(capacity, 3)
    if name == "two blocks":
        return case_of(1, capacity, [["private", [0], [1]]], [1])
    ignored = [["H", qubit] for qubit in z[1:]] * (name == "outer answer")
    return case_of(1, capacity, [*ignored, ["public", x, y], ["public", y, z]], z[:1])


@pytest.mark.thinned(5)
@pytest.mark.parametrize(
    ("name", "capacity", "finds"),
    [
        ("outer answer", 4, [0.059, 0.471]),
        ("outer answer", 7, [0.008, 0.496]),
        ("whole answer", 5, [0.088, 0.102]),
        ("two blocks", 3, [0.429, 0.666]),
    ],
)
def test_the_repair_fires_on_honest_queries(name, capacity, finds):
    for proof, find in zip(("quantum", "quantum-outer"), finds, strict=True):
        report = circuits.run(honest(name, capacity), proof=proof, games=[3])
        assert report.games[3].bad.value == pytest.approx(find, abs=5e-4)
    assert capacity < 7 or report.events[0].verdict == "violated"


def test_other_methods_refuse_the_outer_database():
    for method in ("symbolic", "sample"):
        with pytest.raises(sq.LimitError, match=f"OuterS. sees the outer database.*{method}"):
            sq.run_games("unquery", sq.Sponge(1, 2), proof="quantum-outer", method=method)
    player = sq.load_distinguisher("unquery").for_sponge(sq.Sponge(1, 1))
    with pytest.raises(sq.InputError, match="sees the outer database"):
        tk.export_game(player, sq.Sponge(1, 1), 3, proof="quantum-outer")

    class Undeclared(sq.QuantumSimulator):
        def finds(self, call, inner):
            return bool(call.outer_inputs)

    with pytest.raises(sq.ProofError, match="sees_outer_inputs = True"):
        sq.run_games(player, sq.Sponge(1, 1), proof=proof_with(Undeclared))

"""Whatever a Cirq circuit can hold is either played as Cirq plays it, or refused."""

import random

import cirq
import numpy as np
import pytest
import sympy

import sponge_q as sq

SPONGE = sq.Sponge(1, 1)
Q = cirq.LineQubit.range(12)
PUBLIC = sq.PublicQuery(SPONGE).on(*Q[:4])


def play(operations, accept=lambda m: True, games=(2,)):
    distinguisher = sq.CircuitDistinguisher(cirq.Circuit(operations), accept)
    return sq.run_games(distinguisher, SPONGE, games=games)


def chance(operations, accept):
    return play(operations, accept).games[2].accept.value


def assert_plays_as_cirq(operations):
    """Compares a random half of the outcomes, in random bases before and after."""
    qubits = sorted(cirq.Circuit(operations).all_qubits())
    rng = np.random.RandomState(7)
    before, after = (
        [
            cirq.MatrixGate(
                cirq.testing.random_unitary(q.dimension, random_state=rng), qid_shape=[q.dimension]
            ).on(q)
            for q in qubits
        ]
        for _ in range(2)
    )
    circuit = cirq.Circuit(before, operations, after)
    if cirq.has_unitary(circuit):
        chances = abs(circuit.final_state_vector(dtype=np.complex128)) ** 2
    else:
        deferred = cirq.dephase_measurements(cirq.defer_measurements(circuit))
        order = cirq.QubitOrder.explicit(qubits, fallback=cirq.QubitOrder.DEFAULT)
        result = cirq.DensityMatrixSimulator(dtype=np.complex128).simulate(
            deferred, qubit_order=order
        )
        chances = result.final_density_matrix.diagonal().real.reshape(2 ** len(qubits), -1).sum(1)
    accepted = rng.permutation(len(chances)) % 2 == 0
    measured = chance([circuit, cirq.measure(*qubits, key="all")], lambda m: accepted[m["all"]])
    assert measured == pytest.approx(chances[accepted].sum(), abs=1e-10)


class AddTo(cirq.ArithmeticGate):
    def __init__(self, *registers):
        self._registers = registers

    def registers(self):
        return self._registers

    def with_registers(self, *registers):
        return AddTo(*registers)

    def apply(self, target, addend):
        return target + addend


class Composite(cirq.Gate):
    def __init__(self, width, parts):
        self._width, self._parts = width, parts

    def _num_qubits_(self):
        return self._width

    def _decompose_(self, qubits):
        return self._parts(qubits)


def subcircuit(*operations, **options):
    return cirq.CircuitOperation(cirq.FrozenCircuit(operations), **options)


TRITS = cirq.LineQid.range(20, 22, dimension=3)
THETA = sympy.Symbol("theta")
UNITARIES = {
    "common": [cirq.CCZ(*Q[:3]), cirq.ISWAP(Q[3], Q[1]) ** 0.3, cirq.CSWAP(Q[2], Q[0], Q[3])],
    "phases": [cirq.Y(Q[0]), cirq.ISWAP(*Q[:2]), cirq.global_phase_operation(1j), cirq.I(Q[1])],
    "matrix": [cirq.MatrixGate(cirq.testing.random_unitary(32, random_state=1)).on(*Q[4::-1])],
    "tiny angle": [cirq.rx(1e-6).on(Q[0])],
    "wide fourier": [cirq.qft(*Q)],
    "wide arithmetic": [AddTo([2] * 6, [2] * 6).on(*Q)],
    "wide pauli": [cirq.PauliString({q: (cirq.X, cirq.Y, cirq.Z)[q.x % 3] for q in Q})],
    "pauli exponent": [(cirq.X(Q[0]) * cirq.Y(Q[1])) ** 0.3],
    "controls": [cirq.H(Q[0]).controlled_by(*Q[1:4], control_values=[0, 1, (0, 1)])],
    "sum of products": [
        cirq.Y(Q[0]).controlled_by(*Q[1:3], control_values=cirq.SumOfProducts([[0, 1], [1, 0]]))
    ],
    "controlled gate": [cirq.ControlledGate(cirq.rz(0.4), num_controls=11).on(*Q)],
    "controlled phase": [cirq.global_phase_operation(1j).controlled_by(Q[0], Q[1])],
    "controlled subcircuit": [subcircuit(cirq.H(Q[0]), cirq.rz(1).on(Q[0])).controlled_by(Q[1])],
    "qubit types": [
        cirq.CNOT(cirq.NamedQubit("a"), cirq.GridQubit(1, 2)),
        cirq.CZ(Q[0], cirq.NamedQubit("a")).with_tags("tag"),
    ],
    "qutrits": [
        cirq.XPowGate(dimension=3).on(TRITS[0]),
        cirq.ZPowGate(dimension=3).on(TRITS[1]).controlled_by(TRITS[0], control_values=[2]),
        cirq.H(Q[0]).controlled_by(TRITS[1], control_values=[1]),
    ],
    "mapped subcircuit": [
        subcircuit(cirq.rx(THETA).on(Q[0]), subcircuit(cirq.CNOT(*Q[:2]), cirq.T(Q[1])))
        .with_params({THETA: 0.4})
        .with_qubits(Q[3], Q[2])
        .repeat(-3)
    ],
}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("name", UNITARIES)
def test_unitary_operations(name):
    assert_plays_as_cirq(UNITARIES[name])


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_with_measurement_reset_and_classical_control(seed):
    rng, operations, keys = random.Random(seed), [], []
    for step in range(3):
        operations += cirq.testing.random_circuit(Q[:3], 3, 1.0, random_state=seed * 3 + step)
        operations.append(cirq.ry(rng.uniform(0.5, 2.5)).on_each(Q[:3]))
        keys.append(rng.choice("ab"))
        first, second, third = rng.sample(Q[:3], 3)
        operations.append(cirq.measure(first, key=keys[-1], invert_mask=(rng.random() < 0.5,)))
        controlled = rng.choice([cirq.H(second), cirq.CNOT(second, first)])
        operations.append(controlled.with_classical_controls(*{rng.choice(keys), keys[-1]}))
        if rng.random() < 0.4:
            operations.append(cirq.reset(third))
    assert_plays_as_cirq(operations)


def test_repeated_measurements_are_all_kept():
    twice = [cirq.H(Q[0]), cirq.measure(Q[0], key="k")] * 2
    assert chance(twice, lambda m: m.every("k") == (0, 1)) == pytest.approx(1 / 4)
    assert chance(twice, lambda m: m["k"] == m.every("k")[1] and "x" not in m) == pytest.approx(1)


def test_keys_of_subcircuits():
    body = [cirq.H(Q[0]), cirq.measure(Q[0], key="k"), cirq.X(Q[0]).with_classical_controls("k")]
    loop = subcircuit(*body, repetitions=2, use_repetition_ids=True)
    circuit = [loop, cirq.measure(Q[0], key="end")]
    assert chance(circuit, lambda m: m == {"0:k": 1, "1:k": 0, "end": 0}) == pytest.approx(1 / 4)


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("k", 3 / 4),
        (sympy.Eq(sympy.Symbol("k"), 2), 1 / 4),
        (cirq.BitMaskKeyCondition("k", bitmask=2), 1 / 2),
    ],
)
def test_conditions(condition, expected):
    circuit = [cirq.H.on_each(Q[:2]), cirq.measure(*Q[:2], key="k")]
    circuit += [cirq.X(Q[2]).with_classical_controls(condition), cirq.measure(Q[2], key="b")]
    assert chance(circuit, lambda m: m["b"]) == pytest.approx(expected)


def test_pauli_measurement():
    bell = [cirq.H(Q[0]), cirq.CNOT(*Q[:2])]
    observable = cirq.measure_single_paulistring(cirq.Y(Q[0]) * cirq.Y(Q[1]), key="b")
    assert chance([bell, observable], lambda m: m["b"]) == pytest.approx(1)


def test_a_key_of_several_words():
    qubits = cirq.LineQubit.range(200)
    entangle = [cirq.H(qubits[0]), *(cirq.CNOT(qubits[0], qubit) for qubit in qubits[1:])]
    circuit = [entangle, cirq.H(qubits[70]), cirq.measure(*qubits, key="k")]
    assert chance(circuit, lambda m: m["k"] == 2**200 - 1 - 2**129) == pytest.approx(1 / 4)
    there_and_back = [entangle, cirq.inverse(entangle), cirq.measure(*qubits, key="k")]
    assert chance(there_and_back, lambda m: m["k"] == 0) == pytest.approx(1)


def results(operations):
    report = play([operations, cirq.measure(*Q[:4], key="k")], lambda m: m["k"] in (0, 9), None)
    games = report.games.values()
    return np.array([[game.accept.value, game.bad.value] for game in games]), report.cost


ATTACK = [cirq.H(Q[0]), PUBLIC, sq.PrivateQuery(SPONGE, 0, 1).on(Q[2]), PUBLIC, cirq.H(Q[0])]


@pytest.mark.parametrize(
    "wrapped",
    [
        subcircuit(subcircuit(*ATTACK)).with_tags("tag"),
        Composite(4, lambda qubits: ATTACK).on(*Q[:4]),
        subcircuit(*ATTACK, repetitions=-1),
    ],
)
def test_queries_inside_other_operations(wrapped):
    (found, cost), (expected, _) = results(wrapped), results(ATTACK)
    assert found == pytest.approx(expected, abs=1e-12)
    assert cost == 4


def test_classically_controlled_queries_mix_the_two_circuits():
    coin = [cirq.ry(2 * np.arcsin(0.3**0.5)).on(Q[5]), cirq.measure(Q[5], key="heads")]
    tails = cirq.measure(Q[5], key="tails", invert_mask=(True,))
    first = subcircuit(*ATTACK).with_classical_controls("heads")
    found, cost = results([coin, tails, first, PUBLIC.with_classical_controls("tails")])
    assert found == pytest.approx(0.3 * results(ATTACK)[0] + 0.7 * results(PUBLIC)[0], abs=1e-12)
    assert cost == 4


def test_a_query_that_no_run_makes_costs_nothing():
    assert play([cirq.measure(Q[5], key="k"), PUBLIC.with_classical_controls("k")]).cost == 0


def test_two_private_queries_get_fresh_work_registers():
    private = sq.PrivateQuery(SPONGE, 0, 1)
    by_hand = []
    for prefix in "ab":
        context = cirq.DecompositionContext(cirq.SimpleQubitManager(prefix))
        by_hand += map(cirq.Moment, cirq.decompose_once(private.on(Q[0]), context=context))
    found, expected = results([private.on(Q[0])] * 2)[0], results(by_hand)[0]
    assert found[:4] == pytest.approx(expected[:4], abs=1e-12)


SINGLE_PRECISION = cirq.MatrixGate(cirq.unitary(cirq.H).astype(np.complex64).astype(complex))
MEASURE = cirq.measure(Q[0], key="k")


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        ([cirq.depolarize(0.1).on(Q[0])], "noise channel"),
        ([subcircuit(cirq.amplitude_damp(0.1).on(Q[0]))], "noise channel"),
        ([cirq.X(Q[0]).with_probability(0.5)], "noise channel"),
        ([cirq.bit_flip(0.1).on(Q[0]).controlled_by(Q[1])], "noise channel"),
        (
            [cirq.measure(Q[0], key="k", confusion_map={(0,): np.full((2, 2), 0.5)})],
            "confusion_map",
        ),
        ([cirq.rx(THETA).on(Q[0])], r"unresolved symbols \(theta\)"),
        ([sq.PublicQuery(sq.Sponge(1, 1, "pad10*1")).on(*Q[:4])], "was built for Sponge"),
        ([PUBLIC.gate.bind([0] * 4).on(*Q[:4])], "bound to a table"),
        ([cirq.X(Q[0]).with_classical_controls("k")], "nothing has measured"),
        ([subcircuit(MEASURE, repeat_until=cirq.KeyCondition(MEASURE.gate.mkey))], "repeat_until"),
        ([MEASURE, cirq.measure(*Q[:2], key="k")], "two sizes"),
        ([cirq.testing.SingleQubitGate().on(Q[0])], "has no unitary"),
        ([SINGLE_PRECISION.on(Q[0])], "double precision"),
        ([Composite(1, lambda qubits: 1 / 0).on(Q[0])], "ZeroDivisionError"),
    ],
)
def test_circuits_that_cannot_be_played(operations, message):
    with pytest.raises(sq.InputError, match=message) as caught:
        play(operations)
    assert "\n" not in str(caught.value)


def test_a_query_under_a_quantum_control_is_refused():
    with pytest.raises(sq.InputError, match="controlled by a qubit"):
        play(PUBLIC.controlled_by(Q[5]))


@pytest.mark.parametrize(
    ("accept", "message"),
    [
        (lambda m: m["b"], "measures no key 'b'; its keys are: 'k'"),
        (lambda m: m["k"] + 2, "the verdict is 2"),
        (lambda m: 1 // m["k"], r"test_cirq_features.py:\d+ .*ZeroDivisionError.*Game 2"),
        (lambda m: random.random() < 1e-9, "randomness"),
        (lambda m: random.SystemRandom().getrandbits(1), "randomness"),
    ],
)
def test_bad_accept_functions(accept, message):
    with pytest.raises(sq.SpongeQError, match=message):
        play([MEASURE], accept)

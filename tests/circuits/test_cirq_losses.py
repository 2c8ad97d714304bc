"""What Cirq drops or rounds by itself, and what only its newest release has."""

import json
import math

import cirq
import numpy as np
import pytest
import sympy

import sponge_q as sq

SPONGE = sq.Sponge(1, 1)
A, B, C, *WIRES = cirq.LineQubit.range(7)
QUERY = sq.PublicQuery(SPONGE).on(*WIRES)
KEY = cirq.MeasurementKey("k")
needs_cirq_1_8 = pytest.mark.skipif(not hasattr(cirq, "While"), reason="needs Cirq 1.8")


def circuit_of(*operations):
    return sq.in_order(*operations, cirq.measure(A, key="out"))


def play(*operations, **options):
    attack = sq.CircuitDistinguisher(circuit_of(*operations), lambda m: m["out"])
    return sq.run_games(attack, SPONGE, **{"games": [2], **options})


def accepts(*operations, **options):
    return play(*operations, **options).games[2].accept.value


def inside(*operations, **options):
    return cirq.CircuitOperation(sq.in_order(*operations).freeze(), **options)


# The key k is measured as 2, then 0, then 1.
OUTCOMES = [[cirq.X.on_each(flips), cirq.measure(B, C, key="k")] for flips in ([B], [B], [C])]
CONDITIONS = [
    (cirq.KeyCondition(KEY, 0), 1),
    (cirq.KeyCondition(KEY, 1), 0),
    (cirq.KeyCondition(KEY, -2), 0),
    (cirq.BitMaskKeyCondition(KEY, index=1), 0),
    (cirq.BitMaskKeyCondition(KEY, bitmask=2), 0),
    (cirq.BitMaskKeyCondition(KEY, index=1, equal_target=True), 1),
    (cirq.SympyCondition(sympy.Eq(sympy.Symbol("k"), 2)), 0),
]
WRAPPINGS = {
    "flat": lambda outcomes, flip: [outcomes, flip],
    "the control inside": lambda outcomes, flip: [outcomes, inside(inside(flip))],
    "both inside": lambda outcomes, flip: inside(outcomes, flip),
    "renamed": lambda outcomes, flip: inside(outcomes, flip, measurement_key_map={"k": "j"}),
    "with a path": lambda outcomes, flip: inside(outcomes, inside(flip), repetition_ids=["r"]),
}


@pytest.mark.thinned(2)
@pytest.mark.parametrize("wrap", WRAPPINGS.values(), ids=WRAPPINGS)
@pytest.mark.parametrize(("condition", "expected"), CONDITIONS, ids=str)
def test_a_condition_means_the_same_in_subcircuits_and_files(condition, expected, wrap, tmp_path):
    operations = wrap(OUTCOMES, cirq.X(A).with_classical_controls(condition)), QUERY
    assert accepts(*operations) == pytest.approx(expected)
    assert accepts(*operations, method="sample", trials=2) == expected
    cirq.to_json(circuit_of(*operations), file := tmp_path / "circuit.json")
    report = sq.run_games(file, SPONGE, params={"accept": [1], "key": "out"}, games=[2])
    assert report.games[2].accept.value == pytest.approx(expected)


def test_an_exported_game_keeps_the_index():
    circuit = circuit_of(inside(OUTCOMES, cirq.X(A).with_classical_controls(CONDITIONS[1][0])))
    exported = sq.toolkit.export_game(sq.CircuitDistinguisher(circuit, bool), SPONGE, 2).circuit
    assert cirq.Simulator().run(exported).records["out"].sum() == 0


def test_an_index_that_was_never_measured():
    with pytest.raises(sq.InputError, match="outcome 3 of the key 'k', which has 3 by then"):
        play(OUTCOMES, cirq.X(A).with_classical_controls(cirq.KeyCondition(KEY, 3)))


@pytest.mark.parametrize("single", [np.float32, np.float16])
@pytest.mark.parametrize(
    "gate",
    [
        lambda t: cirq.rx(t).on(A),
        lambda t: (cirq.Z**t).on(A),
        lambda t: cirq.ms(t).on(A, B),
        lambda t: cirq.PhasedXZGate(x_exponent=t, z_exponent=t, axis_phase_exponent=t).on(A),
        lambda t: cirq.FSimGate(t, t).on(A, B),
        lambda t: cirq.TwoQubitDiagonalGate(np.array([t, 2 * t, -t, t])).on(A, B),
        lambda t: cirq.ParallelGate(cirq.ry(t), 2).controlled().on(C, A, B),
        lambda t: cirq.PauliStringPhasor(cirq.X(A) * cirq.X(B), exponent_neg=t),
    ],
)
def test_an_angle_in_single_precision_is_that_angle(gate, single):
    def turned(angle):
        return accepts(cirq.ry(1).on(A), cirq.H.on_each(B, C), gate(angle), cirq.ry(0.7).on(A))

    assert turned(single(0.3)) == pytest.approx(turned(float(single(0.3))), abs=1e-13)


def test_such_an_angle_against_its_formula():
    assert accepts(cirq.rx(np.float32(0.5)).on(A)) == pytest.approx(math.sin(0.25) ** 2, abs=1e-13)


@pytest.mark.parametrize(
    ("operation", "expected"),
    [
        (cirq.depolarize(0).on(A), 0),
        (cirq.bit_flip(1).on(A), 1),
        (cirq.KrausChannel([0.6 * cirq.unitary(cirq.H), 0.8j * cirq.unitary(cirq.H)]).on(A), 0.5),
        ([cirq.H(A), cirq.StatePreparationChannel(np.array([0.6, 0.8j])).on(A)], 0.64),
        (cirq.measure(A, key="m", confusion_map={(0,): np.eye(2)}), 0),
    ],
)
def test_a_channel_without_noise_is_played(operation, expected):
    assert accepts(operation) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (cirq.depolarize(1e-6).on(A), "is a noise channel"),
        (cirq.KrausChannel([np.diag([1, 0]), np.diag([0, 1])], "m").on(A), "generalised measure"),
        (cirq.KrausChannel([np.diag([1, 0.5])], validate=False).on(A), "is not unitary"),
        (2 * cirq.X(A), "has no unitary"),
        (cirq.measure(A, key="m", confusion_map={(0,): np.eye(2)[::-1]}), "relabels its outcomes"),
    ],
)
def test_only_noise_is_called_noise(operation, cause):
    with pytest.raises(sq.InputError, match=cause):
        play(operation)


def damaged(document, path, value):
    *parents, last = path
    for step in parents:
        document = document[step]
    document[last] = value


@pytest.mark.parametrize(
    ("path", "value", "place"),
    [
        (["moments", 0, "operations", 1, "gate", "sponge", "rate"], 0, r"\[1\].gate.sponge, rate"),
        (["moments", 0, "operations", 1, "qubits"], [], r"moments\[0\].operations\[1\], "),
        (["moments", 0, "operations", 1, "qubits", 2, "x"], "two", r"qubits\[2\], x must be"),
        (["moments", 1, "cirq_type"], "Momnet", r"at moments\[1\], .*Momnet"),
        (["moments", 1, "operations", 0], {"gate": 1}, r"at moments\[1\]"),
    ],
)
def test_a_damaged_file_names_the_place(path, value, place, tmp_path):
    damaged(document := json.loads(cirq.to_json(circuit_of(cirq.X(A), QUERY))), path, value)
    (file := tmp_path / "circuit.json").write_text(json.dumps(document))
    with pytest.raises(sq.InputError, match=place):
        sq.read_circuit(file)


def test_a_file_that_is_cut_short_names_the_line(tmp_path):
    lines = cirq.to_json(circuit_of(QUERY), indent=2).splitlines(keepends=True)
    (file := tmp_path / "circuit.json").write_text("".join(lines[:9]))
    with pytest.raises(sq.InputError, match="line 10 column 1"):
        sq.read_circuit(file)


@needs_cirq_1_8
@pytest.mark.parametrize("wrap", [lambda loop: loop, inside, lambda loop: loop.with_tags("t")])
def test_a_while_loop_is_refused_by_name(wrap):
    loop = cirq.While("m", cirq.X(B), cirq.measure(B, key="m"))
    with pytest.raises(sq.InputError, match="While loop has no longest run"):
        play(cirq.measure(B, key="m"), wrap(loop))


@needs_cirq_1_8
def test_if_is_a_classical_control():
    for condition, expected in CONDITIONS:
        report = play(inside(OUTCOMES, cirq.If(condition, cirq.X(A), QUERY)))
        assert (round(report.games[2].accept.value, 9), report.cost) == (expected, expected)


@needs_cirq_1_8
def test_queries_inside_a_function_call_are_found(tmp_path):
    angle = sympy.Symbol("angle")
    body = sq.in_order(cirq.rx(angle).on(WIRES[0]), QUERY, cirq.CNOT(WIRES[3], A))
    call = cirq.CallFunctionOperation(cirq.CircuitFunction("f", body.freeze(), [angle]), [math.pi])
    assert (play(call).cost, accepts(call)) == (1, pytest.approx(0.5))
    assert accepts(call, QUERY, games=[2]) == pytest.approx(0.5)

    bound = sq.bind_queries(circuit_of(call), [0, 0, 1, 0])
    assert cirq.Simulator().run(bound).records["out"].sum() == 1
    cirq.to_json(circuit_of(call), file := tmp_path / "circuit.json")
    assert sq.load_distinguisher(file).default_sponge == SPONGE
    attack = sq.CircuitDistinguisher(circuit_of(call), bool)
    assert "PublicQuery" not in repr(sq.toolkit.export_game(attack, SPONGE, 2).circuit)

"""OpenQASM files, held against Qiskit and against the same attacks in Cirq."""

import random
from fractions import Fraction

import cirq
import numpy as np
import openqasm3
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Gate, library
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector

import sponge_q as sq
from sponge_q.circuits.qasm.standard_gates import ANGLE_COUNTS
from sponge_q.circuits.qasm.syntax import parse

QUERIES = ["public_query", "private_query"]
WRITERS = {
    "2": qasm2.dumps,
    "3": qasm3.dumps,
    "3, as basis gates": lambda circuit: qasm3.dumps(circuit, basis_gates=["U", "mcx", *QUERIES]),
}
OF_OTHER_TOOLS = {
    *("i", "si", "ti", "v", "vi", "cv", "prx", "cnot", "ccnot", "phaseshift", "cphaseshift"),
    *("xx", "yy", "zz", "xy", "pswap", "gpi", "gpi2", "ms", "Rz", "U1q", "RZZ", "ZZ", "Rxxyyzz"),
    *("cphaseshift00", "cphaseshift01", "cphaseshift10"),
}
START = "OPENQASM 3;\nqubit[2] a; qubit[2] b; qubit[5] q; bit[2] c;\npublic_query a, b;\n"


def query(name, qubits, *parameters, is_declared=True):
    gate = Gate(name, qubits, list(parameters))
    if is_declared:
        gate.definition = QuantumCircuit(qubits)
    return gate


def numbers(report):
    return [float(one) for game in report.games.values() for one in (game.accept, game.bad)]


def chance(path, *accept, **params):
    report = sq.run_games(path, params={"accept": accept, **params}, games=[2])
    return report.games[2].accept.value


def unitary_on_q(path):
    """Of the gates on the register q, with q[0] least significant."""
    circuit = sq.load_distinguisher(path).for_sponge(sq.Sponge(1, 1), accept=[0]).circuit
    wires = sq.QubitRegister("q", 5)[::-1]
    gates = [one for one in circuit.all_operations() if set(one.qubits) <= set(wires)]
    return cirq.Circuit(gates).unitary(qubit_order=list(wires))


def by_qiskit(gate):
    circuit = QuantumCircuit(5)
    circuit.append(gate, range(gate.num_qubits))
    return Operator(circuit).data


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    "name", sorted({*ANGLE_COUNTS} - {"gphase", "u0", "delay", *OF_OTHER_TOOLS})
)
def test_each_standard_gate_is_qiskits(name, saved):
    others = {
        "U": "u",
        "CX": "cx",
        "phase": "p",
        "cphase": "cp",
        "c3sqrtx": "c3sx",
        "rc3x": "rcccx",
    }
    stock = library.get_standard_gate_name_mapping()
    stock |= {"c3x": library.C3XGate(), "c4x": library.C4XGate(), "mcx": library.C4XGate()}
    angles = [0.3, -1.1, 4.5, 2.0][: ANGLE_COUNTS[name]]
    gate = stock[others.get(name, name)].base_class(*angles)
    call = f"{name}({str(angles)[1:-1]}) " + ", ".join(f"q[{n}]" for n in range(gate.num_qubits))
    assert np.allclose(unitary_on_q(saved(f"{START}{call}; c = measure a;")), by_qiskit(gate))


@pytest.mark.parametrize(
    ("text", "gate"),
    [
        (
            "negctrl @ ctrl(2) @ rz(1) q[0], q[1], q[2], q[3];",
            library.RZGate(1).control(3, ctrl_state=6, annotated=True),
        ),
        ("ctrl @ gphase(pi/2) q[0];", library.SGate()),
        (
            "gate g(t) x { rx(t/2) x; s x; } g(1) q[0]; t q[0]; inv @ t q[0]; inv @ g(1) q[0];",
            library.IGate(),
        ),
        ("pow(0.5) @ inv @ x q[0];", library.SXGate()),
        ("pow(-3) @ t q[0];", library.PhaseGate(-3 * np.pi / 4)),
        (
            "const int n = 2; for int i in [1:n] { p(i * 2 ** -1) q[n - 2]; }",
            library.PhaseGate(1.5),
        ),
        ("let r = q[1:1] ++ q[{0}]; box { cx r[-1], r[0]; delay[1ns] r; }", library.CXGate()),
        ("h q[0:-1]; h q[1:]; t q[:-1:1]; tdg q[-4:4];", library.HGate()),
        ("gate h x { z x; } h q[0];", library.ZGate()),
        ("cx q[0], q[1:2]; cx q[0], q[2];", library.CXGate()),
    ],
)
def test_modifiers_definitions_and_loops(text, gate, saved):
    assert np.allclose(unitary_on_q(saved(f"{START}{text} c = measure a;")), by_qiskit(gate))


@pytest.mark.thinned(2)
@pytest.mark.parametrize("is_declared", [False, True])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_from_qiskit_plays_as_the_same_attack_in_cirq(writer, is_declared, saved):
    # `input` is a keyword of version 3 only.
    x, y, m = QuantumRegister(2, "input"), QuantumRegister(2, "out"), ClassicalRegister(3, "m")
    circuit, is_declared = QuantumCircuit(x, y, m), is_declared or writer == "3"
    public = query("public_query", 4, is_declared=is_declared)
    circuit.ry(0.7, x[0])
    circuit.append(public, [*x, *y])
    circuit.barrier()
    circuit.append(query("private_query", 1, 0, is_declared=is_declared), [y[0]])
    circuit.append(query("private_query", 2, 1, is_declared=is_declared), [x[0], y[1]])
    circuit.measure(y, m[:2])

    sponge = sq.Sponge(1, 1)
    a, b = sq.StateRegister("a", sponge), sq.StateRegister("b", sponge)
    same = sq.in_order(
        cirq.ry(0.7).on(a[0]),
        sq.public_query(a, b),
        sq.private_query(sponge, a[:0], b[:1]),
        sq.private_query(sponge, a[:1], b[1:]),
        b.measure(),
    )
    expected = sq.run_games(sq.CircuitDistinguisher(same, lambda m: m["b"] == 0b01), games=(3, 5))
    report = sq.run_games(saved(WRITERS[writer](circuit)), params={"accept": [2, 6]}, games=(3, 5))
    assert (report.sponge, report.cost) == (sponge, expected.cost)
    assert numbers(report) == pytest.approx(numbers(expected), abs=1e-12)


def random_condition(rng, bits, depth):
    """For Qiskit, and as a function of the register's value."""
    kind, value, place = rng.randrange(5 if depth else 3), rng.randrange(8), rng.randrange(3)
    if kind < 3:
        return [
            (expr.equal(bits, value), lambda c: c == value),
            (expr.not_equal(bits, value), lambda c: c != value),
            (expr.logic_not(bits[place]), lambda c: not c >> place & 1),
        ][kind]
    (a, f), (b, g) = (random_condition(rng, bits, depth - 1) for _ in range(2))
    if kind == 3:
        return expr.logic_and(a, b), lambda c: f(c) and g(c)
    return expr.logic_or(a, b), lambda c: f(c) or g(c)


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(18))
def test_measurements_and_conditions_equal_qiskits_state_vectors(seed, saved):
    rng, bits = random.Random(seed), ClassicalRegister(3, "c")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), QuantumRegister(4, "idle"), bits)
    circuit.append(query("public_query", 4), range(3, 7))
    branches = [(0, Statevector.from_int(0, 8))]
    for step in range(12):
        qubit, other = rng.sample(range(3), 2)
        gate, place = library.RXXGate(rng.uniform(1, 2)), rng.randrange(3)
        if step % 3 == 2 or (step > 6 and rng.random() < 0.3):
            circuit.measure(qubit, place)
            branches = [
                (c & ~(1 << place) | bit << place, state.evolve(np.diag([1 - bit, bit]), [qubit]))
                for c, state in branches
                for bit in (0, 1)
            ]
            continue
        condition, holds = random_condition(rng, bits, 2)
        with circuit.if_test(condition) as otherwise:
            circuit.append(gate, [qubit, other])
        with otherwise:
            circuit.h(qubit)
        moves = {True: (gate, [qubit, other]), False: (library.HGate(), [qubit])}
        branches = [(c, state.evolve(*moves[bool(holds(c))])) for c, state in branches]
    accept = rng.sample(range(8), 4)
    expected = sum(np.linalg.norm(state.data) ** 2 for c, state in branches if c in accept)
    assert chance(saved(qasm3.dumps(circuit)), *accept) == pytest.approx(expected, abs=1e-9)


PLAIN = """// Three bits, of which the last is never measured.
OPENQASM 2.0;
include "qelib1.inc";
opaque public_query a, b,
    c, d;  // It may end with a comment: opaque h a;
qreg q[4]; qreg in[1]; creg c[3];
if (c == 0) ry(2^2 / 4 * pi / 3) in[0];
if (c == 4) x in[0];
public_query q[0], q[1], q[2], q[3];
barrier q;
measure in[0] -> c[1];
"""


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").rstrip(),
        PLAIN.encode("utf-16"),
        PLAIN.replace("Three", "Dr\N{LATIN SMALL LETTER E WITH ACUTE}i").encode("cp1252"),
        PLAIN.replace("barrier q;", "/* x in[0];\n // */"),
    ],
    ids=["plain", "windows", "returns", "utf-16", "cp1252", "block comment"],
)
def test_each_way_of_saving_reads_the_same(content, saved):
    assert [chance(saved(content), value) for value in (0, 2, 6)] == pytest.approx([0.75, 0.25, 0])


def test_the_register_and_the_message_can_be_named(saved):
    path = saved(
        START
        + "bit d; x q[0]; if (!d) gphase(1); private_query q[0:2]; d = measure q[0]; c = measure a;"
    )
    assert chance(path, 1, key="d", message_bits=1) == pytest.approx(1)
    assert chance(path, 1, key="d", message_bits=0) == pytest.approx(0.5)
    for params, words in (
        ({"key": "d"}, "line 4: nothing shows where the message"),
        ({"message_bits": 1}, "several registers; give --param key=NAME, from: c, d"),
        ({"key": "d", "message_bits": 3}, "line 4: the message's bits"),
    ):
        with pytest.raises(sq.InputError, match=words):
            chance(path, 1, **params)
    with pytest.raises(sq.InputError, match="a value of 'c'"):
        chance(path, 4, key="c")
    with pytest.raises(sq.InputError, match=r"^\S*qasm: line 3: public_query has 4 qubits"):
        sq.run_games(path, sq.Sponge(2, 2), params={"accept": [0], "key": "c"})


WIDE = """OPENQASM 3.0;
qubit[257] x; qubit[257] y; qubit flag; bit[256] inner; bit seen;
public_query x, y;
{}
if (inner == 0 || inner == 2 ** 200) x flag;
seen = measure flag;
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "measuring",
    [
        "inner = measure y[1:256];",
        "for int i in [0:255] { inner[i] = measure y[256 - i]; }",
        "qubit[256] z; cx y[1:256], z[255:-1:0]; inner = measure z;",
    ],
)
def test_a_word_is_measured_whole_in_any_order(measuring, saved):
    assert chance(saved(WIDE.format(measuring)), 1, key="seen") == Fraction(2, 2**256)


@pytest.mark.slow
def test_a_gate_that_splits_a_word_is_named_by_its_line(saved):
    with pytest.raises(sq.LimitError, match="on line 4 splits a word"):
        chance(saved(WIDE.format("t y; inner = measure y[1:256];")), 1, key="seen")


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("h q[0] x;", "unexpected 'x'"),
        ("h q[0]", "ends within a statement"),
        ("h ?;", "unexpected '?'"),
        ("gate g x { qubit r; }", "not OpenQASM"),
        ("/* h q;", "comment has no end"),
        ("h q[5];", "outside a register of 5"),
        ("h q[3:1];", "this range is empty"),
        ("h r;", "no qubit register is named 'r'"),
        ("hh q;", "'hh' is not a standard one"),
        ("opaque f a; f q;", "'f' is not a standard one"),
        ("cx q[0];", "cx takes 2 qubits, not 1"),
        ("rx q[0];", "rx takes 1 angle, not 0"),
        ("cx q[0], q[0];", "a qubit twice"),
        ("cx a, q;", "different sizes"),
        ("rx(1/0) q;", "division by zero"),
        ("rx(sqrt(-1)) q;", "no real value"),
        ("rx(1e999) q;", "too large"),
        ("rx(9 ** 9 ** 9) q;", "too large"),
        ("rx(theta) q;", "'theta' is not a constant"),
        ("input float theta;", "not supported"),
        ('include "other.inc";', "only qelib1.inc, stdgates.inc"),
        ("qubit q;", "'q' is taken"),
        ("qubit[2 ** 60] r;", "a register's size"),
        ('bit[2] d = "01";', "start at 0"),
        ("c = measure q;", "5 qubits are measured into 2 bits"),
        ("if (c == 1) c[0] = measure q[0];", "measure outside the if"),
        ("if (c > 1) x q;", "by == and !="),
        ("while (c == 0) { x q; }", "not supported"),
        ("ctrl @ public_query q;", "controlled by a qubit"),
        ("gate cpublic_query x { } cpublic_query q[0];", "named like a query"),
        ("gate PublicQuery x { } PublicQuery q[0];", "named like a query"),
        ("gate g x { U(1, 2, 3) x; } ctrl @ g q[0], q[1];", "tools disagree"),
        ("pow(0.5) @ rx(1) q;", "not whole"),
        ("gate g x { g x; } g q;", "uses itself"),
        ("public_query(1) a, b;", "no parameter"),
    ],
)
def test_an_error_gives_its_line(fault, words, saved, capsys):
    with pytest.raises(sq.InputError, match=r"attack\.qasm: line 5: ") as caught:
        sq.load_distinguisher(saved(f"{START}// A comment\n{fault}\n"))
    assert words in str(caught.value) and capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("// nothing\n", sq.InputError, "holds no statement"),
        ("OPENQASM 4.0;", sq.InputError, "line 1: sponge-q reads OpenQASM 2 and 3"),
        ("qubit q; bit c = measure q;", sq.InputError, "never calls public_query"),
        (START + "pow(10 ** 9) @ x q;", sq.LimitError, "line 4: the steps of a file"),
        (START + "for int i in [0:10 ** 30] { }", sq.LimitError, "line 4: the steps of a file"),
        (START + " " * 2_000_000, sq.LimitError, "bytes of an OpenQASM file"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_played_is_refused(text, error, words, saved):
    with pytest.raises(error, match=words):
        sq.run_games(saved(text), params={"accept": [0]})


def test_the_quick_mode_of_the_parser_finds_the_same_tree():
    text = (
        WIDE.format("measure y[1] -> inner[0]; reset $1; barrier; gphase(-pi / 2 ** 2);")
        + "if (!seen) if (inner[0] != 1 && true) rx(sin(1) * 2) x[0]; else { inv @ s x[1:2:5]; }"
        + "for uint i in {1, 2} cx x[i], y[i]; let r = x[{0}] ++ y; bit[1] d = measure flag;"
        + "gate g(t) a, b { negctrl(1) @ pow(2) @ U(t, 0, -t) a, b; }"
        + "box { delay[1ns] x; g(1) x, y; }"
    )
    assert list(parse(text)) == openqasm3.parse(text).statements


def test_a_sweep_measures_an_edited_file_anew(saved, tmp_path):
    def swept(text):
        params = {"accept": [(2,)]}
        (point,) = sq.sweep(saved(text), tmp_path / "sweep.csv", params=params, games=[2])
        return point.task, point.report.games[2].accept.value

    first, again, edited = map(swept, [PLAIN, PLAIN, PLAIN.replace("/ 3", "/ 2")])
    assert first == again and (first[1], edited[1]) == pytest.approx((0.25, 0.5))

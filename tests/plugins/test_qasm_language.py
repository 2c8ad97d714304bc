"""OpenQASM as its specification has it, and as other tools write it."""

import json
import random
import re
from math import pi
from pathlib import Path

import numpy as np
import pytest
from qiskit.circuit import library

import sponge_q as sq
from sponge_q.circuits.qasm import program, steps, syntax
from sponge_q.circuits.qasm.expressions import value_of
from tests.plugins.test_qasm import OF_OTHER_TOOLS, START, by_qiskit, chance, unitary_on_q

EXPORTED = Path(__file__).with_name("exported")
# Each file is a tool's own output, and its probabilities come from that tool's simulator.
PROBABILITIES = json.loads((EXPORTED / "probabilities.json").read_text())


def reader_of(text):
    return program._StatementReader(syntax.text_of(text.encode()))


@pytest.mark.parametrize("name", PROBABILITIES)
def test_a_file_from_another_tool_has_that_tools_probabilities(name, saved):
    path = saved((EXPORTED / name).read_text() + "public_query $0, $1, $2, $3;")
    assert [chance(path, value) for value in range(8)] == pytest.approx(
        PROBABILITIES[name]["probabilities"], abs=1e-9
    )


def test_those_files_use_each_gate_that_qiskit_lacks():
    texts = (path.read_text() for path in EXPORTED.glob("*.qasm"))
    assert OF_OTHER_TOOLS - {"Rz"} <= set(re.findall(r"^\w+", "".join(texts), re.M))


@pytest.mark.parametrize(
    ("declarations", "expression", "expected"),
    [
        ("", "(3 / 2) * 2", 2),
        ("", "-7 / 2 * 10 + -7 % 2", -31),
        ("", "3.0 / 2 + 2 ** -1", 2),
        ("", "(2 ** 80 + 2) / 2 - 2 ** 79", 1),
        ("const float h = 1 / 2;", "h", 0),
        ("const uint[4] n = 20;", "n", 4),
        ("const int[4] n = 12;", "n", -4),
        ("const uint[4] n = 12;", "n + n", 8),
        ("const uint[4] n = 12;", "n + 12", 24),
        ("const uint[4] n = 12;", "~n + 0 + (n << 1)", 11),
        ("const uint[6] n = 37;", "rotl(n, 3) + popcount(n) * 100", 344),
        ("const float[32] f = 0.1;", "f", float(np.float32(0.1))),
        ("const angle a = 5 * pi / 2;", "a", pi / 2),
        ("const angle[2] a = 1.4;", "a", pi / 2),
        ("const angle[4] a = 7 * pi / 8; const angle[4] b = pi / 8;", "b - a", 5 * pi / 4),
        ("const angle[4] a = 7 * pi / 8;", "a / 2", 3 * pi / 8),
        ("const angle[4] a = 5 * pi / 4; const angle[4] b = pi / 8;", "a / b", 10),
        ("const angle[4] a = pi / 4;", "-a", 7 * pi / 4),
        ("const bool yes = 3 > 2 && !false;", "yes", 1),
        ('const bit[4] s = "0110";', "uint[4](s) * 10 + s[1:2]", 63),
        ("const complex[float[64]] z = 1 + 2im;", "imag(z * z)", 4),
        ("const duration d = 2 * 250ns;", "d / 1us", 0.5),
        ("int n = int(2.9) + int(floor(-0.5)) + mod(7, 4);", "n", 4),
    ],
)
def test_constants_of_each_type(declarations, expression, expected):
    scope = reader_of(f"OPENQASM 3; {declarations}").globals
    (statement,) = syntax.parse(f"{expression};")
    assert value_of(statement.expression, scope).real == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "angle"),
    [
        ("for float t in {0.5, 0.25} { rx(t) q[0]; }", 0.75),
        ("for float t in [1:2] rx(t / 4) q[0];", 0.75),
        ("for angle[2] t in {1.4} rx(t) q[0];", pi / 2),
        ("for uint[2] i in [3:4] rx(i) q[0];", 3),
        ('const bit[3] s = "101"; for bit one in s { if (one) rx(1) q[0]; }', 2),
        ("const int n = 1; { const int n = 2; rx(n) q[0]; } rx(n) q[0];", 3),
        ("for int i in [0:1] { const int j = i + 1; let r = q[0]; rx(j) r; }", 3),
        ("for int c in {1} { if (c == 1) rx(1) q[0]; }", 1),
        ("let r = q[1]; if (true) { let r = q[0]; rx(1) r; } else { x q; }", 1),
        ("const int t = 2; gate g x { rx(t) x; } for int t in {5} g q[0];", 2),
        ("gate g x { rx(1) x; } gate rx(t) x { } g q[0]; rx(2) q[0];", 1),
        ("qubit[0] none; bit[0] no; qreg old[0]; x none; no = measure old; rx(1) q[0];", 1),
        ("stretch s; const duration d = 4dt; delay[s + d] q; rx(1) q[0:1][0];", 1),
        ("#pragma braket verbatim\nbox { rx(1 / 2) q[(1 / 2) * 2]; }", 0.5),
    ],
)
def test_loops_scopes_and_empty_registers(text, angle, saved):
    path = saved(f"{START}{text} c = measure a;")
    assert np.allclose(unitary_on_q(path), by_qiskit(library.RXGate(angle)))


def test_a_division_of_integers_is_noted_where_it_matters(saved):
    def notes(text, start=START):
        path = saved(f"{start}{text} measure a -> c;")
        report = sq.run_games(path, params={"accept": [0]}, games=[2])
        return [note for note in report.notes if "of the file" in note]

    assert notes("rx(pi / 2) q[3 / 2]; rx(4 / 2) q;") == []
    assert "On line 4 of the file, a gate's angle" in notes("rx(1 / 2 * pi) q;")[0]
    assert "drops the remainder" in notes("const float half = 1 / 2;")[0]
    old = "OPENQASM 2.0; qreg a[4]; creg c[4]; public_query a;"
    assert notes("rx(1 / 2) a[0];", old) == []


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        ("let m = a ++ b[0:0]; let d = b[1]; private_query m, d;", 3),
        ("let m = a ++ b[0:0]; let d = b[1]; private_query m[0], m[1], m[2], d;", 3),
        (
            "let m = q[0:1]; gate g w, x, y { private_query w, x, y; } g m[0], m[1], q[2];",
            2,
        ),
        ("private_query q[0:2], q[3:4];", 3),
        ("qubit[0] m; private_query m, b;", 0),
        ("private_query a[0], a[1], b[0];", 2),
        ("private_query(3 / 2) q;", 1),
    ],
)
def test_the_message_is_the_first_register_as_written(text, bits, saved):
    family = sq.load_distinguisher(saved(f"{START}{text} c = measure a;"))
    circuit = family.for_sponge(sq.Sponge(1, 1), accept=[0]).circuit
    (gate,) = (op.gate for op in circuit.all_operations() if isinstance(op.gate, sq.PrivateQuery))
    assert gate.message_bits == bits


@pytest.mark.parametrize(
    "text",
    [
        "x $03; c[0] = measure $3;",
        "x a[0]; let low = c[0]; low = measure a[0];",
        "x q[0]; { bit c = measure q[0]; if (c) x a[0]; } c = measure a;",
        "x q[0]; for int i in [0:2] { bit m; if (!m) x a[0]; m = measure q[0]; } c = measure a;",
        "x q; c = measure q[0:1]; if (int[2](c) == -1) x a[0]; c = measure a;",
        "x q[1]; c = measure q[0:1]; if (bool(c) == true && 1 < 2) x a[0]; c = measure a;",
    ],
)
def test_bits_and_their_conditions(text, saved):
    assert chance(saved(START + text), 1) == pytest.approx(1)


def test_qiskits_delay_in_version_2(saved):
    text = "OPENQASM 2.0; opaque delay(param0) q0; qreg q[5]; creg c[1]; x q[4]; delay(9.0) q[4];"
    text += "public_query q[0], q[1], q[2], q[3]; measure q[4] -> c[0];"
    assert chance(saved(text), 1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("def f(creg flags[2]) { }", "not supported"),
        ("def f(qreg r[2]) -> bit { return measure r[0]; }", "not supported"),
        ("extern f(creg[2]);", "not supported"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q[0]", "not supported"),
        ("{ const int n = 1; } x q[n];", "'n' is not a constant"),
        ("for int q in {0} x q[0];", "no qubit register is named 'q'"),
        ("gate g x { cx x, q[0]; } g q[1];", "'q' is no qubit of this gate"),
        ("const int n = 2.5;", "a whole number is needed"),
        ("const uint n = -1;", "declare one"),
        ("const float[8] f = 1;", "16, 32 or at least 64"),
        ('const bit[3] s = "01";', "2 bits are given for 3"),
        ("rx(2im) q;", "a real number is needed"),
        ("rx((1ns + 1dt) / 1ns) q;", "no real value"),
        ("const int n = 1.5 & 1;", "takes integers"),
        ("int n = 1; n += 1;", "not supported"),
        ("array[int, 2] n = {1, 2};", "not supported"),
        ("if (uint[3](c) == 1) x q;", "2 bits cannot be cast"),
        ("qubit[-1] r;", "a register's size"),
    ],
)
def test_what_is_not_read_is_refused_with_its_line(fault, words, saved):
    with pytest.raises(sq.InputError, match=r"attack\.qasm: line 4: ") as caught:
        sq.load_distinguisher(saved(f"{START}{fault}\n"))
    assert words in str(caught.value)


@pytest.mark.thinned(4)
@pytest.mark.parametrize("seed", range(12))
def test_no_other_error_escapes_from_a_random_expression(seed):
    rng = random.Random(seed)
    leaves = ["0", "-3", "2.5", "pi", "2im", "true", '"01"', "1ns", "2dt", "c", "q", "t", "n", "$1"]
    signs = ["+", "-", "*", "/", "%", "**", "<<", ">>", "&", "^", "<", "==", "&&"]
    heads = [
        "-",
        "~",
        "!",
        "sqrt",
        "floor",
        "popcount",
        "real",
        "bool",
        "int",
        "uint[3]",
        "float[16]",
    ]
    heads += ["angle", "bit[2]", "complex", "duration", "sizeof"]
    places = ["rx({}) q;", "x q[{}];", "if ({}) x q;", "const angle k = {};", "for int i in {} { }"]

    def expression(depth):
        if not depth:
            return rng.choice(leaves)
        one, other = expression(depth - 1), expression(rng.randrange(depth))
        forms = f"({one} {rng.choice(signs)} {other})", f"{rng.choice(heads)}({one})"
        return rng.choice([*forms, *forms, f"({one})[{other}]", f"rotl({one}, {other})"])

    start, outcomes = START + "const angle[3] t = 1; const uint[3] n = 5;", set()
    for _ in range(60):
        try:
            reader_of(start + rng.choice(places).replace("{}", expression(rng.randint(1, 2)), 1))
            outcomes.add("read")
        except (sq.InputError, sq.LimitError) as error:
            outcomes.add(str(error)[:7])
    assert outcomes == {"read", "line 4:"}


def random_statements(rng, depth):
    simple = [
        *("x q[#];", "rx(#.5) q[#];", "h q[0:#];", "pow(#) @ t q[#];", "h r;", "g(#) q[#];"),
        *("if (c == 0) x q[#];", "if (# > 2) h q; else x q[0];", "reset $#;"),
        *("if (c[0]) { x q[#]; }", "if (c != 2) { h q; } else { x q[#]; }"),
        *("for int i in {1, 2} x q[i];", "x q[{0, 1}];"),
    ]
    parts = [rng.choice(simple) for _ in range(30)]
    for head in ("for int j in [0:#]", "if (c != 1)", "") * depth:
        body = f"x r; let r = q[#:]; {random_statements(rng, depth - 1)}"
        parts.insert(rng.randrange(30), f"{head} {{ x r; {body} }}")
    return re.sub("#", lambda _: str(rng.randrange(5)), "\n".join(parts))


@pytest.mark.thinned(3)
@pytest.mark.parametrize("seed", range(6))
def test_a_sketch_has_the_steps_and_the_lines_of_its_file(seed):
    text = START + "let r = a; gate g(k) x { h x; h x; pow(k) @ s x; }\n"
    text += random_statements(random.Random(seed), 1)
    text = re.sub(r"pow\(.\) @", "", text) if seed % 2 else text
    sketch = steps.sketch_of(text)
    assert sketch.count("\n") == text.count("\n") and sketch.count("q[") < text.count("q[")
    assert reader_of(sketch)._count._steps == reader_of(text)._count._steps


def test_a_text_in_pieces_has_the_same_statements_on_the_same_lines(monkeypatch):
    text = START + "pragma a; {\n@note b; }\nx q;\n" + random_statements(random.Random(0), 1)
    whole = list(syntax.parse(text))
    monkeypatch.setattr(syntax, "PIECE_LENGTH", 0)
    pieces = list(syntax.parse(text))
    assert pieces == whole and [one.span for one in pieces] == [one.span for one in whole]
    assert next(syntax.parse(text + "?")) == whole[0]


@pytest.mark.parametrize(
    "body",
    [
        "x a[0];\n" * 101_000,
        "".join(f"rx({n}.5) q[{n % 5}];\n" for n in range(30_000)) + "pow(150000) @ x a[0];",
        "".join(f"if (c == {n}) {{\nx q[0];\n}}\n" for n in range(68_000)),
        "gate g x {" + "h x;\n" * 30_000 + "}\ng q; g q;",
    ],
    ids=["plain", "angles", "conditions", "definition"],
)
def test_a_long_file_past_the_limit_is_refused_without_parsing_it(body, saved, monkeypatch):
    def parse(text):
        assert text.count(";") < 20
        return syntax.parse(text)

    monkeypatch.setattr(program, "parse", parse)
    with pytest.raises(sq.LimitError, match=r"line \d+: the steps of a file"):
        sq.load_distinguisher(saved(START + body))

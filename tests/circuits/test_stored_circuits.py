"""Our gates in Cirq's JSON, and a stored circuit as a distinguisher."""

import json
from fractions import Fraction

import cirq
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support import STORED, circuits

SPONGE = sq.Sponge(1, 1, "pad10*1")
SKEWED = tk.Distribution(
    tk.Cyclic(2), tk.Cyclic(3), [[Fraction(1, 3), 0, Fraction(2, 3)], [0, 1, 0]]
)
DATABASE = tk.DatabaseRegister(tk.bernoulli(tk.Bits(1), 0.1), 2, "E")
GATES = [
    sq.PublicQuery(SPONGE),
    sq.PublicQuery(SPONGE).bind([3, 1, 0, 0]),
    sq.PrivateQuery(SPONGE, 0, 3),
    sq.PrivateQuery(SPONGE, 2, 1).bind([3, 1, 0, 0]),
    tk.OracleQuery(tk.Bits(1), tk.Cyclic(3), width=2) ** -1,
    tk.QFT(tk.Cyclic(5)) ** -1,
    tk.Shift(tk.Bits(2), 3),
    tk.Larger(tk.Bits(2)),
    tk.Samp(SKEWED),
    tk.Samp(tk.uniform(tk.Bits(1), tk.Bits(2))),
    *(kind(DATABASE) for kind in (tk.Locate, tk.Permute, tk.Add, tk.Rem, tk.Clean, tk.Upd)),
    tk.CFOGate(DATABASE),
    tk.MarkRelation(DATABASE, sq.COLLISION | sq.preimage(1)),
    tk.MarkRelation(DATABASE, sq.Relation()),
]


def test_every_public_gate_round_trips():
    public = [getattr(module, name) for module in (sq, tk) for name in module.__all__]
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, cirq.Gate)}
    # The QFT is inside its inverse.
    assert kinds - {type(gate) for gate in GATES} == {tk.QFT, sq.Query}  # See test_named_query.
    assert cirq.read_json(json_text=cirq.to_json(GATES)) == GATES
    assert cirq.read_json(json_text=cirq.to_json(GATES), resolvers=[sq.json_resolver]) == GATES


def test_gates_of_format_1_open_whole():
    assert cirq.read_json(STORED / "gates-1.json") == GATES


def test_a_python_predicate_is_refused():
    with pytest.raises(sq.InputError, match="cannot hold the Python code"):
        cirq.to_json(tk.MarkRelation(DATABASE, sq.Relation(lambda database: True)))


def test_a_circuit_of_format_1_plays_as_it_did():
    report = sq.run_games(STORED / "circuit-1.json", sq.Sponge(1, 2), params={"accept": [0]})
    assert report.games[3].accept.value == pytest.approx(0.497467041016, abs=1e-9)
    assert report.parameters == {"accept": "(0,)", "key": None}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["collapsing", "random-circuit"])
def test_the_order_of_play_survives(name, encoding, tmp_path):
    circuit = sq.load_distinguisher(name).for_sponge(SPONGE).circuit
    (tmp_path / "c.json").write_text(cirq.to_json(circuit), encoding, newline="\r\n")
    assert list(sq.read_circuit(tmp_path / "c.json").all_operations()) == list(
        circuit.all_operations()
    )


CHAIN = circuits.distinguisher_of(circuits.chain(1)).circuit
TEXT = json.dumps(json.loads(cirq.to_json(CHAIN)))
TWO_KEYS = CHAIN + cirq.measure(cirq.q(0), key="other")


def play(tmp_path, text, **params):
    (tmp_path / "c.json").write_text(text)
    return sq.run_games(tmp_path / "c.json", sq.Sponge(1, 1), params=params, games=[2])


def test_key_and_accept_choose_the_verdict(tmp_path):
    text = cirq.to_json(TWO_KEYS)
    assert play(tmp_path, text, key="other", accept=[1]).games[2].accept.value == pytest.approx(1)
    assert play(tmp_path, text, key="m", accept=[0]).games[2].accept.value == pytest.approx(5 / 8)


@pytest.mark.parametrize(
    ("text", "params", "message"),
    [
        (TEXT, {}, "accept has no default"),
        (TEXT, {"accept": [2]}, "outcome of 'm' must be an integer from 0 to 1"),
        (TEXT, {"accept": [0], "key": "b"}, "no key 'b'; its keys are: 'm'"),
        (cirq.to_json(TWO_KEYS), {"accept": [0]}, "give --param key=NAME, from: .*'other'"),
        (cirq.to_json(CHAIN[:-1]), {"accept": [0]}, "add a cirq.measure"),
        (TEXT[:-9], {}, "JSONDecodeError"),
        ("[" * 100_000, {}, "RecursionError"),
        ("[1, 2]", {}, r"holds \[1, 2\]"),
        (TEXT.replace('"version": 1', '"version": 2'), {}, "upgrade sponge-q"),
        (TEXT.replace('"padding"', '"pad"'), {}, "has the fields"),
        (TEXT.replace('"rate": 1', '"rate": 1, "rate": 2'), {}, "the key 'rate' twice"),
        (TEXT.replace('"rate": 1', '"rate": 2'), {}, "takes 6 qubits"),
        (TEXT.replace("sponge_q.PublicQuery", "os.system"), {}, "Could not resolve"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_files_and_parameters_that_cannot_be_used(text, params, message, tmp_path):
    with pytest.raises(sq.InputError, match=message):
        play(tmp_path, text, **params)

"""CFO's subroutines and V_R as Cirq gates, and their decomposition."""

import itertools
import math

import cirq
import numpy as np
import pytest
import qsimcirq

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support import by_cirq
from tests.support import slow_oracles as slow
from tests.support.toolkit_cases import TOLERANCE, close, registers

Z, BITS = tk.Cyclic, tk.Bits
SMALL = {
    "bits": (tk.uniform(BITS(1), BITS(1)), 2),
    "two bits": (tk.uniform(BITS(2), BITS(2)), 1),
    "bernoulli": (tk.bernoulli(BITS(2), 0.3), 2),
    "Z3": (tk.uniform(Z(3), Z(3)), 2),
    "skewed Z5": (slow.skewed(Z(2), Z(5), 1), 2),
    "skewed Z4": (slow.skewed(Z(3), Z(4), 2), 1),
    "skewed bits": (slow.skewed(BITS(1), BITS(2), 3), 2),
}
LARGER = {
    "three slots": (tk.bernoulli(BITS(2), 0.3), 3),
    "three slots of Z3": (slow.skewed(Z(3), Z(2), 4), 3),
    "Z5 inputs": (tk.uniform(Z(5), Z(3)), 2),
}


def cases(sizes):
    listed = [tk.DatabaseRegister(*size) for size in sizes.values()]
    return pytest.mark.parametrize("register", listed, ids=list(sizes))


def databases(register):
    """All of them: the well-formed ones, and those with a 0 that a measurement can leave."""
    function = register.distribution
    for size in range(register.slots + 1):
        for inputs in itertools.combinations(range(function.inputs.size), size):
            for values in itertools.product(range(function.outputs.size), repeat=size):
                yield dict(zip(inputs, values, strict=True))


def queries_with_room(register):
    function = register.distribution
    for x, eta in itertools.product(range(function.inputs.size), range(function.outputs.size)):
        for database in databases(register):
            if x in database or len(database) < register.slots:
                yield function.inputs.digits(x) + function.outputs.digits(eta), database


def as_tensor(state, register, spares=0):
    """With the ancillas at 0, so that a dirty one shows as a difference."""
    wires = tk.CFOGate(register).on_registers().qubits
    tensor = np.zeros(cirq.qid_shape(wires) + (2,) * spares, complex)
    ancillas = (0,) * (register.slots + 1 + spares)
    for amplitude, digits, database in state.terms:
        tensor[digits + register.encode(database) + ancillas] = amplitude
    return tensor


def before_and_after(register, terms):
    x, y, query = registers(register.distribution)
    start = tk.JointState(register.distribution, x + y, terms)
    return start, tk.simulate(cirq.Circuit(query), tk.CFO(register.distribution), start=start)


def random_superposition(register):
    keys = list(queries_with_room(register))
    amplitudes = cirq.testing.random_superposition(len(keys), random_state=1)
    return before_and_after(register, [(a, *key) for a, key in zip(amplitudes, keys, strict=True)])


def on_basis_state(operation, **registers):
    """The digits that a permutation leaves on each register."""
    named = operation.gate.registers
    digits = [digit for name in named for digit in registers.get(name, [0] * len(named[name]))]
    shape = cirq.qid_shape(operation)
    start = cirq.one_hot(index=tuple(digits), shape=shape, dtype=complex)
    end = cirq.apply_unitary(
        operation, cirq.ApplyUnitaryArgs(start, np.empty_like(start), range(len(shape)))
    )
    (image,) = np.argwhere(abs(end) > 1e-12).tolist()
    assert end[tuple(image)] == close(1)
    ends = itertools.accumulate(map(len, named.values()))
    return {
        name: tuple(image[stop - len(named[name]) : stop])
        for name, stop in zip(named, ends, strict=True)
    }


@pytest.mark.thinned(7)
@cases(SMALL)
def test_cfo_equals_the_engine_on_every_basis_state(register):
    pairs = [before_and_after(register, [(1, *key)]) for key in queries_with_room(register)]
    starts, ends = (
        np.stack([as_tensor(s, register) for s in side], -1) for side in zip(*pairs, strict=True)
    )
    arguments = cirq.ApplyUnitaryArgs(starts, np.empty_like(starts), range(starts.ndim - 1))
    result = cirq.apply_unitary(tk.CFOGate(register).on_registers(), arguments)
    assert abs(result - ends).max() < TOLERANCE


@pytest.mark.thinned(3)
@cases(SMALL | LARGER)
def test_cfo_and_its_elementary_gates_run_in_cirq(register):
    operation, states = tk.CFOGate(register).on_registers(), random_superposition(register)
    lowered = tk.elementary(operation)
    assert all(len(op.qubits) <= 2 or is_toffoli(op) for op in lowered.all_operations())
    for circuit in (cirq.Circuit(operation), lowered):
        spares = sorted(circuit.all_qubits() - set(operation.qubits))
        start, end = (as_tensor(state, register, len(spares)).reshape(-1) for state in states)
        result = by_cirq.final_state(circuit, [*operation.qubits, *spares], start)
        assert abs(result - end).max() < TOLERANCE


def is_toffoli(operation):
    on_qudits = isinstance(operation, cirq.ControlledOperation) and len(operation.controls) == 2
    return operation.gate == cirq.TOFFOLI or (on_qudits and operation.sub_operation.gate == cirq.X)


@pytest.mark.thinned(2)
@cases({name: SMALL[name] for name in ("bits", "two bits", "bernoulli", "skewed bits")})
def test_cfo_runs_in_qsim_and_after_cirqs_own_decomposition(register):
    operation = tk.CFOGate(register).on_registers()
    start, end = (as_tensor(s, register).reshape(-1) for s in random_superposition(register))
    for circuit in (cirq.Circuit(operation), tk.elementary(operation)):
        spares = sorted(circuit.all_qubits() - set(operation.qubits))
        padded = np.pad(start, (0, len(start) * (2 ** len(spares) - 1))).astype(np.complex64)
        result = qsimcirq.QSimSimulator().simulate(
            circuit, qubit_order=[*spares, *operation.qubits], initial_state=padded
        )
        # qsim has single precision only.
        assert abs(result.final_state_vector[: len(end)] - end).max() < 1e-5
    if len(operation.qubits) < 12:
        decomposed = cirq.Circuit(cirq.decompose(operation))
        assert max(len(op.qubits) for op in decomposed.all_operations()) == 2
        result = by_cirq.final_state(decomposed, operation.qubits, start)
        cirq.testing.assert_allclose_up_to_global_phase(result, end, atol=TOLERANCE)


@pytest.mark.thinned(4)
@pytest.mark.parametrize("group", [Z(2), Z(5), BITS(2), BITS(4)], ids=repr)
def test_larger_shift_and_qft(group):
    larger = tk.Larger(group).on_registers()
    for u, v, bit in itertools.product(range(group.size), range(group.size), (0, 1)):
        both = {"left": group.digits(u), "right": group.digits(v)}
        assert on_basis_state(larger, **both, outcome=[bit]) == {
            **both,
            "outcome": (bit ^ (u > v),),
        }
        shifted = on_basis_state(tk.Shift(group, u).on_registers(), value=group.digits(v))
        assert shifted["value"] == group.digits(slow.plus(group, u, v))
    assert cirq.unitary(tk.QFT(group)) == close(slow.qft(group))


@pytest.mark.parametrize("function", slow.FUNCTIONS.values(), ids=slow.FUNCTIONS)
def test_the_samp_gate_is_controlled_on_the_input(function):
    blocks = [function.samp(x) for x in range(function.inputs.size)]
    assert cirq.unitary(tk.Samp(function)) == close(cirq.block_diag(*blocks))


@pytest.mark.slow
def test_each_subroutine_on_its_own():
    register = tk.DatabaseRegister(tk.uniform(Z(3), Z(2)), slots=3)
    locate, add, clean, rem = (
        kind(register).on_registers() for kind in (tk.Locate, tk.Add, tk.Clean, tk.Rem)
    )
    for (x, _), database in itertools.islice(queries_with_room(register), 0, None, 5):
        given = {"input": (x,), "database": register.encode(database)}
        grown = {x: 0, **database}
        place = tuple(int(index == sorted(grown).index(x)) for index in range(3))
        located = {**given, "location": place if x in database else (0, 0, 0)}
        added = {
            **given,
            "database": register.encode(grown),
            "location": place,
            "flag": (int(x not in database),),
        }
        assert on_basis_state(locate, **given) == located
        assert on_basis_state(add, **located) == added
        assert on_basis_state(rem, **added) == {**located, "flag": (0,)}
        assert on_basis_state(clean, **added)["flag"] == (int(database.get(x) == 0),)


def test_p_is_the_papers_permutation_for_every_location():
    register = tk.DatabaseRegister(tk.uniform(Z(3), Z(2)), slots=3)
    slots = [(1, 0, 1), (1, 2, 0), (0, 1, 1)]
    for marks in itertools.product((0, 1), repeat=3):
        expected = list(slots)
        for index in np.flatnonzero(marks):
            expected.append(expected.pop(index))
        moved = on_basis_state(
            tk.Permute(register).on_registers(), database=sum(slots, ()), location=marks
        )
        assert moved == {"database": sum(expected, ()), "location": marks}


@cases({**SMALL, "three slots": (tk.uniform(Z(3), Z(2)), 3)})
@pytest.mark.parametrize(
    ("relation", "predicate"),
    [
        (tk.COLLISION, slow.has_collision),
        (tk.preimage(1), lambda database: 1 in database.values()),
        (
            tk.COLLISION | tk.preimage(0) | tk.preimage(1),
            lambda d: slow.has_either(d) or 1 in d.values(),
        ),
        (
            tk.Relation(slow.has_fixed_point) | tk.COLLISION,
            lambda d: slow.has_fixed_point(d) or slow.has_collision(d),
        ),
        (tk.Relation(lambda database: len(database) % 2 == 0), lambda d: len(d) in (0, 2)),
        (tk.Relation(), lambda database: False),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_v_r_marks_the_relation_in_the_standard_picture(register, relation, predicate):
    listed, flag = list(databases(register)), register.flag
    amplitudes = cirq.testing.random_superposition(len(listed), random_state=2)
    operation = tk.MarkRelation(register, relation).on_registers()

    def tensor(mark):
        terms = [(a, [mark(held)], held) for a, held in zip(amplitudes, listed, strict=True)]
        state = tk.JointState(register.distribution, flag, terms, picture="standard")
        result = np.zeros(cirq.qid_shape(operation), complex)
        for amplitude, digits, held in state.in_picture("unprepared").terms:
            result[register.encode(held) + (0,) * register.slots + digits] = amplitude
        return result.reshape(-1)

    result = by_cirq.final_state(cirq.Circuit(operation), operation.qubits, tensor(lambda _: 0))
    assert abs(result - tensor(lambda held: int(predicate(held)))).max() < TOLERANCE


@cases(SMALL)
def test_encoding(register):
    assert all(register.decode(register.encode(held)) == held for held in databases(register))
    assert not any(register.encode({}))


def test_a_register_refuses_what_is_not_a_database():
    register = tk.DatabaseRegister(tk.uniform(Z(3), Z(3)), slots=2)
    unsorted, gap, repeated, dirty = (
        (1, 2, 1, 1, 0, 1),
        (0, 0, 0, 1, 0, 1),
        (1, 1, 1, 1, 1, 2),
        (0, 0, 1, 0, 0, 0),
    )
    for digits in (unsorted, gap, repeated, dirty):
        with pytest.raises(sq.InputError, match="not a sorted, padded database"):
            register.decode(digits)
    with pytest.raises(sq.InputError, match="3 entries do not fit"):
        register.encode({0: 1, 1: 1, 2: 1})


@pytest.mark.parametrize("split", [True, False])
def test_cirq_refuses_a_query_that_finds_the_database_full(split):
    function = tk.uniform(BITS(2), BITS(1))
    x, y, _ = registers(function)
    query = tk.CFOGate(tk.DatabaseRegister(function, slots=1)).on_registers()
    simulator = cirq.Simulator(split_untangled_states=split)
    asking_twice = cirq.Circuit(cirq.X(*y), cirq.H(x[0]), query, query)
    assert abs(simulator.simulate(asking_twice).final_state_vector).max() == pytest.approx(0.5**0.5)
    with pytest.raises(sq.InputError, match=r"full and lacks the input, with probability 0\.5;"):
        simulator.simulate(cirq.Circuit(cirq.X(*y), query, cirq.H(x[1]), query))


@pytest.mark.parametrize("controls", [(2,) * 3, (2,) * 6, (3, 2, 4), (3,) * 5])
@pytest.mark.parametrize("idle", [0, 1, 4])
def test_many_controls_become_toffolis_whatever_the_idle_qubits_hold(controls, idle):
    wires = cirq.LineQid.for_qid_shape((*controls, 2, *[2] * idle))
    values = [index % dimension for index, dimension in enumerate(controls)]
    for gate in (cirq.X, cirq.ry(0.4)):
        operation = gate(wires[len(controls)]).controlled_by(
            *wires[: len(controls)], control_values=values
        )
        assert_lowered_equals(cirq.Circuit(operation, cirq.Z.on_each(wires[len(controls) + 1 :])))


def test_lowering_keeps_the_phase_of_a_controlled_gate():
    qubits = cirq.LineQubit.range(4)
    gate = slow.random_gate(qubits[:2], np.random.default_rng(0))
    diagonal = cirq.TwoQubitDiagonalGate([0.3, 1, 2, 0.1]).on(*qubits[1:3])
    assert_lowered_equals(
        cirq.Circuit(gate.controlled_by(*qubits[2:]), diagonal.controlled_by(qubits[0])), 1e-7
    )


def assert_lowered_equals(circuit, tolerance=TOLERANCE):
    wires, lowered = sorted(circuit.all_qubits()), tk.elementary(circuit)
    assert all(len(op.qubits) <= 2 or is_toffoli(op) for op in lowered.all_operations())
    spares = sorted(lowered.all_qubits() - set(wires))
    start = cirq.testing.random_superposition(math.prod(cirq.qid_shape(wires)), random_state=3)
    padded = np.pad(start, (0, len(start) * (2 ** len(spares) - 1)))
    result = by_cirq.final_state(lowered, [*spares, *wires], padded)[: len(start)]
    assert abs(result - by_cirq.final_state(circuit, wires, start)).max() < tolerance


def test_counts():
    qubits = cirq.LineQubit.range(9)
    five_controls = cirq.X(qubits[5]).controlled_by(*qubits[:5], control_values=[1, 1, 0, 1, 1])
    counts = tk.gate_counts([five_controls, cirq.CZ(*qubits[6:8]), cirq.measure(qubits[8])])
    # Barenco et al., Lemma 7.2: 4(k - 2) Toffoli gates for k controls.
    assert counts == tk.GateCounts(
        qubits=9, qudits=0, one_wire=2, two_wire=1, toffoli=12, measurements=1
    )

    operation = tk.CFOGate(tk.DatabaseRegister(tk.uniform(BITS(4), BITS(3)), 5)).on_registers()
    counts = tk.gate_counts(operation)
    assert counts.qubits == 7 + 5 * 8 + 5 + 1
    assert counts.gates == len(list(tk.elementary(operation).all_operations()))
    assert tk.gate_counts(tk.Larger(Z(3)).on_registers()).qudits == 2


def test_diagrams_name_the_registers():
    register = tk.DatabaseRegister(tk.uniform(BITS(1), BITS(1)), slots=2)
    parts = cirq.Circuit(cirq.decompose_once(tk.CFOGate(register).on_registers()))
    names = [type(op.gate).__name__ for op in parts.all_operations()]
    assert names == ["Locate", "Add", "Clean", "Upd", "Clean", "Rem", "Locate"]
    assert "Upd(target)" in str(parts)

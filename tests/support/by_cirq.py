"""Exact probabilities of a plain circuit from `cirq.Simulator`, one branch for each outcome."""

import cirq
import numpy as np

import sponge_q as sq

NEGLIGIBLE = 1e-26


def final_state(circuit, wires, start=0):
    simulator = cirq.Simulator(dtype=np.complex128, split_untangled_states=False)
    *_, last = simulator.simulate_moment_steps(circuit, qubit_order=wires, initial_state=start)
    return last.state_vector(copy=False)


def distribution(circuit, simulate=final_state):
    """From the sorted pairs of key and value to their probability. No key may come twice."""
    wires = sorted(circuit.all_qubits())
    operations = list(circuit.all_operations())
    last_use = {wire: index for index, op in enumerate(operations) for wire in op.qubits}
    at_end = [
        op
        for index, op in enumerate(operations)
        if cirq.is_measurement(op) and all(last_use[wire] == index for wire in op.qubits)
    ]
    outcomes = {}

    def weigh(state, measurements):
        axes = [wires.index(wire) for op in measurements for wire in op.qubits]
        weights = (abs(state) ** 2).reshape(cirq.qid_shape(wires)).astype(float, copy=False)
        weights = np.einsum(weights, range(len(wires)), axes)
        for digits in np.argwhere(weights > NEGLIGIBLE).tolist():
            yield dict(zip(axes, digits, strict=True)), weights[tuple(digits)]

    def value(op, digits):
        on_wires = [digits[wires.index(wire)] for wire in op.qubits]
        return op.gate.key, cirq.big_endian_digits_to_int(on_wires, base=cirq.qid_shape(op))

    def play(state, rest, seen, probability):
        stop = next((i for i, op in enumerate(rest) if cirq.is_measurement(op)), len(rest))
        state = simulate(
            cirq.Circuit(cirq.IdentityGate(qid_shape=(w.dimension,))(w) for w in wires)
            + cirq.Circuit(rest[:stop]),
            wires,
            state,
        )
        if stop == len(rest):
            for digits, weight in weigh(state, at_end):
                key = tuple(sorted([*seen, *(value(op, digits) for op in at_end)]))
                outcomes[key] = probability * weight
            return
        tensor = state.reshape(cirq.qid_shape(wires))
        for digits, weight in list(weigh(state, [rest[stop]])):
            chosen = tuple(digits.get(axis, slice(None)) for axis in range(len(wires)))
            branch = np.zeros_like(tensor)
            branch[chosen] = tensor[chosen] / np.sqrt(weight)
            now_seen = [*seen, value(rest[stop], digits)]
            play(branch.reshape(-1), rest[stop + 1 :], now_seen, probability * weight)

    play(0, [op for op in operations if op not in at_end], [], 1.0)
    return outcomes


def by_qsim(circuit, wires, start):
    import qsimcirq

    simulator = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=4, cpu_threads=2))
    return simulator.simulate(circuit, qubit_order=wires, initial_state=start).final_state_vector


def numbers(exported, accept, simulate=final_state):
    """P[accept], P[Find] and P[both]."""
    totals = np.zeros(3)
    for outcome, weight in distribution(exported.circuit, simulate).items():
        values = dict(outcome)
        found = any([values.pop(key) for key in exported.find_keys])  # noqa: C419
        accepted = accept(sq.Measurements({key: (value,) for key, value in values.items()}))
        totals += weight * np.array([accepted, found, accepted and found])
    return list(totals)

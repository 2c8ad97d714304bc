"""Quantum Game 1, sampled, against one run of a general simulator for each table."""

import random
from functools import partial
from typing import Any

import cirq
import numpy as np
import qsimcirq

import sponge_q as sq
from benchmarks.timing import ratio
from tests.support import circuits

Case = dict[str, Any]


def dense(qubits: int = 20, queries: int = 3) -> Case:
    """Rotations and CZs on all qubits around each query. The query is small, so qsim can run it."""
    rng, ops = random.Random(0), []
    for layer in range(2 * queries + 2):
        ops += [["RY", rng.uniform(0.3, 2.8), qubit] for qubit in range(qubits)]
        ops += [["CZ", qubit, qubit + 1] for qubit in range(layer % 2, qubits - 1, 2)]
        if layer % 2 and layer < 2 * queries:
            wires = rng.sample(range(qubits), 4)
            ops.append(["public", wires[:2], wires[2:]])
    return circuits.case_of(1, 1, ops, list(range(qubits)))


def table_by_table(case: Case, tables: int, simulator: cirq.Sampler) -> None:
    sponge, rng = circuits.sponge_of(case), np.random.default_rng(0)
    operations = list(circuits.distinguisher_of(case).circuit.all_operations())
    for _ in range(tables):
        table = rng.integers(1 << sponge.width, size=1 << sponge.width).tolist()
        gate: cirq.Gate = sq.PublicQuery(sponge, table=table)
        if isinstance(simulator, qsimcirq.QSimSimulator):
            gate = cirq.MatrixGate(cirq.unitary(gate))
        bound = [
            gate(*op.qubits) if isinstance(op.gate, sq.PublicQuery) else op for op in operations
        ]
        simulator.run(cirq.Circuit(bound))


def speedup(case: Case, simulator: cirq.Sampler, theirs: int, ours: int) -> float:
    sample = partial(circuits.run, case, "sample", games=[1], trials=ours, seed=0)
    return ratio(partial(table_by_table, case, theirs, simulator), sample, 3) * ours / theirs


def main() -> None:
    for capacity, theirs, ours in ((3, 100, 100_000), (9, 4, 5000)):
        times = speedup(circuits.grover(capacity, steps=3), cirq.Simulator(), theirs, ours)
        print(f"Game 1, three Grover steps at c = {capacity}: {times:.0f} times Cirq's tables")
    qsim = qsimcirq.QSimSimulator(qsimcirq.QSimOptions(max_fused_gate_size=4, cpu_threads=1))
    for name, simulator in (("Cirq", cirq.Simulator()), ("qsim", qsim)):
        times = speedup(dense(), simulator, theirs=4, ours=20)
        print(f"Game 1, dense on 20 qubits: {times:.2f} times {name}'s tables")

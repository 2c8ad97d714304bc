"""Qubits and queries as a report names them."""

import re
from collections.abc import Sequence
from itertools import pairwise

import cirq

from .gates import PrivateQuery, Query


def describe_query(gate: Query, qubits: Sequence[cirq.Qid], is_conditional: bool) -> str:
    kind, split = "private" if isinstance(gate, PrivateQuery) else "public", gate._registers[0][1]
    registers = f"{describe_qubits(qubits[:split])} -> {describe_qubits(qubits[split:])}"
    return f"{kind} {registers}{', if its classical control holds' * is_conditional}"


def describe_qubits(qubits: Sequence[cirq.Qid]) -> str:
    line = [qubit.x for qubit in qubits if isinstance(qubit, cirq.LineQubit)]
    if len(line) == len(qubits) > 2 and all(right == left + 1 for left, right in pairwise(line)):
        return f"{qubits[0]}..{qubits[-1]}"
    if len(qubits) > 1 and (first := re.fullmatch(r"(.*)\[([0-9]{1,9})\]", str(qubits[0]))):
        name, start = first[1], int(first[2])
        if all(str(qubit) == f"{name}[{index}]" for index, qubit in enumerate(qubits, start)):
            return f"{name}[{start}..{start + len(qubits) - 1}]"
    return " ".join(map(str, qubits)) or "(empty)"

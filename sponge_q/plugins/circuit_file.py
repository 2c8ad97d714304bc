"""A circuit in Cirq's JSON as a distinguisher. Its parameters say what it accepts."""

from math import prod
from typing import Annotated

import cirq

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements, MissingKeyError
from sponge_q.circuits.query_gate import construction_of
from sponge_q.circuits.stored import read_circuit
from sponge_q.common.checks import brief, whole_number
from sponge_q.construction.base import Construction
from .family import DEFAULT_SPONGE, DistinguisherFamily


def family_of_circuit_file(path: str) -> DistinguisherFamily:
    circuit = read_circuit(path)
    measurements = [
        op.gate for op in circuit.all_operations() if isinstance(op.gate, cirq.MeasurementGate)
    ]
    shapes = {gate.key: cirq.qid_shape(gate) for gate in measurements}

    def build(
        construction: Construction,
        *,
        accept: Annotated[tuple[int, ...], "The outcomes to accept, as big-endian integers."],
        key: Annotated[str | None, "The measurement. Needed if there are several."] = None,
    ) -> CircuitDistinguisher:
        """A stored circuit. It accepts if the last outcome of `key` is in `accept`."""
        for name, shape in shapes.items():
            if name == key or (key is None and len(shapes) == 1):
                for value in accept:
                    whole_number(f"an outcome of {brief(name)}", value, 0, prod(shape) - 1)

        def verdict(outcomes: Measurements) -> bool:
            return outcomes[_only_key(outcomes) if key is None else key] in accept

        return CircuitDistinguisher(circuit, verdict)

    return DistinguisherFamily(
        build, construction_of(circuit) or DEFAULT_SPONGE, name=path, proof="quantum"
    )


def _only_key(outcomes: Measurements) -> str:
    if len(outcomes) != 1:
        keys = ", ".join(map(repr, outcomes))
        advice = f"give --param key=NAME, from: {keys}" if keys else "add a cirq.measure"
        raise MissingKeyError(f"the circuit measures {len(outcomes)} keys; {advice}")
    return next(iter(outcomes))

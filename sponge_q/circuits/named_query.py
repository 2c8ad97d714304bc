"""The query gate of a construction over named primitives."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import cirq

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from sponge_q.construction.base import Construction, check_construction, is_declared, name_of
from sponge_q.construction.named_signatures import NamedSignatures
from sponge_q.construction.primitives import MAX_PART_BITS, Parts, input_widths, joined, split
from sponge_q.construction.records import StoredConstruction, from_record, record_of
from sponge_q.construction.scheme import PRIVATE, Scheme, scheme_of
from sponge_q.construction.signatures import Signature
from .bound_tables import MOST_BOUND_BITS, BoundTables, Table, checked_answers
from .oracle_gates import circuit_of
from .ordering import in_order
from .query_gate import QueryGate

MOST_PARTS = 10_000


class Query(QueryGate):
    """|x, v> -> |x, v XOR f(x)>, on the parts of the input and then those of the target.

    In the real world a private query runs `real_answer`. If that only XORs, slices and joins, it
    runs at any size: `^`, `~`, shifts, masks, `divmod` by a power of 2, and OR or `+` of disjoint
    bits. If it computes or branches in any other way, it runs on the state vector, for each value
    that occurs. Calls that depend on the data are refused, with their line. They are compared on 32
    probes, or on all values if those have at most 10 bits, and then on each value that a run
    reaches.

    On words a part can be cut into 24 words. So an attack is refused if it XORs or compares a value
    with a short rotation of its own kind, as `x ^ x >> 1` does. A stored circuit holds only the
    construction's name and fields, so play it with `--proof` or `--construction`.

    Args:
        name: that of a public primitive, or "private".
        inverse: whether it asks the inverse of a permutation or a cipher. `gate**-1` does not: it
            is the same gate again, which undoes the XOR.
        parts: the number of input parts, if the last one is declared to repeat.

    Attributes:
        inputs, outputs: the bits of each part.
    """

    def __init__(
        self,
        construction: Construction,
        name: str,
        inverse: bool = False,
        *,
        parts: int | None = None,
    ) -> None:
        check_construction("a query's construction", construction)
        instance_of("a query's name", name, str)
        instance_of("inverse", inverse, bool)
        if not is_declared(construction):
            raise InputError(
                f"a Query needs named primitives, and the {name_of(construction)} declares none",
                advice="a sponge has PublicQuery and PrivateQuery",
            )
        scheme = scheme_of(construction)
        declared = scheme.ideal if name == PRIVATE else scheme.primitive(name, is_outsider=True)
        if inverse and not declared.is_invertible:
            raise InputError(f"{name} is declared as a Function, which has no inverse")
        least = len(declared.inputs)
        most = MOST_PARTS if declared.repeats else least
        count = whole_number(f"the parts of {name}", least if parts is None else parts, least, most)
        self._define(construction, name, inverse, input_widths(declared, count), declared.outputs)

    def _define(
        self, construction: Construction, name: str, inverse: bool, inputs: Parts, outputs: Parts
    ) -> None:
        self._construction, self.name, self.inverse = construction, name, inverse
        self.inputs, self.outputs = inputs, outputs
        self._record = json.dumps(record_of(construction), sort_keys=True)
        self._tables: Mapping[str, Table] | None = None
        self._table: tuple[int, ...] | None = None

    @property
    def construction(self) -> Construction:
        """The construction. A gate that was read from a file has only its name and fields."""
        return self._construction

    @property
    def cost(self) -> int:
        """What it adds to q: 1, or for the private interface twice the construction's calls."""
        return self._signature().cost

    def on(self, *qubits: cirq.Qid) -> cirq.Operation:
        """The query on these qubits. The input may hold a qubit twice, as in f(x, x).

        Cirq allows no such operation, so that gives a subcircuit with a copy of the qubit.
        """
        wires, copies, inputs = list(qubits), [], set[cirq.Qid]()
        for place, qubit in enumerate(qubits[: sum(self.inputs)]):
            if isinstance(qubit, cirq.Qid) and qubit in inputs:
                wires[place] = cirq.NamedQubit(f"sponge_q copy[{place}]")
                copies.append(cirq.CNOT(qubit, wires[place]))
            inputs.update([qubit] * isinstance(qubit, cirq.Qid))
        query = super().on(*wires)
        return cirq.CircuitOperation(in_order(copies, query, copies).freeze()) if copies else query

    def bind(self, tables: Mapping[str, Table] | Table) -> Query:
        """This gate over fixed primitives, as a unitary.

        `tables` maps names to functions of the parts, or to lists whose index and entries are the
        parts side by side. A gate that needs one table also takes it without its name.
        """
        scheme = self._scheme()
        at_most(MOST_BOUND_BITS, sum(self.inputs), "the input bits of a bound query")
        if not (isinstance(tables, Mapping) and all(type(key) is str for key in tables)):
            names = [*scheme.primitives] if self.name == PRIVATE else [self.name]
            if len(names) != 1:
                raise InputError(f"give a dictionary with a table for each of: {', '.join(names)}")
            tables = {names[0]: tables}  # type: ignore[dict-item]
        return self._bound(tables)

    def _bound(self, tables: Mapping[str, Table]) -> Query:
        scheme = self._scheme()
        look_up = BoundTables(scheme, tables).entry

        def answer(source: int) -> int:
            parts = split(source, self.inputs)
            if self.name == PRIVATE:
                return joined(scheme.real(look_up, self.inverse, parts), self.outputs)
            return joined(look_up(self.name, self.inverse, parts), self.outputs)

        bound = copy(self)
        bound._tables, bound._table = tables, tuple(map(answer, range(1 << sum(self.inputs))))
        return bound

    def _scheme(self) -> Scheme:
        if isinstance(self._construction, StoredConstruction):
            self._construction.real_answer()  # It says that a file holds no code.
        return scheme_of(self._construction)

    @property
    def _is_bound(self) -> bool:
        return self._table is not None

    @property
    def _title(self) -> str:
        return f"the query to {self.name} of {name_of(self._construction)}"

    @property
    def _registers(self) -> tuple[tuple[str, int], tuple[str, int]]:
        return ("input", sum(self.inputs)), ("target", sum(self.outputs))

    def _answers(self) -> Sequence[int]:
        return self._table or ()

    def _signature(self) -> Signature:
        return NamedSignatures(self._scheme()).query(self.name, self.inverse, len(self.inputs))

    def _decompose_with_context_(
        self, qubits: Sequence[cirq.Qid], context: cirq.DecompositionContext | None = None
    ) -> Any:
        """The construction's calls into work qubits, a copy of the answer, and the calls again."""
        has_code = not isinstance(self._construction, StoredConstruction)
        if self.name != PRIVATE or not has_code or (self._is_bound and self._tables is None):
            return NotImplemented

        def gate_for(call: Signature) -> Query:
            gate, widths = object.__new__(Query), (call.inputs.widths, call.outputs.widths)
            gate._define(self._construction, call.name, call.is_inverse, *map(tuple, widths))
            return gate if self._tables is None else gate._bound(self._tables)

        manager = cirq.SimpleQubitManager() if context is None else context.qubit_manager
        signature = self._signature()
        return circuit_of(signature, signature.routine, qubits, manager, gate_for)

    def _circuit_diagram_info_(self, args: cirq.CircuitDiagramInfoArgs) -> list[str]:
        name = self.name + ".inverse" * self.inverse
        inputs = [f"{name}({n})" for n, bits in enumerate(self.inputs, 1) for _ in range(bits)]
        return inputs + [f"⊕{name}"] * sum(self.outputs)

    def _identity(self) -> tuple[object, ...]:
        """A construction is compared by its record, since loading a file twice makes two."""
        return self._record, self.name, self.inverse, self.inputs, self.outputs, self._table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Query) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        inverse = ", inverse=True" * self.inverse
        bound = ".bind(...)" * self._is_bound
        return f"sponge_q.Query({self._construction!r}, {self.name!r}{inverse}){bound}"

    @classmethod
    def _field_names(cls) -> list[str]:
        return ["construction", "name", "inverse", "inputs", "outputs", "table"]

    def _to_fields(self) -> dict[str, Any]:
        values = json.loads(self._record), *self._identity()[1:]
        return dict(zip(self._field_names(), values, strict=True))

    @classmethod
    def _from_fields(cls, **stored: Any) -> Query:
        for field, kind in {"name": str, "inverse": bool, "inputs": list, "outputs": list}.items():
            instance_of(f"a query's {field}", stored[field], kind)
        inputs, outputs = (
            tuple(whole_number("a part's bits", bits, 1, MAX_PART_BITS) for bits in stored[side])
            for side in ("inputs", "outputs")
        )
        gate, construction = object.__new__(cls), from_record(stored["construction"])
        gate._define(construction, stored["name"], stored["inverse"], inputs, outputs)
        if (table := stored["table"]) is not None:
            gate._table = checked_answers(table, sum(inputs), sum(outputs))
        return gate


def fitting_query(construction: Construction, name: str, inverse: bool, qubits: int) -> Query:
    """The query whose last input repeats as often as so many qubits allow, if it can repeat."""
    gate, scheme = Query(construction, name, inverse), scheme_of(construction)
    if not scheme.primitives.get(name, scheme.ideal).repeats:
        return gate
    more = max(qubits - cirq.num_qubits(gate), 0) // gate.inputs[-1]
    return Query(construction, name, inverse, parts=len(gate.inputs) + more)

"""An adversary and its oracle as one circuit of Cirq's own gates, with the databases as wires."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import cast, get_args

import cirq

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum.compiler.game_program import GameProgram
from sponge_q.engines.sponge_model.model import SpongeModel
from sponge_q.games.game import Game, is_real
from sponge_q.games.proof import Proof, games_of
from sponge_q.games.quantum_simulator import Call, QuantumSimulator
from sponge_q.games.simulator import Caller
from sponge_q.oracles.relations import Database, Relation
from sponge_q.plugins.loading import proof_for
from sponge_q.toolkit.engine.program import OracleProgram
from sponge_q.toolkit.gates.database_register import DatabaseRegister
from sponge_q.toolkit.gates.oracle_query import OracleQuery
from sponge_q.toolkit.gates.relation_gate import MarkCall, MarkRelation
from sponge_q.toolkit.gates.substitution import query_gates, register_for, substitute, unrolled
from sponge_q.toolkit.gates.wires import Wires
from sponge_q.toolkit.oracles.distributions import uniform
from sponge_q.toolkit.oracles.groups import Bits
from sponge_q.toolkit.oracles.quantum import CFO, CPhO, CStO, QuantumOracle
from .running import check_oracle


@dataclass(frozen=True)
class Exported:
    """All wires of `circuit` start at 0.

    Attributes:
        databases: the oracle's; for a game, those of g and then of the inner function.
        find_keys: the keys of the Find measurements, in order. Find is "one of them is 1".
    """

    circuit: cirq.Circuit
    databases: tuple[DatabaseRegister, ...]
    find_keys: tuple[str, ...]

    def outcomes(self, result: cirq.Result) -> list[tuple[Measurements, bool]]:
        """What the adversary measured, and whether Find occurred, in each repetition of a run."""
        instance_of("result", result, cirq.Result)
        shapes = {
            cirq.measurement_key_name(operation): cirq.qid_shape(operation)
            for operation in self.circuit.all_operations()
            if isinstance(operation.gate, cirq.MeasurementGate)
        }
        if shapes.keys() != result.records.keys():
            raise InputError("the result has other keys than this circuit; run .circuit itself")

        def outcome(run: int) -> tuple[Measurements, bool]:
            values = {
                key: tuple(
                    cirq.big_endian_digits_to_int(digits.tolist(), base=shape)
                    for digits in result.records[key][run]
                )
                for key, shape in shapes.items()
            }
            finds = [values.pop(key)[0] for key in self.find_keys]
            return Measurements(values), any(finds)

        return [outcome(run) for run in range(result.repetitions)]


def to_gates(
    circuit: cirq.AbstractCircuit,
    oracle: QuantumOracle,
    *,
    slots: int | None = None,
    postponed: bool = False,
    limits: Limits | None = None,
) -> Exported:
    """Answer each `OracleQuery` with the gates of a compressed oracle, punctured or not.

    By default there is one slot for each query, up to the number of inputs, and one qubit is
    measured after each query and uncomputed.

    Args:
        slots: of the database; by default just enough. Too few are an error.
        postponed: keep each Find outcome in a qubit of its own, and measure those at the end.
    """
    instance_of("circuit", circuit, cirq.AbstractCircuit)
    check_oracle(oracle)
    if not isinstance(oracle, CStO | CPhO | CFO):
        raise InputError(f"{type(oracle).__name__} has no gates; use CStO, CPhO or CFO")
    OracleProgram(circuit, oracle, checked_limits(limits), postponed)  # For its checks.
    operations = unrolled(circuit)
    gates = [cast(OracleQuery, placed.operation.gate) for placed in operations if placed.is_query]
    register = register_for(oracle.distribution, sum(gate.width for gate in gates), slots, "D")
    marks = [MarkRelation(register, relation).on_registers() for relation in oracle.relations]

    def answer(query: cirq.Operation) -> tuple[cirq.OP_TREE, list[cirq.Operation]]:
        pairs = cast(OracleQuery, query.gate)._pairs(query.qubits)
        return [query_gates(register, x, y, oracle.adds) for x, y in pairs], marks

    plain, keys = substitute(operations, answer, [register], postponed)
    return Exported(plain, (register,), keys)


def export_game(
    distinguisher: CircuitDistinguisher,
    sponge: Sponge,
    game: int,
    *,
    proof: str | Proof | None = None,
    slots: int | None = None,
    postponed: bool = False,
    limits: Limits | None = None,
) -> Exported:
    """Quantum Game 2 or 3 for one distinguisher. The options are those of `to_gates`.

    `proof` may be "quantum-rooted", or your own. Apart from your own gates, the circuit holds only
    Cirq's, so `cirq.to_json` can store it.

    Let w = r + c. As long as q <= 2^w, a run of q calls takes q(3w + 3) + 1 qubits beyond the
    distinguisher's own. A private query of n calls takes (n + 1)w more.
    """
    instance_of("the distinguisher", distinguisher, CircuitDistinguisher)
    instance_of("sponge", sponge, Sponge)
    kind = _simulator_of(*games_of(proof_for(proof, is_circuit=True), [game]))
    program = GameProgram(distinguisher.circuit, SpongeModel(sponge), checked_limits(limits))
    operations = unrolled(distinguisher.circuit)
    calls, states = sum(placed.is_query for placed in operations), Bits(sponge.width)
    outer = register_for(uniform(states, Bits(sponge.rate)), calls, slots, "g")
    inner = register_for(uniform(states, Bits(sponge.capacity)), calls, slots, "D")
    marks = _marks(kind(sponge, program.output_blocks), inner)
    is_private = (placed.is_private for placed in operations if placed.is_query)

    def answer(call: cirq.Operation) -> tuple[cirq.OP_TREE, list[cirq.Operation]]:
        source, target = call.qubits[: sponge.width], call.qubits[sponge.width :]
        gates = [
            query_gates(outer, source, target[: sponge.rate], adds=True),
            query_gates(inner, source, target[sponge.rate :], adds=True),
        ]
        return gates, marks(source, "private" if next(is_private) else "public")

    plain, keys = substitute(operations, answer, [outer, inner], postponed)
    return Exported(plain, (outer, inner), keys)


def _simulator_of(game: Game) -> type[QuantumSimulator]:
    kind = cast(type[QuantumSimulator], game.public)
    if (
        not is_real(game)
        or not (isinstance(kind, type) and issubclass(kind, QuantumSimulator))
        or kind.outer_entry is not QuantumSimulator.outer_entry
        or kind.measures is not QuantumSimulator.measures
    ):
        raise InputError(
            f"Game {game.number} cannot be exported; only a sponge over g and a compressed inner "
            "function can, as in Games 2 and 3. For one table of Game 1, use bind_queries"
        )
    if kind.sees_outer_inputs:
        raise InputError(f"Game {game.number} cannot be exported: its Find sees the outer database")
    return kind


def _marks(
    simulator: QuantumSimulator, inner: DatabaseRegister
) -> Callable[[Wires, Caller], list[cirq.Operation]]:
    """The test that is measured after a call on some input wires, if there is one."""
    if type(simulator).finds is QuantumSimulator.finds:
        relation = simulator.relation
        marks = [MarkRelation(inner, relation).on_registers()] if relation != Relation() else []
        return lambda source, interface: marks

    def finds(interface: Caller, state: int, database: Database) -> bool:
        rest = {other: value for other, value in database.items() if other != state}
        call = Call(simulator.sponge, state, rest, interface)
        return bool(simulator.finds(call, database.get(state)))

    tests = {one: MarkCall(inner, partial(finds, one)) for one in get_args(Caller)}
    return lambda source, interface: [tests[interface].on_registers(input=source)]

"""A distinguisher's circuit, compiled for both kinds of private interface."""

from collections.abc import Sequence
from dataclasses import replace

import cirq

from sponge_q.circuits.checks import checked_query
from sponge_q.circuits.descriptions import describe_query
from sponge_q.circuits.gates import OracleGate, PrivateQuery, PublicQuery
from sponge_q.common.limits import Limits
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum.backends.sponge import PublicCall
from sponge_q.engines.quantum.program import steps
from sponge_q.engines.quantum.program.records import Records
from sponge_q.engines.quantum.program.steps import ProgramStep
from sponge_q.engines.quantum.state.register import Register
from sponge_q.games.game import Game, PrivateInterface
from .base import Compiler, Scope
from .shortcuts import with_early_measurements, with_phase_queries
from .sponge_steps import RandomOracleCall


class SpongeProgram(Compiler):
    """`output_blocks` is L, and `queries` describes each query, in the order played."""

    def __init__(
        self,
        circuit: cirq.AbstractCircuit,
        sponge: Sponge,
        limits: Limits,
        kept: Sequence[cirq.Qid] = (),
    ) -> None:
        """The qubits in `kept` get the bits right after the Find bit, the last qubit first."""
        super().__init__(limits, kinds_of_find=1)
        self.output_blocks = 1
        self.queries: list[str] = []
        self.sponge = sponge
        self._only_for: dict[int, PrivateInterface] = {}
        self.layout.place(kept)
        self.compile(circuit)

    def game_key(self, game: Game) -> object:
        """Games with equal keys have equal results. With no private query, only the simulator
        counts.
        """
        return game.public, game._private if self._only_for else None

    def steps_for(self, private: PrivateInterface) -> list[ProgramStep]:
        numbered = enumerate(self.steps)
        return [step for index, step in numbered if self._only_for.get(index, private) == private]

    def whole_game(
        self, private: PrivateInterface, phase_queries: bool = False
    ) -> list[ProgramStep]:
        """Like `steps_for`, but optimised for a circuit after which only outcomes are read."""
        played = self.steps_for(private)
        if phase_queries:
            played = with_phase_queries(played, self.sponge.rate)
        read = [Records(self.records).register, self.found, self.cost.extra]
        return with_early_measurements(played, Register.joined(read))

    def _emit_for(self, private: PrivateInterface, step: ProgramStep, scope: Scope) -> None:
        self._only_for[len(self.steps)] = private
        self._emit(step, scope)

    def _add_query(self, gate: OracleGate, qubits: Sequence[cirq.Qid], scope: Scope) -> None:
        gate = checked_query(gate, self.sponge, scope.moment, bool(scope.quantum))
        first = len(self.steps)
        if isinstance(gate, PrivateQuery):
            kind, cost = "private", 2 * self.sponge.calls(gate.message_bits, gate.output_bits)
            self._add_private(gate, qubits, scope)
        else:
            kind, cost = "public", 1
            self._emit(self._public_call(qubits), scope)

        self._charge(self.cost, cost, scope)
        text = describe_query(gate, qubits, bool(scope.classical))
        self.queries.append(f"moment {scope.moment}: {text}")
        origin = steps.Origin(len(self.queries), kind, self.queries[-1])
        self.steps[first:] = [
            replace(step, origin=origin) if isinstance(step, steps.QueryStep) else step
            for step in self.steps[first:]
        ]

    def _public_call(self, qubits: Sequence[cirq.Qid]) -> ProgramStep:
        register, width = self.layout.place(qubits), self.sponge.width
        return PublicCall(register[:width], register[width:])

    def _add_private(self, gate: PrivateQuery, qubits: Sequence[cirq.Qid], scope: Scope) -> None:
        register, split = self.layout.place(qubits), gate.message_bits
        self._emit_for("random oracle", RandomOracleCall(register[:split], register[split:]), scope)
        blocks = self.sponge.output_blocks(gate.output_bits)
        self.output_blocks = max(self.output_blocks, blocks)

        # Each query names its work qubits alike, so their bits are shared; TraceOut renews them.
        context = cirq.DecompositionContext(cirq.SimpleQubitManager("sponge_q work"))
        parts = cirq.decompose_once(gate.on(*qubits), context=context)
        self._count(len(parts))
        work = self.layout.place(sorted({q for part in parts for q in part.qubits} - {*qubits}))
        for part in parts:
            is_call = isinstance(part.gate, PublicQuery)
            step = self._public_call(part.qubits) if is_call else self._unitary(part)
            self._emit_for("sponge", step, scope)
        self._emit_for("sponge", steps.TraceOut(work), scope)

"""Runs of small gates, played in one pass over the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from sponge_q.engines.quantum.kernels.blocks import permute_rows
from sponge_q.engines.quantum.state.block_maps import BYTES_PER_INDEX, apply_gates
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.level_maps import LevelMap, PackedMaps, merged, packed, spread
from sponge_q.engines.quantum.state.register import WORD_BITS, Register
from sponge_q.engines.quantum.state.sparse import State
from .steps import Backend, GateStep, MixStep, ProgramStep

# A dense block's entry costs about this much less than a sparse row.
ENTRIES_PER_ROW = 16
MAX_RUN = 1024


@dataclass(frozen=True, eq=False)
class _FusedPermute(ProgramStep):
    qubits: Register
    maps: PackedMaps

    def _act(self, state: State, backend: Backend) -> None:
        values = state.read(self.qubits)
        permute_rows(values, state.amplitudes, *self.maps)
        state.xor(self.qubits, values)


@dataclass(frozen=True, eq=False)
class _FusedMix(ProgramStep):
    qubits: Register
    maps: PackedMaps

    def _act(self, state: State, backend: Backend) -> None:
        local, bits = state.take_out(self.qubits), len(self.qubits)
        state.xor(self.qubits, apply_gates(state, local, bits, self.maps, backend.budget))


class Fusion:
    """Fuses gates that mix amplitudes, on as many qubits as keep the blocks nearly dense."""

    def __init__(self, steps: Sequence[ProgramStep]) -> None:
        self._steps = steps
        self._runs: dict[tuple[int, int], list[tuple[int, Register]]] = {}
        self._fused: dict[tuple[int, int], ProgramStep] = {}

    def mixes_at(self, start: int) -> bool:
        return isinstance(step := self._steps[start], MixStep) and _is_fusable(step)

    def at(self, start: int, state: State, budget: Budget) -> tuple[ProgramStep, int]:
        """One step that does the work of the steps from `start`, and the position after them."""
        step = self._steps[start]
        if not _is_fusable(step):
            return step, start + 1
        if not isinstance(step, MixStep):
            for stop, qubits in self._runs_from(start, WORD_BITS):
                return self._fuse(start, stop, qubits), stop
            return step, start + 1

        entries = ENTRIES_PER_ROW * len(state)
        largest = min(entries, budget.limits.memory // (4 * BYTES_PER_INDEX), 1 << 30)
        blocks = 1  # Fewer qubits never make fewer blocks, so each count rules out more runs.
        for stop, qubits in self._runs_from(start, largest.bit_length() - 1):
            size = 1 << len(qubits)
            if size > ENTRIES_PER_ROW and blocks * size <= entries:
                blocks = state.count_blocks(qubits)
            if size <= ENTRIES_PER_ROW or blocks * size <= entries:
                return self._fuse(start, stop, qubits), stop
        return step, start + 1

    def _runs_from(self, start: int, most_bits: int) -> list[tuple[int, Register]]:
        """The end of the longest run on each number of qubits, with the longest first."""
        if (start, most_bits) not in self._runs:
            mixing = isinstance(self._steps[start], MixStep)
            runs: dict[int, tuple[int, frozenset[int]]] = {}
            bits: frozenset[int] = frozenset()
            for stop, step in enumerate(self._steps[start : start + MAX_RUN], start + 1):
                if not _is_fusable(step) or (isinstance(step, MixStep) and not mixing):
                    break
                bits = bits if step.bits <= bits else bits | step.bits
                if len(bits) > most_bits:
                    break
                # A permutation joins the end of a run only if it needs no further qubit.
                if isinstance(step, MixStep) == mixing or len(bits) in runs:
                    runs[len(bits)] = stop, bits
            self._runs[start, most_bits] = [
                (stop, Register(tuple(sorted(bits, reverse=True))))
                for stop, bits in reversed(runs.values())
            ]
        return self._runs[start, most_bits]

    def _fuse(self, start: int, stop: int, qubits: Register) -> ProgramStep:
        if (start, stop) not in self._fused:
            masks = {bit: 1 << place for place, bit in enumerate(reversed(qubits.positions))}
            maps = [one for step in self._steps[start:stop] for one in _placed(step, masks)]
            self._fused[start, stop] = (
                _FusedMix(qubits, packed(merged(maps)))
                if isinstance(self._steps[start], MixStep)
                else _FusedPermute(qubits, packed(maps))
            )
        return self._fused[start, stop]


def _is_fusable(step: ProgramStep) -> bool:
    if not isinstance(step, GateStep) or step.maps is None:
        return False
    return all(control.value is not None for control in step.controls)


def _placed(step: ProgramStep, masks: dict[int, int]) -> list[LevelMap]:
    assert isinstance(step, GateStep)
    mask = value = 0
    for control in step.controls:
        bits = [masks[bit] for bit in control.register.positions]
        mask, value = mask | sum(bits), value | spread(control.value or 0, bits)
    bits = [masks[bit] for bit in step.qubits.positions]
    return [one.placed(bits, mask, value) for one in step.maps or ()]

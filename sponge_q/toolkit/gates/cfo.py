"""CFO and its subroutines, after the paper's appendix. docs/toolkit.md lists the departures."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, ClassVar

import cirq
import numpy as np

from sponge_q.circuits.operations import when
from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from .composite import Composite, Registers
from .database_register import DatabaseRegister, Slot
from .group_gates import QFT, Larger, Samp
from .wires import Wires, add, inverse, swap, undone

# Rounding in single precision leaves far less than this on states that cannot occur.
OVERFLOW_PROBABILITY = 1e-11


@dataclass(frozen=True)
class DatabaseGate(Composite):
    """A gate on some of: `input` X, `target` Y, `database` D, `location` L and `flag` A."""

    register: DatabaseRegister = field()  # Or ABCMeta.register would be its default.
    _names: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        instance_of("register", self.register, DatabaseRegister)

    @property
    def registers(self) -> Registers:
        function = self.register.distribution
        query = {"input": function.inputs.wires("x"), "target": function.outputs.wires("y")}
        return {name: query.get(name) or getattr(self.register, name) for name in self._names}

    def _slots(self, wires: Registers) -> list[Slot]:
        return self.register._slots(wires["database"])

    def _marked_slots(self, wires: Registers) -> Iterator[tuple[cirq.Qid, Slot]]:
        return zip(wires["location"], self._slots(wires), strict=True)

    def _samp(self, slot: Slot) -> cirq.Operation:
        return Samp(self.register.distribution).on(*slot.input, *slot.value)


class _NeedsRoom(DatabaseGate):
    """Checks the state for a free slot when run in `cirq.Simulator`, as a unitary cannot fail."""

    def _act_on_(self, sim_state: cirq.SimulationStateBase[Any], qubits: Wires) -> Any:
        if isinstance(sim_state, cirq.StateVectorSimulationState):
            self._check_room(sim_state, self._named(qubits))
        return NotImplemented

    def _check_room(self, state: cirq.StateVectorSimulationState, wires: Registers) -> None:
        slots, size = self._slots(wires), self.register.distribution.inputs.size
        inputs = [*wires["input"], *(wire for slot in slots for wire in slot.input)]
        axes = state.get_axes([slots[-1].used, *inputs])
        full = np.moveaxis(state.target_tensor, axes, range(len(axes)))[1]
        weights = (abs(full) ** 2).sum(axis=tuple(range(len(inputs), full.ndim)))
        asked, *held = np.indices([size] * (1 + len(slots)), sparse=True)
        overflow = weights.reshape([size] * (1 + len(slots)))
        for x in held:
            overflow = overflow * (x != asked)
        if overflow.sum() > OVERFLOW_PROBABILITY:
            raise InputError(
                f"the database {self.register.name} is full and lacks the input, with probability "
                f"{overflow.sum():.3g}; it needs a slot for each query, and has {len(slots)}"
            )


class Locate(DatabaseGate):
    """Flips the location qubit of the used slot that holds the input."""

    _names = ("input", "database", "location")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        for mark, slot in self._marked_slots(wires):
            yield undone(add(wires["input"], slot.input, -1))
            yield when({slot.used: 1, **dict.fromkeys(slot.input, 0)}, cirq.X(mark))
            yield undone(add(wires["input"], slot.input))


class Permute(DatabaseGate):
    """The paper's P: for each 1 in the location, first to last, moves that slot to the end."""

    _names = ("database", "location")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        slots = self._slots(wires)
        for index, mark in enumerate(wires["location"]):
            for slot, following in pairwise(slots[index:]):
                yield swap(slot.wires, following.wires, {mark: 1})


class Add(_NeedsRoom):
    """If nothing is located: sets the flag, inserts (input, 0) in order, and locates it."""

    _names = ("input", "database", "location", "flag")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        (flag,), location = wires["flag"], wires["location"]
        absent, larger = {flag: 1}, Larger(self.register.distribution.inputs)
        yield when(dict.fromkeys(location, 0), cirq.X(flag))

        # Mark every slot that comes after the input, then keep only the first mark.
        for mark, slot in self._marked_slots(wires):
            yield when(absent, larger.on(*slot.input, *wires["input"], mark))
            yield when({**absent, slot.used: 0}, cirq.X(mark))
        for earlier, mark in reversed(list(pairwise(location))):
            yield when({**absent, earlier: 1}, cirq.X(mark))

        yield when(absent, Permute(self.register)._within(wires) ** -1)
        for mark, slot in self._marked_slots(wires):
            yield when({**absent, mark: 1}, cirq.X(slot.used))
            yield add(wires["input"], slot.input, 1, {**absent, mark: 1})


class Rem(DatabaseGate):
    """The inverse of `Add`: if the flag is set, removes the located entry and clears both."""

    _names = Add._names

    def _parts(self, wires: Registers) -> cirq.OP_TREE:
        return inverse(Add(self.register)._parts(wires))


class Clean(DatabaseGate):
    """Flips the flag if the located value is 0. Between `Add` and `Rem` this is Zhandry's F."""

    _names = ("database", "location", "flag")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        for mark, slot in self._marked_slots(wires):
            yield when({mark: 1, **dict.fromkeys(slot.value, 0)}, cirq.X(*wires["flag"]))


class Upd(DatabaseGate):
    """Unless the flag is set, subtracts the target from the located value in the Fourier basis."""

    _names = ("target", "database", "location", "flag")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        (flag,), function = wires["flag"], self.register.distribution
        for mark, slot in self._marked_slots(wires):
            prepare = [self._samp(slot), QFT(function.outputs).on(*slot.value)]
            if function.is_uniform:
                prepare = []  # The QFT undoes this Samp.
            yield undone(prepare)
            yield add(wires["target"], slot.value, -1, {mark: 1, flag: 0})
            yield undone(inverse(prepare))


class CFOGate(_NeedsRoom):
    """One query to the compressed Fourier oracle. Location and flag start and end at 0.

    The database must hold the input or have a free slot.

    It is Locate, Add, Clean, Upd, Clean, Rem and Locate. When it meets a full database that lacks
    its input, `cirq.Simulator` raises an error. But qsim cannot notice that, and neither can Cirq
    if the gate is decomposed or controlled.

    So if you place these gates yourself, give the register a slot for each. `to_gates` and
    `export_game` count the queries for you.
    """

    _names = ("input", "target", "database", "location", "flag")

    def _parts(self, wires: Registers) -> Iterator[cirq.OP_TREE]:
        locate, insert, clean, update, remove = (
            kind(self.register)._within(wires) for kind in (Locate, Add, Clean, Upd, Rem)
        )
        yield undone([locate, insert, clean])
        yield update
        yield undone([clean, remove, locate])

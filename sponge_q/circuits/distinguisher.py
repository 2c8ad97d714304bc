"""A quantum distinguisher: a circuit, and a verdict on its measurements."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import cirq


class MissingKeyError(InputError, KeyError):
    """A KeyError too, so that `in` and `get` work on `Measurements`."""

    __str__ = InputError.__str__


class Measurements(Mapping[str, int]):
    """A mapping from each measurement key to its last outcome, as a big-endian integer."""

    def __init__(self, outcomes: Mapping[str, tuple[int, ...]]) -> None:
        self._outcomes = outcomes

    def every(self, key: str) -> tuple[int, ...]:
        """All outcomes of a key that is measured more than once, first to last."""
        if key not in self._outcomes:
            keys = ", ".join(map(repr, self._outcomes)) or "none; add a cirq.measure"
            raise MissingKeyError(f"the circuit measures no key {brief(key)}; its keys are: {keys}")
        return self._outcomes[key]

    def __getitem__(self, key: str) -> int:
        return self.every(key)[-1]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcomes)

    def __len__(self) -> int:
        return len(self._outcomes)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True, eq=False)
class CircuitDistinguisher:
    """Runs `circuit` on qubits that start at 0, and outputs `accept(measurements)`.

    The circuit is copied, so later changes to it have no effect.

    `accept` gets a `Measurements`. It must be deterministic, so for a coin, measure a qubit. A
    circuit can hold:

    - any unitary gate, on qubits of any type, and qudits outside the queries;
    - measurements and resets at any point, state preparations, and channels without noise;
    - classical controls, on queries too. A controlled query adds to the cost only of the runs that
      make it;
    - subcircuits, and Cirq 1.8's `If` and function calls. Inside a subcircuit, a condition keeps
      its index and bit mask, although Cirq's own simulators drop them;
    - angles in single precision, which are read as that very number.

    These are refused:

    - noise channels, generalised measurements and confusion maps. Use a unitary with a measurement
      or a reset;
    - unresolved symbols. Use `cirq.resolve_parameters`;
    - `repeat_until` and `While` loops. Use a fixed number of classically controlled repetitions;
    - subcircuits nested more than 80 to 130 deep, depending on the versions of Python and Cirq;
    - a query controlled by a qubit. Swap its target, under that control, with a register in the
      uniform superposition;
    - a query that is bound to a table, or built for another sponge;
    - a matrix in single precision.
    """

    circuit: cirq.AbstractCircuit
    accept: Callable[[Measurements], object]
    name: str = "circuit"

    def __post_init__(self) -> None:
        if not isinstance(self.circuit, cirq.AbstractCircuit):
            raise InputError(f"circuit must be a cirq.Circuit, not {brief(self.circuit)}")
        if not callable(self.accept):
            raise InputError(
                "accept must be a function of the measurements, such as lambda m: m['b'] == 0, "
                f"not {brief(self.accept)}"
            )
        object.__setattr__(self, "circuit", self.circuit.freeze())

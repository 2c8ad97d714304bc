"""The gates of qelib1.inc and stdgates.inc, and those that Qiskit, Braket and pytket add."""

from cmath import exp
from collections.abc import Callable
from inspect import signature
from math import cos, pi, sin
from typing import Any

import cirq
import numpy as np

UNSURE_OF_PHASE = frozenset({"U", "u", "u2", "u3"})
"""Tools disagree on their global phase, which shows only under a control."""


def _u(theta: float, phi: float, lam: float, gamma: float = 0) -> cirq.Gate:
    c, s = cos(theta / 2), sin(theta / 2)
    rows = [[c, -exp(1j * lam) * s], [exp(1j * phi) * s, exp(1j * (phi + lam)) * c]]
    return cirq.MatrixGate(exp(1j * gamma) * np.array(rows), name="U")


def _phase(angle: float) -> cirq.Gate:
    return cirq.ZPowGate(exponent=angle / pi)


def _matrix(name: str, entries: np.ndarray) -> cirq.Gate:
    return cirq.MatrixGate(entries, name=name)


def _paulis(letters: str) -> np.ndarray:
    return cirq.unitary(cirq.DensePauliString(letters))


def _phases(*angles: float) -> Any:
    return np.exp(1j * np.array(angles))


def _axis(phi: float) -> Any:
    """X, turned by `phi` towards Y."""
    return cos(phi) * _paulis("X") + sin(phi) * _paulis("Y")


def _turn(angle: float, axis: np.ndarray) -> Any:
    return cos(angle / 2) * np.eye(len(axis)) - 1j * sin(angle / 2) * axis


def _ending_in(name: str, qubits: int, phase: complex) -> cirq.Gate:
    """A Toffoli gate up to phases: Z and Y on the last two values of the controls."""
    last = (phase * cirq.unitary(pauli) for pauli in (cirq.Z, cirq.Y))
    return cirq.MatrixGate(cirq.block_diag(np.eye(2**qubits - 4), *last), name=name)


_FIXED: dict[str, cirq.Gate] = {
    "id": cirq.I,
    "x": cirq.X,
    "y": cirq.Y,
    "z": cirq.Z,
    "h": cirq.H,
    "s": cirq.S,
    "sdg": cirq.S**-1,
    "t": cirq.T,
    "tdg": cirq.T**-1,
    "sx": cirq.X**0.5,
    "sxdg": cirq.X**-0.5,
    "swap": cirq.SWAP,
    "cx": cirq.CNOT,
    "CX": cirq.CNOT,
    "cy": cirq.ControlledGate(cirq.Y),
    "cz": cirq.CZ,
    "ch": cirq.ControlledGate(cirq.H),
    "csx": cirq.ControlledGate(cirq.X**0.5),
    "ccx": cirq.CCX,
    "cswap": cirq.CSWAP,
    "c3x": cirq.ControlledGate(cirq.X, 3),
    "c4x": cirq.ControlledGate(cirq.X, 4),
    "c3sqrtx": cirq.ControlledGate(cirq.X**0.5, 3),
    "rccx": _ending_in("rccx", 3, 1),
    "rc3x": _ending_in("rc3x", 4, 1j),
    "cs": cirq.CZ**0.5,
    "csdg": cirq.CZ**-0.5,
    "ccz": cirq.CCZ,
    "iswap": cirq.ISWAP,
    "ecr": _matrix("ecr", (_paulis("XI") - _paulis("YX")) / np.sqrt(2)),
    "ZZ": cirq.ZZPowGate(exponent=0.5, global_shift=-0.5),
}
_WITH_ANGLES: dict[str, Callable[..., cirq.Gate]] = {
    **dict.fromkeys(("U", "u", "u3"), lambda theta, phi, lam: _u(theta, phi, lam)),
    **dict.fromkeys(("p", "phase", "u1"), _phase),
    **dict.fromkeys(("cp", "cphase", "cu1"), lambda angle: cirq.CZPowGate(exponent=angle / pi)),
    "u0": lambda duration: cirq.I,
    "u2": lambda phi, lam: _u(pi / 2, phi, lam),
    "rx": cirq.rx,
    "ry": cirq.ry,
    "rz": cirq.rz,
    "crx": lambda angle: cirq.ControlledGate(cirq.rx(angle)),
    "cry": lambda angle: cirq.ControlledGate(cirq.ry(angle)),
    "crz": lambda angle: cirq.ControlledGate(cirq.rz(angle)),
    "cu3": lambda theta, phi, lam: cirq.ControlledGate(_u(theta, phi, lam)),
    "cu": lambda theta, phi, lam, gamma: cirq.ControlledGate(_u(theta, phi, lam, gamma)),
    "rxx": lambda angle: cirq.XXPowGate(exponent=angle / pi, global_shift=-0.5),
    "rzz": lambda angle: cirq.ZZPowGate(exponent=angle / pi, global_shift=-0.5),
    "ryy": lambda angle: cirq.YYPowGate(exponent=angle / pi, global_shift=-0.5),
    "gphase": lambda angle: cirq.GlobalPhaseGate(exp(1j * angle)),
    "r": lambda theta, phi: _u(theta, phi - pi / 2, pi / 2 - phi),
    "xy": lambda angle: cirq.ISwapPowGate(exponent=angle / pi),
    "pswap": lambda angle: _matrix(
        "pswap", _paulis("II")[[0, 2, 1, 3]] * _phases(0, angle, angle, 0)
    ),
    "cphaseshift00": lambda angle: cirq.TwoQubitDiagonalGate([angle, 0, 0, 0]),
    "cphaseshift01": lambda angle: cirq.TwoQubitDiagonalGate([0, angle, 0, 0]),
    "cphaseshift10": lambda angle: cirq.TwoQubitDiagonalGate([0, 0, angle, 0]),
    "gpi": lambda phi: _matrix("gpi", _axis(phi)),
    "gpi2": lambda phi: _matrix("gpi2", _turn(pi / 2, _axis(phi))),
    "ms": lambda first, second, angle: _matrix(
        "ms", _turn(angle, np.kron(_axis(first), _axis(second)))
    ),
    "Rxxyyzz": lambda x, y, z: _matrix(
        "Rxxyyzz", _turn(x, _paulis("XX")) @ _turn(y, _paulis("YY")) @ _turn(z, _paulis("ZZ"))
    ),
}
_OTHER_NAMES = {
    # Braket's
    **{"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cv": "csx", "prx": "r"},
    **{"cnot": "cx", "ccnot": "ccx", "phaseshift": "p", "cphaseshift": "cp"},
    **{"xx": "rxx", "yy": "ryy", "zz": "rzz"},
    # Those of hqslib1.inc, which pytket writes
    **{"Rz": "rz", "U1q": "r", "RZZ": "rzz"},
    # Qiskit's opaque gate in version 2
    "delay": "u0",
}
ANGLE_COUNTS = {
    **dict.fromkeys([*_FIXED, "mcx"], 0),
    **{name: len(signature(build).parameters) for name, build in _WITH_ANGLES.items()},
}
ANGLE_COUNTS |= {name: ANGLE_COUNTS[same] for name, same in _OTHER_NAMES.items()}


def standard_gate(name: str, angles: list[float], qubits: int) -> cirq.Gate:
    """The Cirq gate for a standard name. Only `mcx` adapts to the number of qubits."""
    if (name := _OTHER_NAMES.get(name, name)) == "mcx":
        return cirq.ControlledGate(cirq.X, max(qubits - 1, 1))
    return _FIXED[name] if name in _FIXED else _WITH_ANGLES[name](*angles)

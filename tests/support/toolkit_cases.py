"""What the toolkit's tests share."""

import cirq
import pytest

from sponge_q import toolkit as tk

TOLERANCE = 1e-10
EITHER = tk.COLLISION | tk.preimage(0)
W = cirq.NamedQubit("w")


def close(expected):
    return pytest.approx(expected, abs=TOLERANCE, rel=0)


def registers(function):
    x, y = function.inputs.wires("x"), function.outputs.wires("y")
    return x, y, tk.OracleQuery(function.inputs, function.outputs).on(*x, *y)

"""Gates whose angles are in single precision, as NumPy and PyTorch often give them."""

from copy import copy
from typing import Any

import cirq
import numpy as np

_BY_RADIANS = {cirq.Rx: "_rads", cirq.Ry: "_rads", cirq.Rz: "_rads", cirq.MSGate: "rads"}
SINGLE_PRECISION = 1e-6


def in_double_precision(value: Any) -> Any:
    """A copy with its single-precision angles as Python floats; `value` itself if it has none.

    Cirq would compute such a gate's matrix in single precision, which is not unitary to 1e-9.
    """
    if type(value) in (int, float):
        return value
    if isinstance(value, cirq.Gate | cirq.Operation):
        return _with_wide_fields(value)
    if isinstance(value, np.float16 | np.float32):
        return float(value)
    if isinstance(value, np.complex64) and abs(abs(value) - 1) < SINGLE_PRECISION:
        return complex(value) / abs(complex(value))  # A phase.
    if isinstance(value, np.ndarray) and value.ndim < 2 and value.dtype in (np.float16, np.float32):
        return value.astype(np.float64)
    if type(value) in (tuple, list) and value and not isinstance(value[0], cirq.Qid | int):
        items = list(map(in_double_precision, value))
        if any(new is not old for new, old in zip(items, value, strict=True)):
            return type(value)(items)
    return value


def _with_wide_fields(value: Any) -> Any:
    stored = getattr(value, "__dict__", {}).items()
    fields = {name: field for name, field in stored if not name.startswith("_method_cache_")}
    wide = {name: in_double_precision(field) for name, field in fields.items()}
    if all(wide[name] is field for name, field in fields.items()):
        return value
    if type(value) in _BY_RADIANS:  # Its exponent was rounded again.
        return type(value)(rads=wide[_BY_RADIANS[type(value)]])
    changed = copy(value)
    vars(changed).clear()
    vars(changed).update(wide)
    return changed

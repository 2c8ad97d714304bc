"""Compiling a kernel once, and keeping it on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def kernel(*arguments: str) -> Callable[[Function], Function]:
    """One signature each, so that processes that fill the cache at once write the same files."""
    signature = f"({', '.join(arguments)},)"

    def compiled(function: Function) -> Function:
        cached = njit(signature, cache=True, **_OPTIONS)
        with suppress(Exception):  # A damaged cache file can raise anything.
            return cast(Function, cached(function))
        with suppress(Exception):  # No folder to write in, or a full disk.
            FunctionCache(function).flush()
            return cast(Function, cached(function))
        return cast(Function, njit(signature, **_OPTIONS)(function))

    return compiled


def helper(function: Function) -> Function:
    """A part of the kernels in its file."""
    return cast(Function, njit(**_OPTIONS)(function))

"""Running users' code: where it failed, whether it gave a bit, whether it used other coins."""

import importlib
import random
import sys
import threading
import traceback
from collections.abc import Iterable
from itertools import takewhile
from types import CodeType, FrameType
from typing import Any

from sponge_q.common.checks import brief
from sponge_q.common.errors import DistinguisherError, ProofError, SpongeQError
from .locations import is_built_in_plug_in, is_installed, is_own, line_at

# A script that calls sys.exit(0) must not look like a finished run.
USER_FAILURES = (Exception, SystemExit)


def describe_failure(error: BaseException) -> str:
    """One line: the user's own line that led to `error`, and what went wrong."""
    return users_line(error) + describe_cause(error)


def describe_cause(error: BaseException) -> str:
    cause = " ".join(str(error).split())
    if isinstance(error, SpongeQError):
        return cause
    return f"{type(error).__name__}: {cause}".removesuffix(": ")


def users_line(error: BaseException) -> str:
    """The user's line that raised `error`, to start a message. Empty if there is none."""
    return _line_among(traceback.walk_tb(error.__traceback__), isinstance(error, SpongeQError))


def users_current_line(caller: CodeType) -> str:
    """The user's line that `caller` has led to and that is being run, in the same form."""
    frames = takewhile(
        lambda one: one[0].f_code is not caller, traceback.walk_stack(sys._getframe())
    )
    return _line_among(reversed(list(frames)), False)


def _line_among(frames: Iterable[tuple[FrameType, int]], is_refusal: bool) -> str:
    places = [
        (file, number)
        for frame, number in frames
        if not (file := frame.f_code.co_filename).startswith(("<frozen", *importlib.__path__))
        and not is_own(file)
    ]
    # A built-in plug-in's own refusals need no line, and its callers' mistakes are theirs.
    outside = [place for place in places if not is_built_in_plug_in(place[0])]
    if not (places := outside if outside or is_refusal else places):
        return ""
    own = [place for place in places if not is_installed(place[0])]
    file, number = own[-1] if own else places[0]
    quoted = f" `{line}`" if (line := line_at(file, number)) else ""
    return f"{file}:{number}{quoted}: "


def simulator_failure(kind: type, error: BaseException) -> ProofError:
    failure = ProofError(f"the simulator {kind.__name__} fails: {describe_failure(error)}")
    failure.__cause__ = error
    return failure


def as_verdict(value: Any) -> bool:
    if value is True or value is False:
        return value
    numpy = sys.modules.get("numpy")
    kinds = (int, numpy.integer, numpy.bool_) if numpy else (int,)
    if isinstance(value, kinds) and value in (0, 1):
        return bool(value)
    raise DistinguisherError(f"the verdict is {brief(value)}; return True or False (or 1 or 0)")


class GlobalRandomness:
    """Tells whether `random` or `numpy.random` has been drawn from since this was made."""

    def __init__(self) -> None:
        self._before = self._states()

    def was_used(self) -> bool:
        now = self._states()
        return any(now[name] != state for name, state in self._before.items() if name in now)

    @staticmethod
    def _states() -> dict[str, object]:
        states: dict[str, object] = {} if _dask_is_running() else {"random": random.getstate()}
        # Importing NumPy only to watch it would slow every classical run.
        if "numpy" in sys.modules:
            _, words, *position = sys.modules["numpy"].random.get_state()
            states["numpy"] = (words.tobytes(), position)
        return states


def _dask_is_running() -> bool:
    """A worker's heartbeat draws from `random`, which would be blamed on the user's code."""
    return "distributed" in sys.modules and any("Dask-" in t.name for t in threading.enumerate())

"""Ending a run on words from the middle of a user's code."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_RAISED: ContextVar[list[Signal] | None] = ContextVar("this run's first signal", default=None)


class Signal(BaseException):
    """Ends a run on words. It is no Exception, so that users' `except` cannot hide it."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        raised = _RAISED.get()
        # One that is raised while the first is handled is the engine's translation of it.
        if raised is not None and (not raised or sys.exc_info()[1] is raised[0]):
            raised[:] = [self]


@contextmanager
def no_signal_lost() -> Iterator[None]:
    """After a bare `except`, the run has gone on with a wrong answer. So raise the signal again."""
    token = _RAISED.set(raised := list[Signal]())
    try:
        yield
    finally:
        _RAISED.reset(token)
        if raised and sys.exc_info()[1] is not raised[0]:
            raise raised[0]

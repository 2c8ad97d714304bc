"""Keeping Python's collector of cycles from scanning the caches of a long run again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLDS = 100_000, 20, 20


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """The usual thresholds return afterwards. Of overlapping uses, the first restores them."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < THRESHOLDS[0]:
        yield
        return
    gc.set_threshold(*THRESHOLDS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)

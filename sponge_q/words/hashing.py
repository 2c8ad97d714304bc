"""What happens when a word is hashed.

A Python set compares two keys only if their hashes are equal, and an unknown word has no hash to
give. So the containers that follow words never hash one, and each hash that is taken is reported.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Protocol


class HashListener(Protocol):
    """Is told whenever a word is hashed.

    Attributes:
        has_escaped: whether an ordinary set or dictionary may hold a word.
    """

    has_escaped: bool

    def on_hash(self) -> Sequence[int]:
        """Returns the integers whose hash a word takes if it equals one. A run has one list."""

    def on_order(self) -> None:
        """Code iterates over a set of words, whose true order follows their hashes."""

    def on_comparison(self, frame: FrameType) -> None:
        """Is told now and then which code compares words."""


class _WouldHashWord(BaseException):
    pass


_LISTENER: ContextVar[HashListener | None] = ContextVar("who hears of hashes", default=None)
_IS_TRIAL = ContextVar("whether a hash is only being tried", default=False)
current_listener = _LISTENER.get


@contextmanager
def listening(listener: HashListener) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report_hash() -> Sequence[int]:
    """Call this before hashing anything unknown. It returns what `HashListener.on_hash` does."""
    if _IS_TRIAL.get():
        raise _WouldHashWord
    listener = _LISTENER.get()
    return listener.on_hash() if listener else ()


def hash_needs_word(key: object) -> bool:
    """Whether hashing `key` would hash a word. An unhashable key raises its usual TypeError."""
    token = _IS_TRIAL.set(True)
    try:
        hash(key)
    except _WouldHashWord:
        return True
    finally:
        _IS_TRIAL.reset(token)
    return False

"""How a long computation reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called now and then with the name of the current task, and about the share of it that is done."""


def no_progress(task: str, share: float) -> None:
    pass

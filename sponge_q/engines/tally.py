"""The counts of a sample."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Protocol

TrialResults = tuple[tuple[bool, bool], ...]
"""Each game's (accept, Bad) in one trial, in the order of the games played."""


@dataclass
class Tally:
    """How often each joint result of the games occurred.

    Attributes:
        reproducible: False if the distinguisher or a simulator was seen to use other coins.
        assumptions: those of the `CodeWatch`, which may have run in another process.
    """

    counts: Counter[TrialResults] = field(default_factory=Counter)
    cost: int = 0
    work: int = 0
    reproducible: bool = True
    assumptions: list[str] = field(default_factory=list)
    asked: Counter[str] = field(default_factory=Counter)

    @property
    def trials(self) -> int:
        return self.counts.total()

    def copy(self) -> Tally:
        return replace(self, counts=self.counts.copy())

    def add(self, other: Tally) -> None:
        self.counts.update(other.counts)
        self.cost = max(self.cost, other.cost)
        self.work += other.work
        self.asked = self.asked | other.asked
        self.assumptions = max(self.assumptions, other.assumptions, key=len)


class Journal(Protocol):
    """Stores the counts of an unfinished sample, so that a later run can go on from them.

    A function in the quantum games is sampled anew whenever it asks for a longer digest than
    before. `stage` is the number of output blocks, and keeps those samples apart.
    """

    def recall(self, stage: int) -> Tally | None: ...

    def keep(self, stage: int, tally: Tally) -> None: ...

"""The simulator's answers for all rows of a state. Each distinct call is asked only once."""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np

from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import Column
from sponge_q.engines.quantum.state.sparse import Mask
from sponge_q.games.quantum_simulator import Call, Entry
from .checked_simulator import CheckedSimulator
from .compressed_oracle import entries_of
from .database_store import DatabaseStore
from .entry_keys import EntryKeys
from .numbering import Memo

# A plan's action. If it answers with an entry that it has read, the action is that entry's value.
READ, ANSWER = -2, -1
REMEMBERED_CALLS = 256


class _NotReadYet(BaseException):
    """Stops a choice that reads an entry whose value is not known."""


class SimulatorAnswers:
    """A call is identified by its input and the number of its database without that input.

    To choose the outer answer, a simulator may read other entries first. A plan is its next move:
    an entry to read, or the entry to answer with. The first plan is numbered as the triple (rest,
    input, 0), and the one after reading a value as (plan, value, 1).
    """

    def __init__(
        self, simulator: CheckedSimulator, databases: DatabaseStore, keys: EntryKeys, budget: Budget
    ) -> None:
        self._simulator = simulator
        self._databases = databases
        self._keys = keys
        self._call = lru_cache(REMEMBERED_CALLS)(self._new_call)
        self._seen: dict[Hashable, int] = {}
        self._measured = Memo(self._measure, 1, budget)
        self._plans = Memo(self._plan, 2, budget)
        self._finds = Memo(self._find, 1, budget)

    def measured(self, rests: Column, inputs: Column) -> Column:
        """A number for what is measured before each row's call."""
        numbers = self._measured.number(rests, inputs, np.zeros_like(rests))
        return self._measured.values[0].take(numbers)

    def first_plans(self, rests: Column, inputs: Column) -> Column:
        return self._plans.number(rests, inputs, np.zeros_like(rests))

    def next_plans(self, plans: Column, values: Column) -> Column:
        return self._plans.number(plans, values, np.ones_like(plans))

    def keys(self, plans: Column) -> Column:
        return self._plans.values[0].take(plans)

    def actions(self, plans: Column) -> Column:
        return self._plans.values[1].take(plans)

    def finds(self, rests: Column, inputs: Column, contents: Column) -> Mask:
        numbers = self._finds.number(rests, inputs, contents)
        return self._finds.values[0].take(numbers).astype(bool)

    def _new_call(self, rest: int, state: int) -> Call:
        return Call(self._simulator.sponge, state, entries_of(self._databases[rest]))

    def _measure(self, rest: int, state: int, _: int) -> tuple[int]:
        return (self._simulator.measured(self._call(rest, state), self._seen),)

    def _find(self, rest: int, state: int, content: int) -> tuple[int]:
        return (self._simulator.finds(self._call(rest, state), content - 1 if content else None),)

    def _plan(self, parent: int, value: int, has_read: int) -> tuple[int, int]:
        known: dict[int, int] = {}
        while has_read:
            known[int(self._plans.values[0][parent])] = value
            parent, value, has_read = self._plans.triple(parent)

        def read(entry: Entry) -> int:
            if (key := self._keys[entry]) not in known:
                raise _NotReadYet(key)
            return known[key]

        try:
            key = self._keys[self._simulator.outer_entry(self._call(parent, value), read)]
        except _NotReadYet as stop:
            return stop.args[0], READ
        return key, known.get(key, ANSWER)

"""The simulator's answers for all rows of a state. Each distinct call is asked only once."""

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.grouping import Column
from sponge_q.engines.quantum.state.register import WORD_BITS
from sponge_q.engines.quantum.state.sparse import Mask
from sponge_q.games.quantum_simulator import Call, Entry
from sponge_q.games.simulator import Caller
from .checked_simulator import CheckedSimulator
from .compressed_oracle import entries_of
from .database_store import DatabaseStore, Table
from .entry_keys import EntryKeys
from .numbering import Memo, Numbering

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
        self,
        simulator: CheckedSimulator,
        databases: DatabaseStore,
        keys: EntryKeys,
        budget: Budget,
        interface: Caller,
    ) -> None:
        self._simulator = simulator
        self._databases = databases
        self._keys, self._interface = keys, interface
        self._call = lru_cache(REMEMBERED_CALLS)(self._new_call)
        self._seen: dict[Hashable, int] = {}
        self._measured = Memo(self._measure, 1, budget)
        self._plans = Memo(self._plan, 2, budget)
        self._finds = Memo(self._find, 1, budget)
        self._calls_with_entries = Numbering(budget)
        self._finds_with_outer = Memo(self._find_with_outer, 1, budget)
        self._outer_inputs: dict[frozenset[int], int] = {}
        self._numbered_outer_inputs: list[frozenset[int]] = []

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

    def finds_with_outer(
        self, rests: Column, inputs: Column, contents: Column, held: Column
    ) -> Mask:
        """`held` is from `number_of_outer_inputs`."""
        calls = self._calls_with_entries.number(rests, inputs, contents)
        numbers = self._finds_with_outer.number(calls, held, np.zeros_like(calls))
        return self._finds_with_outer.values[0].take(numbers).astype(bool)

    def number_of_outer_inputs(self, table: Table) -> int:
        """The table holds entries of H too, whose keys are no states."""
        inputs = frozenset(key for key, _ in table if not key >> WORD_BITS)
        if inputs not in self._outer_inputs:
            self._outer_inputs[inputs] = len(self._outer_inputs)
            self._numbered_outer_inputs.append(inputs)
        return self._outer_inputs[inputs]

    def _new_call(self, rest: int, state: int) -> Call:
        return Call(
            self._simulator.sponge, state, entries_of(self._databases[rest]), self._interface
        )

    def _measure(self, rest: int, state: int, _: int) -> tuple[int]:
        return (self._simulator.measured(self._call(rest, state), self._seen),)

    def _find(self, rest: int, state: int, content: int) -> tuple[int]:
        return (self._simulator.finds(self._call(rest, state), content - 1 if content else None),)

    def _find_with_outer(self, number: int, held: int, _: int) -> tuple[int]:
        rest, state, content = self._calls_with_entries.triple(number)
        call = replace(self._call(rest, state), _outer_inputs=self._numbered_outer_inputs[held])
        return (self._simulator.finds(call, content - 1 if content else None),)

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

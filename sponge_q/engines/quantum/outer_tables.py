"""g and H, purified and held in the Fourier basis.

An entry that nothing depends on is 0 there and takes no room. Neither table is ever measured, so
this gives the same numbers as averaging over sampled tables.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sponge_q.engines.quantum.budget import Budget
from sponge_q.engines.quantum.grouping import Column
from sponge_q.engines.quantum.register import Register
from sponge_q.engines.quantum.state import OUTER, State
from sponge_q.engines.quantum.tables import Tables
from sponge_q.engines.quantum.transform import transform, where
from sponge_q.oracles.groups import Amplitudes, Bits
from sponge_q.oracles.kernels import fourier_query
from sponge_q.oracles.quantum_simulator import Entry

Choice = Callable[[Callable[[Entry], int]], Entry]
"""Names the entry to answer with, given a way to read other entries."""


class _NotReadYet(BaseException):
    """Stops a choice that reads an entry which is still in the Fourier basis."""


class _Plan(NamedTuple):
    """The next move for one choice: to read `entry`, or to answer with it."""

    entry: Entry
    must_read: bool


def _plan(choice: Choice, known: Mapping[Entry, int]) -> _Plan:
    def read(entry: Entry) -> int:
        if entry not in known:
            raise _NotReadYet(entry)
        return known[entry]

    try:
        return _Plan(choice(read), must_read=False)
    except _NotReadYet as stop:
        return _Plan(stop.args[0], must_read=True)


class OuterTables:
    def __init__(self, rate: int, budget: Budget) -> None:
        self._blocks = Bits(rate)
        self._budget = budget
        self._tables = Tables(budget)
        self._keys: dict[Entry, int] = {}

    def xor_entry(
        self, state: State, target: Register, entries: Sequence[Entry], which: Column
    ) -> None:
        """XOR the leading bits of `entries[which[row]]` into each row's target."""
        targets = Bits(len(target))

        def kernel(block: Amplitudes) -> Amplitudes:
            block = fourier_query(targets._fourier(block, axis=1), self._blocks)
            return targets._fourier(block, axis=1, inverse=True)

        local = self._take(state, "entry", entries, which).astype(np.int64) * targets.size
        local += state.read(target)
        state.clear(target)
        local = transform(state, local, (self._blocks.size, targets.size), kernel, self._budget)
        state.xor(target, local % targets.size)
        self._put(state, "entry", local // targets.size)

    def xor_chosen_entry(
        self,
        state: State,
        target: Register,
        choices: Sequence[tuple[Choice, Mapping[Entry, int]]],
        which: Column,
        depth: int = 0,
    ) -> None:
        """As `xor_entry`, where the entry may depend on others.

        Each choice comes with the entries read so far. To read one more, it is turned into the
        standard basis, where it can control the rest, and turned back afterwards.
        """
        plans = [_plan(*choice) for choice in choices]
        entries = [plan.entry for plan in plans]
        must_read = np.array([plan.must_read for plan in plans])
        already_read = np.array(
            [known.get(entry, -1) for entry, (_, known) in zip(entries, choices, strict=True)]
        )
        must_query = ~must_read & (already_read < 0)
        choice, key, value = (f"{name} {depth}" for name in ("choice", "key", "value"))

        def query(part: State) -> None:
            self.xor_entry(part, target, entries, part.columns[choice])

        def read_then_answer(part: State) -> None:
            local = self._take(part, key, entries, part.columns[choice])
            part.columns[value] = self._hadamard(part, local)
            followers, examples = part.distinct(part.columns[choice], part.columns[value])
            indices, values = (part.columns[name][examples].tolist() for name in (choice, value))
            informed = [
                (choices[index][0], {**choices[index][1], entries[index]: content})
                for index, content in zip(indices, values, strict=True)
            ]
            self.xor_chosen_entry(part, target, informed, followers, depth + 1)
            local = part.columns.pop(value)
            self._put(part, key, self._hadamard(part, local))

        state.xor(target, np.maximum(already_read, 0)[which])
        state.columns[choice] = which.astype(np.int32)
        on_rows = partial(where, state, budget=self._budget)
        on_rows(must_query[state.columns[choice]], query)
        on_rows(must_read[state.columns[choice]], read_then_answer)
        del state.columns[choice]

    def _hadamard(self, state: State, contents: Column) -> Column:
        return transform(state, contents, (self._blocks.size,), self._blocks._fourier, self._budget)

    def _take(self, state: State, column: str, entries: Sequence[Entry], which: Column) -> Column:
        """Take each row's entry out of its table, and note in `column` where it belongs."""
        keys = [self._keys.setdefault(entry, len(self._keys)) for entry in entries]
        state.columns[column] = np.array(keys, np.int32)[which]
        state.columns[OUTER], contents = self._tables.take(
            state.columns[OUTER], state.columns[column]
        )
        return contents

    def _put(self, state: State, column: str, contents: Column) -> None:
        keys = state.columns.pop(column)
        state.columns[OUTER] = self._tables.put(state.columns[OUTER], keys, contents)

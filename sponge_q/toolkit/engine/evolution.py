"""Playing steps on a pure state that is given, and returned, term by term."""

from collections.abc import Mapping, Sequence

import numpy as np

from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits
from sponge_q.engines.quantum.backends.compressed_oracle import entries_of
from sponge_q.engines.quantum.program.execution import play_steps
from sponge_q.engines.quantum.program.steps import ProgramStep
from sponge_q.engines.quantum.state.budget import Budget
from sponge_q.engines.quantum.state.register import Register
from sponge_q.engines.quantum.state.sparse import DATABASE, State
from sponge_q.toolkit.oracles.distributions import Distribution
from .program import OracleBackend

Entries = tuple[tuple[int, int], ...]
"""Sorted pairs of an input and its value."""
Terms = Mapping[tuple[tuple[int, ...], Entries], complex]
"""It maps the digits on some wires, and the oracle's entries, to an amplitude."""

BYTES_PER_TERM = 400
BYTES_PER_DIGIT = 56


def evolve(
    terms: Terms,
    steps: Sequence[ProgramStep],
    distribution: Distribution,
    limits: Limits,
    *,
    words: int,
    before: Sequence[Register],
    after: Sequence[Register],
) -> Terms:
    """`before` and `after` are the registers of the given and of the returned digits."""
    backend = OracleBackend(distribution, Budget(limits))
    tables = backend.table.tables
    parts: list[Terms] = []

    def load() -> State:
        state = State.zero(words)
        state.rebuild(np.zeros(len(terms), np.int64), np.array(list(terms.values()), np.complex128))
        for index, register in enumerate(before):
            state.xor(register, np.array([digits[index] for digits, _ in terms]))
        contents = [tuple((x, value + 1) for x, value in entries) for _, entries in terms]
        state.columns[DATABASE] = tables.number(contents)
        return state

    def collect(state: State) -> None:
        backend.budget.require(len(state) * (BYTES_PER_TERM + BYTES_PER_DIGIT * len(after)))
        digits = [state.read(register).tolist() for register in after]
        state.clear(Register.joined(after))
        numbers = state.columns.pop(DATABASE).tolist()
        if parts or len(state.distinct(*state.columns.values())[1]) > 1:
            raise InputError(
                "the state is mixed, because a measurement, a reset or a discarded qubit has "
                "several outcomes; remove it, or use run for probabilities"
            )
        entries = {n: tuple(entries_of(tables[n]).items()) for n in set(numbers)}
        rows = zip(numbers, state.amplitudes.tolist(), *digits, strict=True)
        parts.append({(tuple(row), entries[number]): value for number, value, *row in rows})

    play_steps(steps, load, backend, collect, name="the state", advice="use a smaller function")
    return parts[0]

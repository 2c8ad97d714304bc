"""What answers a circuit's calls: a simulator over a compressed database, or plain tables."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, partial
from typing import cast

import numpy as np

from sponge_q.circuits.gates import bits_of
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.quantum.kernels.draws import absorb
from sponge_q.engines.quantum.program.steps import Backend, QueryStep
from sponge_q.engines.quantum.state.budget import Budget, OverBudgetError
from sponge_q.engines.quantum.state.chunks import in_chunks
from sponge_q.engines.quantum.state.grouping import Column, wide
from sponge_q.engines.quantum.state.register import WORD_BITS, Register
from sponge_q.engines.quantum.state.sparse import DATABASE, HISTORY, OUTER, Mask, State
from sponge_q.engines.quantum.state.transform import is_uniform, where
from sponge_q.engines.quantum.state.trials import Trials
from sponge_q.games.game import Game, RandomTable
from sponge_q.games.quantum_simulator import RandomOracleEntry
from .checked_simulator import CheckedSimulator
from .compressed_oracle import CONTENT, query_compressed
from .database_store import DatabaseStore
from .entry_keys import EntryKeys
from .outer_functions import DrawnFunctions, PurifiedFunctions
from .simulator_answers import SimulatorAnswers
from .sizes import check_can_sample

MAX_TABLES = 100_000
BYTES_PER_MESSAGE = 1000
WORK_PER_MESSAGE = 500


@dataclass(frozen=True, eq=False)
class PublicCall(QueryStep):
    """
    Attributes:
        as_phase: the inner target is held in the Fourier basis.
        is_last: `Collapse` follows, so the database and Find need no bookkeeping.
    """

    as_phase: bool = False
    is_last: bool = False

    def growth(self, backend: Backend) -> int:
        return cast(SpongeBackend, backend).call_growth(self.as_phase)

    def _act(self, state: State, backend: Backend) -> None:
        cast(SpongeBackend, backend).public(state, self)


class SpongeBackend(Backend, ABC):
    """H is the same in every game; subclasses differ in the internal function."""

    def __init__(self, sponge: Sponge, budget: Budget, trials: Trials | None = None) -> None:
        """With `trials`, g and H are drawn; without, they are purified."""
        super().__init__(budget, trials)
        self._sponge = sponge
        self._keys = EntryKeys()
        rate = sponge.rate
        self._outer = (
            DrawnFunctions(rate, self._draw) if trials else PurifiedFunctions(rate, budget)
        )

    @abstractmethod
    def public(self, state: State, call: PublicCall) -> None:
        """One call to the internal function."""

    def random_oracle(self, state: State, message: Register, target: Register) -> None:
        """XOR H(message) into the target."""
        rate = self._sponge.rate
        for index in range(self._sponge.output_blocks(len(target))):
            which, values = state.values(message)
            self.budget.require(len(values) * BYTES_PER_MESSAGE)
            self.budget.spend(len(values) * WORK_PER_MESSAGE)
            keys = [self._keys[RandomOracleEntry(bits_of(x, len(message)), index)] for x in values]
            block = target[index * rate : (index + 1) * rate]
            self._outer.xor_entry(state, block, np.array(keys, np.int64)[which])

    def oracle_state(self, state: State) -> list[Column]:
        """Outcomes for `observe` that tell all of the oracles' basis states apart."""
        return [state.columns[DATABASE], state.columns[OUTER]]

    def call_growth(self, as_phase: bool) -> int:
        return 1 << 2 * self._sponge.width

    def random_oracle_growth(self, target: Register) -> int:
        return 1 if self.trials else 4 ** len(target)

    def _draw(self, state: State, keys: Column) -> Column:
        assert self.trials
        return self.trials.entries(state, keys)


class SimulatorBackend(SpongeBackend):
    """Games 2-5. The inner function is a compressed oracle."""

    def __init__(
        self,
        simulator: CheckedSimulator,
        found: Register,
        budget: Budget,
        trials: Trials | None = None,
    ) -> None:
        super().__init__(simulator.sponge, budget, trials)
        self._simulator = simulator
        self._found = found
        self.databases = DatabaseStore(budget)
        self._choices_for = cache(
            partial(SimulatorAnswers, simulator, self.databases, self._keys, budget)
        )
        if trials:
            simulator.require_unmeasured_g("sample")

    def public(self, state: State, call: PublicCall) -> None:
        assert call.origin
        source, choices = call.source, self._choices_for(call.origin.interface)
        # While the entry of the input is out of the database, the rest controls the call.
        databases, columns = self.databases, state.columns
        columns[DATABASE], columns[CONTENT] = databases.take(columns[DATABASE], state.read(source))
        if self._simulator.may_measure:
            self.observe(state, self._measured(state, state.read(source), choices), turn=1)
        answer = partial(self._answer, call, choices)
        in_chunks(
            state, answer, self.budget, mixed_bits=call.target, mixed_columns=(CONTENT, OUTER)
        )

        if (finds := self._finds(state, source, choices)) is not None:
            state.set_bits(self._found, finds.view(np.int8))
            if not call.is_last:
                self.observe(state, finds.view(np.int8))
        if not call.is_last:
            columns = state.columns
            contents = columns.pop(CONTENT)
            columns[DATABASE] = databases.put(columns[DATABASE], state.read(source), contents)

    def oracle_state(self, state: State) -> list[Column]:
        if self.trials:
            return [self.databases.fingerprints(state.columns[DATABASE])]
        return super().oracle_state(state)

    def call_growth(self, as_phase: bool) -> int:
        inner = 1 << self._sponge.capacity * (1 if as_phase else 2)
        return inner if self.trials else inner * 4**self._sponge.rate

    def _answer(self, call: PublicCall, choices: SimulatorAnswers, state: State) -> None:
        source, target = call.source, call.target
        outer, inner = target[: self._sponge.rate], target[self._sponge.rate :]
        if is_uniform(state, outer, self.budget):
            pass  # No XOR changes it.
        elif self._simulator.may_choose_entry:
            plans = choices.first_plans(state.columns[DATABASE], state.read(source))
            self._outer.xor_chosen_entry(state, outer, choices, plans)
        else:
            self._outer.xor_entry(state, outer, state.read(source))
        query_compressed(state, inner, call.as_phase, self.budget)

    def _measured(self, state: State, inputs: Column, choices: SimulatorAnswers) -> Column:
        rests = state.columns[DATABASE]
        seen = choices.measured(rests, inputs)
        if not self.trials:
            return seen
        # Those numbers depend on earlier trials. So name each outcome by a hash of one of its
        # calls.
        names = wide(self.databases.fingerprints(rests))
        absorb(names, wide(inputs))
        which, examples = state.distinct(state.columns[HISTORY], seen)
        least = np.full(len(examples), 1 << WORD_BITS)
        np.minimum.at(least, which, names & (1 << WORD_BITS) - 1)
        return least[which]

    def _finds(self, state: State, source: Register, choices: SimulatorAnswers) -> Mask | None:
        """None if no row does."""
        rests, contents = state.columns[DATABASE], state.columns[CONTENT]
        if (relation := self._simulator.built_in_relation) is not None:
            finds = self.databases.in_relation(relation, rests, contents)
        elif self._simulator.sees_outer_inputs:
            tables = cast(PurifiedFunctions, self._outer).tables
            held = tables.describe(state.columns[OUTER], choices.number_of_outer_inputs)
            finds = choices.finds_with_outer(rests, state.read(source), contents, held)
        else:
            finds = choices.finds(rests, state.read(source), contents)
        return finds if finds.any() else None


class TableBackend(SpongeBackend):
    """Game 1, with no compressed oracle: every table is a branch of its own.

    An entry is enumerated once any row of a branch asks for it, and then for all rows of that
    branch, so that they keep interfering. A table's content is 1 + the answer.
    """

    def __init__(self, sponge: Sponge, budget: Budget) -> None:
        super().__init__(sponge, budget)
        self._tables = DatabaseStore(budget)

    def public(self, state: State, call: PublicCall) -> None:
        assert not call.as_phase
        while True:
            inputs = state.read(call.source)
            contents = self._tables.get(state.columns[DATABASE], inputs)
            missing = contents == 0
            if not missing.any():
                break
            branches, examples = state.distinct(state.columns[HISTORY], state.columns[DATABASE])
            wanted = np.zeros(len(examples), np.int64)
            wanted[branches[missing]] = 1 + inputs[missing]
            state.columns["wanted"] = wanted[branches]
            where(state, state.columns["wanted"] > 0, self._enumerate_wanted, self.budget)
            del state.columns["wanted"]
        state.xor(call.target, contents - 1)

    def _enumerate_wanted(self, state: State) -> None:
        answers, rows = 1 << self._sponge.width, len(state)
        _, branches = state.distinct(state.columns[DATABASE], state.columns["wanted"])
        if (tables := len(self._tables) + len(branches) * answers) > MAX_TABLES:
            raise OverBudgetError("tables", tables)
        self.budget.require_rows(state, rows * answers)
        self.budget.spend(rows * answers)
        sources = np.repeat(np.arange(rows), answers)
        state.rebuild(sources, state.amplitudes[sources] / np.sqrt(answers))
        state.columns[DATABASE] = self._tables.put(
            state.columns[DATABASE],
            state.columns["wanted"] - 1,
            np.tile(np.arange(1, answers + 1), rows),
        )


class DrawnTableBackend(SpongeBackend):
    """Game 1, on one table for each trial. Its outer parts are those of g in the other games."""

    def public(self, state: State, call: PublicCall) -> None:
        assert not call.as_phase
        words = self._draw(state, state.read(call.source))
        state.xor(call.target, words >> WORD_BITS - len(call.target))

    def call_growth(self, as_phase: bool) -> int:
        return 1


def backend_for(
    game: Game,
    sponge: Sponge,
    output_blocks: int,
    found: Register,
    budget: Budget,
    trials: Trials | None = None,
) -> SpongeBackend:
    """An exact one, or with `trials` one that samples."""
    sponge._require_standard("the quantum games")
    if trials:
        check_can_sample(game, sponge, budget.limits)
    if isinstance(game.public, RandomTable):
        return DrawnTableBackend(sponge, budget, trials) if trials else TableBackend(sponge, budget)
    return SimulatorBackend(CheckedSimulator(game, sponge, output_blocks), found, budget, trials)

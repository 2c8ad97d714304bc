"""The oracles of one run on unknown outcomes. They play nothing, and only list the steps."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple, NoReturn, TypeVar

import cirq

from sponge_q.circuits.checks import two_sizes
from sponge_q.circuits.distinguisher import Measurements
from sponge_q.circuits.ordering import operations_in
from sponge_q.common.checks import bit_string, whole_number
from sponge_q.common.errors import InputError
from sponge_q.engines.quantum.functions.output_blocks import MoreBlocksNeededError
from sponge_q.engines.quantum_words.evolution.steps import (
    Assign,
    Hadamard,
    PrivateStep,
    PublicStep,
    WordStep,
    ZeroTest,
)
from sponge_q.engines.quantum_words.reading.program import (
    Conditional,
    Instruction,
    Loop,
    Reset,
    WordMeasurement,
)
from sponge_q.engines.quantum_words.reading.qubit_gates import too_many_operations
from sponge_q.engines.quantum_words.reading.reader import CircuitReader
from sponge_q.games.permutation_simulator import NO_QUANTUM_PERMUTATION
from sponge_q.oracles.coins import Coins, Label
from sponge_q.oracles.interfaces import Oracles, not_padded
from sponge_q.words.forms import Equations
from sponge_q.words.points import Point, point_in_branch
from sponge_q.words.signals import Signal
from sponge_q.words.texts import UnknownBits, text_of
from sponge_q.words.words import MOST_ENUMERATED_BITS, Decider, Word, forms_of
from .conditions import MeasuredValue, holds
from .replay import Exchange

T = TypeVar("T")


class Toss(NamedTuple):
    sides: int


Fork = ZeroTest | Toss


class NewFork(Signal):
    """Ends a run at the first fork for which it has no answer."""


class RunOnWords(Decider, Coins):
    """Its words are expressions in the slots that hold the outcomes.

    Attributes:
        steps: those before each fork, and after the last.
        exchanges: all that the distinguisher asked, with the answers.
    """

    def __init__(self, reader: CircuitReader, answers: Iterable[int]) -> None:
        super().__init__(reader.forms)
        self.steps: list[list[WordStep]] = [[]]
        self.forks: list[Fork] = []
        self._reader, self._answers = reader, iter(answers)
        self.exchanges: list[Exchange] = []
        self._sorts: dict[int, int] = {}
        self._known, self._failed = Equations(reader.forms.shift), list[Sequence[int]]()
        self._last_slot = -1

    def new_slots(self, count: int) -> tuple[int, ...]:
        first, self._last_slot = self._last_slot + 2, self._last_slot + 2 * count
        return tuple(range(first, self._last_slot + 1, 2))

    def measured(self, sorts: Sequence[int], slots: Sequence[int]) -> Any:
        variables = [self.forms.variable(slot) for slot in slots]
        self._sorts.update(zip(variables, sorts, strict=True))
        return self.number(sorts, variables)

    def outcome(self, sorts: Sequence[int], slots: Sequence[int]) -> Any:
        return _plain(self.measured(sorts, slots))

    def answering(self, question: tuple[Any, ...], answer: T) -> T:
        self.exchanges.append(Exchange(question, answer))
        return answer

    def example(self, rng: Random) -> Point | None:
        """Random outcomes on which the run goes this way."""
        return point_in_branch(self.forms, self._sorts, self._known, self._failed, rng)

    def note_too_wide(self) -> None:
        self.forms.has_too_wide_constant = True

    def are_zero(self, forms: Sequence[int]) -> bool:
        known = self._known
        if (inside := known.given(forms)) is None or inside is known:
            return inside is known
        if any(not any(map(inside.reduced, failed)) for failed in self._failed):
            return False
        if self._fork(ZeroTest(tuple(inside.beyond(known)))):
            self._known = inside
            return True
        self._failed.append(forms)
        return False

    def below(self, bound: int, label: Label = ()) -> int:
        if bound.bit_count() > 1 or bound <= 1 << MOST_ENUMERATED_BITS:
            return self.answering(("coin", bound), self._fork(Toss(bound)))
        sorts = self._reader.sorts_of_coin(bound.bit_length() - 1)
        slots = self.new_slots(len(sorts))
        self.steps[-1] += map(Hadamard, slots, sorts)
        return self.answering(("coin", bound), self.outcome(sorts, slots))  # type: ignore[no-any-return]

    def _fork(self, fork: Fork) -> int:
        self.forks.append(fork)
        if (answer := next(self._answers, None)) is None:
            raise NewFork
        self.steps.append([])
        return answer


class WordOracles(Oracles):
    def __init__(self, run: RunOnWords, reader: CircuitReader, output_blocks: int) -> None:
        super().__init__(reader.sponge, run, reader.limits.queries)
        self._run, self._reader, self._output_blocks = run, reader, output_blocks
        self._operations = 0

    def public(self, outer: int, inner: int) -> tuple[int, int]:
        run, parts = self._run, self._reader.parts
        source = forms_of(self.sponge.join(outer, inner), parts.sorts, run.forms)
        answer, split = run.new_slots(len(source)), len(parts.outer)
        self._add(PublicStep(source, answer))
        both = run.outcome(parts.outer, answer[:split]), run.outcome(parts.inner, answer[split:])
        return run.answering(("public", outer, inner), both)

    def private(self, message: str, output_bits: int) -> str:
        if type(message) is not UnknownBits:  # type: ignore[comparison-overlap]
            bit_string("the message", message)
        sorts, targets = self._digest(self.sponge.blocks(message), output_bits)
        self._run.forms.lengths.add((len(message), output_bits))
        digest = text_of(self._run.outcome(sum(sorts, ()), sum(targets, ())), output_bits)
        return self._run.answering(("private", message, output_bits), digest)  # type: ignore[no-any-return]

    def _private_blocks(self, blocks: list[int], output_bits: int) -> list[int]:
        if not self.sponge.is_padded(blocks):
            raise not_padded(self.sponge)
        if output_bits % self.sponge.rate:
            self._run.forms.lengths.add((0, output_bits))
        digest = list(map(self._run.outcome, *self._digest(blocks, output_bits)))
        return self._run.answering(("blocks", blocks, output_bits), digest)

    def _digest(
        self, padded: list[int], output_bits: int
    ) -> tuple[Sequence[tuple[int, ...]], Sequence[tuple[int, ...]]]:
        """The sorts and the slots of each of its blocks."""
        run, outer, rate = self._run, self._reader.parts.outer, self.sponge.rate
        blocks = tuple(forms_of(block, outer, run.forms) for block in padded)
        whole, rest = divmod(whole_number("the output length", output_bits, 1), rate)
        self._count(whole)
        sorts = [outer] * whole + [self._reader.leading_sorts(rest)] * bool(rest)
        targets = tuple(run.new_slots(len(block)) for block in sorts)
        self._add(PrivateStep(blocks, targets))
        return sorts, targets

    def inverse(self, outer: int, inner: int) -> NoReturn:
        self._abort(InputError(NO_QUANTUM_PERMUTATION))

    def run(self, *operations: cirq.OP_TREE) -> Measurements:
        outcomes: dict[cirq.MeasurementKey, list[MeasuredValue]] = {}
        is_circuit = len(operations) == 1 and isinstance(operations[0], cirq.AbstractCircuit)
        circuit: Any = operations[0] if is_circuit else [operations_in(operations)]
        try:
            self._count(1)
            self._follow(self._reader.instructions(circuit), outcomes)
        except Exception as error:
            self._abort(error)
        values = {str(key): tuple(_plain(one.value) for one in outcomes[key]) for key in outcomes}
        return Measurements(dict(self._run.answering(("run",), list(values.items()))))

    def _follow(
        self,
        instructions: Iterable[Instruction],
        outcomes: dict[cirq.MeasurementKey, list[MeasuredValue]],
    ) -> None:
        run = self._run
        for instruction in instructions:
            if isinstance(instruction, Loop):
                for _ in range(instruction.times):
                    self._count(1)
                    self._follow(instruction.body, outcomes)
            elif isinstance(instruction, Conditional):
                if all(holds(condition, outcomes) for condition in instruction.conditions):
                    self._follow([instruction.instruction], outcomes)
            elif isinstance(instruction, Reset):
                old, (new,) = instruction.slot, run.new_slots(1)
                self._add(Assign(((new, run.forms.variable(old)), (old, 0))))
            elif isinstance(instruction, WordMeasurement):
                key, expressions, sorts = instruction
                slots, bits = run.new_slots(len(sorts)), sum(run.forms.widths[s] for s in sorts)
                if key in outcomes and outcomes[key][0].bits != bits:
                    raise two_sizes(str(key))
                self._add(Assign(tuple(zip(slots, expressions, strict=True))))
                value = run.measured(sorts, slots)
                outcomes.setdefault(key, []).append(MeasuredValue(value, bits))
            else:
                self._add(instruction)

    def _add(self, step: WordStep) -> None:
        self._count(1)
        if isinstance(step, PrivateStep):
            if len(step.targets) > self._output_blocks:
                self._abort(MoreBlocksNeededError(len(step.targets)))
            calls, words = len(step.blocks) + len(step.targets) - 1, len(self._reader.parts.sorts)
            self._spend(2 * calls)
            step = replace(step, work=tuple(self._run.new_slots(words) for _ in range(calls)))
        elif isinstance(step, PublicStep):
            self._spend(1)
        self._run.steps[-1].append(step)

    def _count(self, operations: int) -> None:
        self._operations += operations
        if self._operations > self._query_limit:
            self._abort(too_many_operations(self._reader.limits))


def _plain(value: Any) -> Any:
    """A few single bits are a plain integer."""
    is_small = type(value) is Word and value.mask.bit_count() <= MOST_ENUMERATED_BITS
    return operator.index(value) if is_small and not value.wide_bits else value

"""One game's state as a list of histories, and how a step moves it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import NamedTuple

from sponge_q.engines.quantum.backends.checked_simulator import CheckedSimulator
from sponge_q.engines.quantum_words.algebra.terms import differences
from sponge_q.games.game import PrivateInterface
from sponge_q.words.words import forms_of
from .oracles import (
    OUTER_FUNCTION,
    BuiltInFind,
    CompressedQuery,
    FixedAnswer,
    random_oracle,
    uniform_slots,
)
from .outline import Outline
from .parts import StateParts
from .paths import Action
from .simulated import ChosenAnswer, ChosenFind, ChosenMeasurement, MeasuredWords
from .steps import Assign, Batch, PrivateStep, PublicStep, WordStep
from .vectors import Evolution, Vector


class FindHistory(NamedTuple):
    """The part of the state that belongs to one sequence of the simulator's outcomes.

    Attributes:
        last_find: the latest outcome of Find; None before the first.
    """

    vector: Vector
    has_found: bool = False
    last_find: bool | None = None


Histories = list[FindHistory]
Stage = Action | Batch | PublicStep


def start() -> Histories:
    return [FindHistory({(0, 0): Decimal(1)})]


class WordGame:
    def __init__(
        self,
        evolution: Evolution,
        parts: StateParts,
        simulator: CheckedSimulator,
        private: PrivateInterface,
        measured: MeasuredWords,
    ) -> None:
        self.evolution, self._parts, self._forms = evolution, parts, evolution.space.forms
        self._simulator, self._private, self._measured = simulator, private, measured
        self._calls, self._has_touched_d = 0, False
        self._idle: dict[tuple[int, ...], dict[int, bool]] = defaultdict(dict)

    @property
    def can_find(self) -> bool:
        return self._find(PublicStep((), ()), has_just_found=True) is not None

    def stages(self, step: WordStep) -> Iterator[Stage]:
        if isinstance(step, Batch) and self.evolution.level != 1:
            yield from step.steps
        elif not isinstance(step, PrivateStep):
            yield step
        elif self._private == "sponge":
            yield from self._sponge(step)
        else:
            message = tuple(word for block in step.blocks for word in block)
            for index, target in enumerate(step.targets):
                name = random_oracle(len(step.blocks), index)
                yield FixedAnswer(self._parts, name, message, target)

    def play_stage(self, stage: Stage, state: Histories) -> Histories:
        if isinstance(stage, PublicStep):
            return self._call(stage, state)
        return [history for _, history in self.split(stage, state)]

    def after_step(self, state: Histories) -> Histories:
        """An outline waits until here, since most small terms of a private query cancel."""
        if self._has_touched_d and isinstance(self.evolution, Outline):
            self.evolution.keep_main_terms([history.vector for history in state])
            state = [history for history in state if history.vector]
        self._has_touched_d = False
        return state

    def split(self, action: Action | Batch, state: Histories) -> list[tuple[Hashable, FindHistory]]:
        images = self.evolution.apply(action, [history.vector for history in state])
        return [
            (outcome, FindHistory(vector, history.has_found, history.last_find))
            for history, parts in zip(state, images, strict=True)
            for outcome, vector in parts.items()
        ]

    def _sponge(self, step: PrivateStep) -> Iterator[Stage]:
        """Absorb and squeeze into the work slots, copy the digest, and uncompute."""
        variable, zero = self._forms.variable, (0,) * len(self._parts.sorts)
        states = [zero, *(tuple(map(variable, slots)) for slots in step.work)]
        blocks = [(*block, *zero)[: len(zero)] for block in step.blocks] + [zero] * len(step.work)
        dropped = len(self._parts.outer) * self._parts.sponge.overwrite
        kept = [(*zero[:dropped], *state[dropped:]) for state in states]
        sources = zip(map(differences, kept, blocks), step.work, strict=False)
        calls = [PublicStep(source, work, "private") for source, work in sources]
        outputs = zip(step.targets, states[len(step.blocks) :], strict=True)
        copies = (pair for slots, state in outputs for pair in zip(slots, state, strict=False))
        yield from calls
        yield Assign(tuple((slot, variable(slot) ^ word) for slot, word in copies))
        yield from reversed(calls)

    def _call(self, call: PublicStep, state: Histories) -> Histories:
        simulator, parts, source = self._simulator, self._parts, call.source
        outer, inner = call.target[: len(parts.outer)], call.target[len(parts.outer) :]
        interface = call.interface
        if simulator.may_measure:
            self._calls += 1
            measurement = ChosenMeasurement(
                simulator, parts, source, interface, self._measured, self._calls
            )
            state = self.play_stage(measurement, state)
        if simulator.may_choose_entry:
            state = self.play_stage(ChosenAnswer(simulator, parts, source, interface, outer), state)
        else:
            state = self.play_stage(FixedAnswer(parts, OUTER_FUNCTION, source, outer), state)

        unchanged, by_last_find = [], dict[bool, Histories]()
        for history in state:
            is_idle = self._is_idle(history, inner)
            self._has_touched_d |= not is_idle
            if is_idle and self._knows_find(history):
                unchanged.append(history)
            else:
                by_last_find.setdefault(bool(history.last_find), []).append(history)
        for has_just_found, group in by_last_find.items():
            group = self.play_stage(CompressedQuery(parts, source, inner), group)
            find = self._find(call, has_just_found)
            if find and isinstance(self.evolution, Outline):
                self.evolution.pass_over(find, [history.vector for history in group])
                unchanged += (history._replace(last_find=False) for history in group)
            elif find:
                for finds, (vector, has_found, _) in self.split(find, group):
                    unchanged.append(FindHistory(vector, has_found or bool(finds), bool(finds)))
            else:
                unchanged += group
        return unchanged

    def _is_idle(self, history: FindHistory, inner: tuple[int, ...]) -> bool:
        """A uniform target leaves D alone."""
        known, terms = self._idle[inner], self.evolution.space.terms
        for number, _ in history.vector:
            if number not in known:
                known[number] = len(uniform_slots(terms[number], inner, self._forms)) == len(inner)
            if not known[number]:
                return False
        return True

    def _knows_find(self, history: FindHistory) -> bool:
        """Measuring a relation again on the same D does nothing."""
        simulator = self._simulator
        is_known = history.last_find is not None or simulator.built_in_relation is not None
        return simulator.find_is_a_relation and is_known

    def _find(self, call: PublicStep, has_just_found: bool) -> Action | None:
        parts, relation = self._parts, self._simulator.built_in_relation
        if relation is None:
            return ChosenFind(self._simulator, parts, call.source, call.interface)
        values = (value for value in relation._preimages if not value >> parts.sponge.capacity)
        preimages = tuple(forms_of(value, parts.inner, self._forms) for value in values)
        if not (preimages or relation._has_collision):
            return None
        return BuiltInFind(
            relation._has_collision, preimages, None if has_just_found else call.source
        )

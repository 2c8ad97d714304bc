"""A distinguisher as a tree of steps, which forks where it compares outcomes or tosses a coin.

All games share the tree. Each node costs one run of the user's code, when a game first gets there.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain, repeat, takewhile
from typing import Any, NamedTuple

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import DistinguisherError, InputError, LimitError, SpongeQError
from sponge_q.engines.classical.play import play_once
from sponge_q.engines.classical.repeatability import unrepeatable_distinguisher
from sponge_q.engines.on_words.hashes import ON_INTEGERS, ON_INTEGERS_ADVICE, HashWatch
from sponge_q.engines.quantum.functions.output_blocks import MoreBlocksNeededError
from sponge_q.engines.quantum_words.algebra.budget import WorkBudget
from sponge_q.engines.quantum_words.evolution.steps import WordQuery, WordStep
from sponge_q.engines.quantum_words.reading.reader import CircuitReader
from sponge_q.oracles.interfaces import Oracles, account_of
from sponge_q.words.words import WordRefused
from .replay import goes_the_same_way
from .word_oracles import Fork, NewFork, RunOnWords, Toss, WordOracles

WORK_PER_RUN, WORK_PER_STEP = 100, 30
REPEATS_OF_A_CIRCUIT, REPEATS_OF_A_FUNCTION = 30, 1
MOST_NODES_TO_LOOK_AT, MOST_TO_COUNT = 64, 60_000


@dataclass(eq=False)
class StrategyNode:
    """The steps that a distinguisher takes after some answers, up to its next fork.

    Attributes:
        end: what follows the steps. An error counts only if a game can get here.
        cost: of the run up to that end.
    """

    answers: tuple[int, ...]
    parent: StrategyNode | None
    steps: Sequence[WordStep]
    end: Fork | bool | SpongeQError
    cost: int
    children: dict[int, StrategyNode] = field(default_factory=dict)

    @cached_property
    def is_on_main_run(self) -> bool:
        return not any(self.answers)

    @cached_property
    def queries(self) -> int:
        return sum(isinstance(step, WordQuery) for step in self.steps)


class MainRun(NamedTuple):
    """The run in which every comparison fails. Its queries after `last_new` repeat earlier ones."""

    queries: int
    last_new: int
    forks: int


class WordStrategy:
    def __init__(
        self,
        distinguisher: Any,
        reader: CircuitReader,
        output_blocks: int,
        hashes: HashWatch,
    ) -> None:
        self._function, self._repeats = distinguisher, REPEATS_OF_A_FUNCTION
        self._most_cost = None
        if isinstance(distinguisher, CircuitDistinguisher):
            self._function, self._repeats = _as_function(distinguisher), REPEATS_OF_A_CIRCUIT
            self._most_cost = reader.qubit_circuit(distinguisher.circuit).most_cost
        self._reader, self._output_blocks, self._hashes = reader, output_blocks, hashes
        self.root = self._node(None, ())

    def child(self, node: StrategyNode, answer: int, budget: WorkBudget) -> StrategyNode:
        child = self._child(node, answer)
        budget.spend(WORK_PER_RUN + WORK_PER_STEP * (len(child.answers) + len(child.steps)))
        return child

    @cached_property
    def main_run(self) -> MainRun:
        """No game need get to the end of it, so whatever stops it only ends the count."""
        answers = takewhile(
            lambda _: len(run.failed.tests) < MOST_TO_COUNT, repeat(0, MOST_TO_COUNT)
        )
        run: RunOnWords = RunOnWords(self._reader, answers)
        with suppress(NewFork, SpongeQError, MoreBlocksNeededError, WordRefused):
            self._verdict(run, WordOracles(run, self._reader, self._output_blocks))
        queries = [step for step in chain(*run.steps) if isinstance(step, WordQuery)]
        firsts = {query: count for count, query in reversed([*enumerate(queries, 1)])}
        return MainRun(len(queries), max(firsts.values(), default=0), len(run.forks))

    def may_ask_private(self) -> bool:
        nodes = self._all_nodes()
        steps = (step for node in nodes or () for step in node.steps)
        return nodes is None or any(isinstance(s, WordQuery) and s.signature.real for s in steps)

    def costs_at_most(self, cost: int) -> bool:
        """Whether that is known of every run, even one that no game has followed."""
        nodes = self._all_nodes()
        return nodes is not None and all(node.cost <= cost for node in nodes)

    def _all_nodes(self) -> list[StrategyNode] | None:
        """All that may hold a query. None if those are too many to look at."""
        nodes = [self.root]
        for node in nodes:
            if node.cost == self._most_cost or not isinstance(node.end, Fork):
                continue
            if len(nodes) + sides_of(node.end) > MOST_NODES_TO_LOOK_AT:
                return None
            try:
                nodes += (self._child(node, answer) for answer in range(sides_of(node.end)))
            except (MoreBlocksNeededError, WordRefused, LimitError):
                return None
        return nodes

    def _child(self, node: StrategyNode, answer: int) -> StrategyNode:
        if answer not in node.children:
            node.children[answer] = self._node(node, (*node.answers, answer))
        return node.children[answer]

    def _node(self, parent: StrategyNode | None, answers: tuple[int, ...]) -> StrategyNode:
        node = self._run(parent, answers)
        if isinstance(node.end, bool):
            # Randomness of its own may show only in the verdict.
            repeats, self._repeats = self._repeats, min(self._repeats - 1, 1)
            if any(self._run(parent, answers).end is not node.end for _ in range(repeats)):
                raise unrepeatable_distinguisher("gave two verdicts on the same answers")
        return node

    def _run(self, parent: StrategyNode | None, answers: tuple[int, ...]) -> StrategyNode:
        run = RunOnWords(self._reader, answers)
        oracles = WordOracles(run, self._reader, self._output_blocks)
        end: Fork | bool | SpongeQError
        try:
            end = self._verdict(run, oracles)
        except NewFork:
            end = run.forks[-1]
        except (DistinguisherError, InputError) as error:
            end = error
        self._hashes.add_queried(run.constants)
        earlier = parent
        while earlier:
            depth = len(earlier.answers)
            moves = run.steps[depth : depth + 1], run.forks[depth : depth + 1]
            if moves != ([earlier.steps], [earlier.end]):
                raise unrepeatable_distinguisher("acted differently on the same answers")
            earlier = earlier.parent
        if isinstance(end, bool):
            self._replay_on_integers(run, end)
        return StrategyNode(answers, parent, run.steps[-1], end, account_of(oracles)[1])

    def _verdict(self, run: RunOnWords, oracles: WordOracles) -> bool:
        with run.running():
            return play_once(self._function, oracles, lambda: False, lambda: "symbolic").accept

    def _replay_on_integers(self, run: RunOnWords, verdict: bool) -> None:
        model = self._reader.model
        agrees = partial(goes_the_same_way, self._function, model, run.exchanges, verdict)
        if not self._hashes.replays_agree(WordStrategy, run.example, agrees):
            raise DistinguisherError(f"the distinguisher {ON_INTEGERS}", advice=ON_INTEGERS_ADVICE)


def sides_of(fork: Fork) -> int:
    return fork.sides if isinstance(fork, Toss) else 2


def _as_function(distinguisher: CircuitDistinguisher) -> Callable[[Oracles], object]:
    return lambda oracles: distinguisher.accept(oracles.run(distinguisher.circuit))

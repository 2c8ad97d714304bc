"""Classical games with a Bad flag, on one lazily sampled function."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from math import lcm
from typing import Any, Protocol

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.limits import at_most
from sponge_q.oracles.coins import Coins
from sponge_q.oracles.relations import Relation, checked_relation
from .distributions import Distribution

# Each redraw tests every output. Past this, two queries could not be enumerated anyway.
MAX_OUTPUTS_TO_AVOID = 4096


class GameRun(Protocol):
    bad: bool

    def query(self, *question: Any) -> object: ...


ClassicalGame = Callable[[Coins], GameRun]
"""Starts one run, which takes all of its randomness from the coins."""


@dataclass(frozen=True)
class LazyOracle:
    """Draws each new answer from `distribution`, and sets Bad if the table is then in `bad_on`.

    With `avoid`, such an answer is drawn again from those that stay outside, if there are any.

    That works for up to 4,096 outputs.
    """

    distribution: Distribution
    bad_on: Relation = field(default_factory=Relation)
    _: KW_ONLY
    avoid: bool = False

    def __post_init__(self) -> None:
        instance_of("an oracle's distribution", self.distribution, Distribution)
        checked_relation(self.bad_on, self.distribution.outputs.size)
        if self.avoid:
            outputs = self.distribution.outputs.size
            at_most(MAX_OUTPUTS_TO_AVOID, outputs, "with avoid, the number of outputs")

    def __call__(self, coins: Coins) -> "_LazyRun":
        return _LazyRun(self, coins)


class _LazyRun:
    def __init__(self, oracle: LazyOracle, coins: Coins) -> None:
        self.bad = False
        self._oracle = oracle
        self._coins = coins
        self._answers: dict[int, int] = {}

    def query(self, x: int) -> int:
        function = self._oracle.distribution
        x = whole_number("an input", x, 0, function.inputs.size - 1)
        if x not in self._answers:
            self._answers[x] = self._new_answer(x)
        return self._answers[x]

    def _new_answer(self, x: int) -> int:
        function = self._oracle.distribution
        if function.is_uniform:
            answer = self._coins.below(function.outputs.size, ("answer", x))
        else:
            answer = self._draw(function.probabilities(x), x)
        if not self._is_bad(x, answer):
            return answer
        self.bad = True
        if not self._oracle.avoid:
            return answer
        allowed = [p * (not self._is_bad(x, y)) for y, p in enumerate(function.probabilities(x))]
        return self._draw(allowed, x) if any(allowed) else answer

    def _is_bad(self, x: int, answer: int) -> bool:
        return {**self._answers, x: answer} in self._oracle.bad_on

    def _draw(self, shares: Sequence[Fraction], x: int) -> int:
        scale = lcm(*(share.denominator for share in shares))
        return self._coins.weighted([int(share * scale) for share in shares], ("answer", x))

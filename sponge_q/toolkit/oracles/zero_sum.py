"""The paper's example of a distribution that is no product, and yet can be sampled lazily."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from sponge_q.common.checks import whole_number
from sponge_q.oracles.coins import Coins
from .groups import Group, check_group
from .quantum import CFO

Entries = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class ZeroSum:
    """A random function whose values sum to 0. On bits, any one is the XOR of all the others.

    `run` takes it as an oracle that adds f(x) to the target, and `fundamental_lemma` as a game.

    It is sampled lazily, on a domain of any size. Its Fourier table starts as the sum of all
    constant tables. So it behaves like the `CFO` of a uniform function, except that two databases
    are the same if they differ by a constant table. We keep the shortest database of each class.
    Such a database holds no values, so it cannot be punctured, inspected or exported.
    """

    inputs: Group
    outputs: Group

    def __post_init__(self) -> None:
        for name in ("inputs", "outputs"):
            check_group(name, getattr(self, name))

    def __call__(self, coins: Coins) -> "_ZeroSumRun":
        return _ZeroSumRun(self, coins)


class _ZeroSumRun:
    bad = False

    def __init__(self, function: ZeroSum, coins: Coins) -> None:
        self._function, self._coins = function, coins
        self._answers: dict[int, int] = {}
        self._missing = 0

    def query(self, x: int) -> int:
        inputs, outputs = self._function.inputs, self._function.outputs
        x = whole_number("an input", x, 0, inputs.size - 1)
        if x not in self._answers:
            is_last = len(self._answers) == inputs.size - 1
            value = self._missing if is_last else self._coins.below(outputs.size, ("answer", x))
            self._answers[x], self._missing = value, _minus(outputs, self._missing, value)
        return self._answers[x]


class ZeroSumCFO(CFO):
    """A uniform function's CFO, whose database counts only up to a constant.

    The Fourier table of a `ZeroSum` starts as the sum of all constant tables. So two databases that
    differ by a constant at every input are the same state, and all others are orthogonal.
    """

    def representative(self, entries: Entries) -> Entries:
        """The shortest database of its class, and the first of those. No value in one is 0."""
        size, outputs = self.distribution.inputs.size, self.distribution.outputs
        if 2 * len(entries) < size:
            return entries
        values = [dict(entries).get(x, 0) for x in range(size)]
        counts = Counter(values)
        shifts = [value for value, count in counts.items() if count == max(counts.values())]
        tables = ([_minus(outputs, value, shift) for value in values] for shift in shifts)
        return tuple((x, value) for x, value in enumerate(min(tables)) if value)


def _minus(group: Group, one: int, other: int) -> int:
    return int(group._add(np.array(one, object), np.array(other, object), -1))

"""Backward induction over a distinguisher's views.

A belief gives each world of each game its weight jointly with the view. Beliefs that differ only in
scale, or in the labels' order, are solved once.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import gcd, lcm
from typing import Any, NamedTuple

from sponge_q.common.errors import ProofError
from sponge_q.games.permutation_simulator import PermutationSimulator
from sponge_q.games.simulator import Simulator
from .questions import Question, private_questions, public_questions, replies, seen_after
from .strategy import Tree
from .worlds import GraphWorlds, World, Worlds

Masses = Sequence[int]
"""Without Bad and with it, in the first game and then in the second."""
Belief = dict[tuple[int, World], int]
View = tuple[tuple[Question, Any], ...]
Values = Sequence[Fraction]


class Goal(NamedTuple):
    """What a run earns for each verdict, by the same four cases as `Masses`.

    With two games, it must not pay to go on once a view can occur in only one of them.
    """

    accepting: Masses
    rejecting: Masses = (0, 0, 0, 0)

    def earnings(self, masses: Masses) -> tuple[int, int]:
        a, b, c, d = masses
        (e, f, g, h), (i, j, k, m) = self
        return a * e + b * f + c * g + d * h, a * i + b * j + c * k + d * m


class _Spread:
    """The distribution of a last question's replies in one world, as (answer, Bad, weight).

    Each weight is an integer, to be divided by `scale`.
    """

    def __init__(self, entries: frozenset[tuple[tuple[Any, bool], Fraction]]) -> None:
        self.scale = lcm(*(weight.denominator for _, weight in entries))
        self.entries = [(*key, int(weight * self.scale)) for key, weight in entries]


class LastReplies:
    """Caches one game's distributions of last replies. Few differ, so equal ones are shared."""

    def __init__(self, worlds: Worlds, hold: Callable[[int], None]) -> None:
        self.worlds = worlds
        self._hold = hold
        self._by_world: dict[tuple[World, int], dict[Question, _Spread]] = {}
        self._spread = cache(_Spread)

    def of(self, world: World, seen: int, questions: Sequence[Question]) -> list[_Spread]:
        if (world, seen) not in self._by_world:
            self._hold(1)
        known = self._by_world.setdefault((world, seen), {})
        for question in questions:
            if question not in known:
                sums: dict[tuple[Any, bool], Fraction] = {}
                for answer, weight, end in replies(self.worlds, world, seen, question, True):
                    key = answer, end.bad
                    sums[key] = sums[key] + weight if key in sums else weight
                known[question] = self._spread(frozenset(sums.items()))
        return [known[question] for question in questions]


class Solver:
    """Maximises each of `goals` separately, in one pass."""

    def __init__(
        self,
        games: Sequence[LastReplies],
        goals: Sequence[Goal],
        fixed: int,
        spend: Callable[[int], None],
        hold: Callable[[int], None],
    ) -> None:
        """The first `fixed` labels are constants."""
        self._last, self._goals, self._fixed = games, goals, fixed
        self._spend, self._hold = spend, hold
        self._worlds = [game.worlds for game in games]
        self._solved: dict[object, tuple[Values, Sequence[Question | None]]] = {}
        self._last_values = cache(self._value_of_spreads)
        sponge, kinds = self._worlds[0].sponge, [worlds.game for worlds in self._worlds]
        with_inverse = all(game.is_permutation for game in kinds)
        self._public = cache(lambda seen: public_questions(sponge, seen, with_inverse))
        self._private = cache(lambda budget: private_questions(sponge, budget))
        self._repeats_answers = all(_repeats_answers(game.public) for game in kinds)
        self._can_merge = all(isinstance(worlds, GraphWorlds) for worlds in self._worlds)
        self._counts_bad = any(side[::2] != side[1::2] for goal in goals for side in goal)
        starts = [(i, *start) for i, worlds in enumerate(self._worlds) for start in worlds.start()]
        self._scale = lcm(*(weight.denominator for *_, weight in starts))
        self._start = {(i, world): int(weight * self._scale) for i, world, weight in starts}

    def values(self, budget: int) -> list[Fraction]:
        return [v / self._scale for v in self._solve(self._start, self._fixed, (), budget)[0]]

    def tree(self, budget: int, goal: int) -> Tree:
        """A strategy that attains the goal's value. Equal subtrees are one object."""
        shared: dict[object, Tree] = {}

        def grow(belief: Belief, seen: int, view: View, budget: int) -> Tree:
            question = self._solve(belief, seen, view, budget)[1][goal]
            if question is None:
                accepting, rejecting = self._goals[goal].earnings(_masses(belief))
                return accepting > rejecting
            left, branches = budget - question.cost, {}
            for answer, part in sorted(self._split(belief, seen, question, not left)[1].items()):
                later = seen_after(seen, question, answer), (*view, (question, answer))
                if (child := grow(part, *later, left)) is not False:
                    branches[answer] = child
            key = question, tuple((answer, id(child)) for answer, child in branches.items())
            return shared.setdefault(key, (question.kind, *question.arguments, branches))

        return grow(self._start, self._fixed, (), budget)

    def _solve(
        self, belief: Belief, seen: int, view: View, budget: int
    ) -> tuple[Values, Sequence[Question | None]]:
        """Each goal's value, and the question that attains it; None to stop."""
        masses = _masses(belief)
        is_told = not (any(masses[:2]) and any(masses[2:])) if self._worlds[1:] else not masses[0]
        if is_told or not budget:
            return self._stopping(masses), [None] * len(self._goals)
        order = _standard_order(view, seen, self._fixed) if self._can_merge else list(range(seen))
        names = sorted(range(seen), key=order.__getitem__)
        scale, standard = gcd(*belief.values()), Belief()
        for (index, world), weight in belief.items():
            worlds = self._worlds[index]
            world = worlds.tidied(worlds.renamed(world, [*names, *range(seen, world.known)]), seen)
            standard[index, world] = standard.get((index, world), 0) + weight // scale
        self._spend(2 * len(belief))
        key = budget, seen, frozenset(standard.items())
        if key not in self._solved:
            self._hold(len(standard))
            view = tuple((_renamed(q, names), _renamed_answer(q, a, names)) for q, a in view)
            self._solved[key] = self._best(standard, seen, view, budget)
        values, questions = self._solved[key]
        return [v * scale for v in values], [q and _renamed(q, order) for q in questions]

    def _best(
        self, belief: Belief, seen: int, view: View, budget: int
    ) -> tuple[Values, Sequence[Question | None]]:
        asked = {question for question, _ in view} if self._repeats_answers else ()
        questions = [q for q in self._public(seen) + self._private(budget) if q not in asked]
        last = [question for question in questions if question.cost == budget]
        weights = tuple((index, weight) for (index, _), weight in belief.items())
        spreads = zip(*(self._last[i].of(world, seen, last) for i, world in belief), strict=True)
        found = {q: self._last_values(weights, one) for q, one in zip(last, spreads, strict=True)}

        best = self._stopping(_masses(belief))
        chosen: list[Question | None] = [None] * len(best)
        for question in questions:
            values = found.get(question) or self._value_of(belief, seen, view, budget, question)
            for goal, value in enumerate(values):
                if value > best[goal]:
                    best[goal], chosen[goal] = value, question
        return best, chosen

    def _value_of(
        self, belief: Belief, seen: int, view: View, budget: int, question: Question
    ) -> Values:
        scale, parts = self._split(belief, seen, question, is_last=False)
        values = [
            self._solve(
                part, seen_after(seen, question, a), (*view, (question, a)), budget - question.cost
            )[0]
            for a, part in parts.items()
        ]
        return [Fraction(sum(column), scale) for column in zip(*values, strict=True)]

    def _value_of_spreads(
        self, weights: tuple[tuple[int, int], ...], spreads: tuple[_Spread, ...]
    ) -> Values:
        self._hold(1)
        scale, masses = lcm(*(spread.scale for spread in spreads)), dict[Any, list[int]]()
        for (index, weight), spread in zip(weights, spreads, strict=True):
            factor = weight * (scale // spread.scale)
            for answer, bad, share in spread.entries:
                masses.setdefault(answer, [0, 0, 0, 0])[2 * index + bad] += factor * share
        totals = (sum(max(goal.earnings(m)) for m in masses.values()) for goal in self._goals)
        return [Fraction(total, scale) for total in totals]

    def _split(
        self, belief: Belief, seen: int, question: Question, is_last: bool
    ) -> tuple[int, dict[Any, Belief]]:
        """The belief after each answer, with all weights multiplied by a common scale."""
        found = [
            (index, weight, world.bad, reply)
            for (index, world), weight in belief.items()
            for reply in replies(self._worlds[index], world, seen, question, is_last)
        ]
        scale = lcm(*{chance.denominator for *_, (_, chance, _) in found})
        parts: dict[Any, Belief] = {}
        for index, weight, was_bad, (answer, chance, world) in found:
            if self._counts_bad and was_bad > world.bad:
                number = self._worlds[index].game.number
                raise ProofError(
                    f"the simulator of Game {number} clears Bad; once set it must stay"
                )
            part, key = parts.setdefault(answer, {}), (index, world)
            part[key] = part.get(key, 0) + weight * chance.numerator * (scale // chance.denominator)
        return scale, parts

    def _stopping(self, masses: Masses) -> list[Fraction]:
        return [Fraction(max(goal.earnings(masses))) for goal in self._goals]


def _repeats_answers(kind: object) -> bool:
    inverse = PermutationSimulator.inverse_query
    has_stock_inverse = getattr(kind, "inverse_query", inverse) is inverse
    return getattr(kind, "query", None) is Simulator.query and has_stock_inverse


def _masses(belief: Belief) -> list[int]:
    masses = [0, 0, 0, 0]
    for (index, world), weight in belief.items():
        masses[2 * index + world.bad] += weight
    return masses


def _standard_order(view: View, seen: int, fixed: int) -> list[int]:
    """The labels in an order given by the edges seen, so that equivalent beliefs look alike.

    A tie only keeps two equivalent beliefs from being merged.
    """
    if seen - fixed < 2:
        return list(range(seen))
    edges = [
        (*q.arguments, *answer) if q.kind == "public" else (*answer, *q.arguments)
        for q, answer in view
        if q.kind != "private"
    ]
    colours = [min(label, fixed) for label in range(seen)]
    for _ in range(3):
        refined = colours.copy()
        for outer, source, answer, target in edges:
            refined[source] += hash((0, outer, answer, colours[target], source == target))
            refined[target] += hash((1, outer, answer, colours[source]))
        colours = refined
    return [*range(fixed), *sorted(range(fixed, seen), key=colours.__getitem__)]


def _renamed(question: Question, names: Sequence[int]) -> Question:
    outer, label = question.arguments
    if question.kind == "private" or label == len(names):
        return question
    return Question(question.kind, (outer, names[label]))


def _renamed_answer(question: Question, answer: Any, names: Sequence[int]) -> Any:
    return answer if question.kind == "private" else (answer[0], names[answer[1]])

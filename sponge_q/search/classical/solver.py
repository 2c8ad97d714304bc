"""Backward induction over a distinguisher's views.

A belief gives each world of each game its weight jointly with the view. Beliefs that differ only in
scale, or in the labels' order, are solved once.

Most views hold several coincidences of inner values. So each question first gets an upper bound,
from a search that follows one coincidence, and lets a second simply earn the most that it could.
Only a question whose bound beats the best exact value so far is then solved exactly.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from math import ceil, gcd, inf, lcm
from operator import le
from typing import Any

from sponge_q.common.errors import ProofError
from sponge_q.games.permutation_simulator import wraps_queries
from .goals import Goal, Masses
from .labels import View, renamed, renamed_answer, standard_order
from .last_replies import LastReplies, ReplyRow, Spread
from .questions import (
    Question,
    dimension_after,
    private_questions,
    public_questions,
    replies,
    seen_after,
)
from .strategy import Tree
from .worlds import World

# Below this, coincidences are too common for a bound that leaves them out to be of use.
LEAST_CAPACITY_TO_PRUNE = 8
BITS_OF_A_ROUNDED_WEIGHT = 24

Belief = dict[tuple[int, World], int]
Values = Sequence[Fraction | int]


class Solver:
    """Maximises each of `goals` separately, in one pass."""

    def __init__(
        self,
        games: Sequence[LastReplies],
        goals: Sequence[Goal],
        spend: Callable[[int], None],
        hold: Callable[[int], None],
    ) -> None:
        self._last, self._goals, self._naming = games, goals, games[0].worlds.naming
        self._fixed = len(self._naming.constants)
        self._spend, self._hold = spend, hold
        self._worlds = [game.worlds for game in games]
        self._solved: dict[object, tuple[Values, Sequence[Question | None]]] = {}
        self._last_solved: dict[object, tuple[Values, Sequence[Question | None]]] = {}
        self._last_values = cache(self._value_of_spreads)
        first, kinds = self._worlds[0], [worlds.game for worlds in self._worlds]
        with_inverse = all(game.is_permutation for game in kinds)
        private = cache(partial(private_questions, first))
        self._possible = cache(
            lambda seen, dimension, budget: (
                public_questions(first, seen, dimension, with_inverse) + private(dimension, budget)
            )
        )
        self._rare_bits = first.rare_bits
        self._prunes = first.construction.capacity >= LEAST_CAPACITY_TO_PRUNE
        self._prunes &= not any(goal.expects_nothing for goal in goals)
        # A private interface keeps no state, so it repeats its answers if the simulator does.
        self._repeats_answers = not any(wraps_queries(game.public) for game in kinds)
        can_merge = all(worlds.can_merge for worlds in self._worlds)
        self._can_merge = can_merge and not self._naming.follows_xor
        self._counts_bad = any(side[::2] != side[1::2] for goal in goals for side in goal[:2])
        starts = [(i, *start) for i, worlds in enumerate(self._worlds) for start in worlds.start()]
        self._scale = lcm(*(weight.denominator for *_, weight in starts))
        self._start = {(i, world): int(weight * self._scale) for i, world, weight in starts}

    def values(self, budget: int) -> list[Fraction]:
        return [
            Fraction(v, self._scale) for v in self._solve(self._start, self._fixed, (), budget)[0]
        ]

    def tree(self, budget: int, goal: int) -> Tree:
        """A strategy that attains the goal's value. Equal subtrees are one object."""
        shared: dict[object, Tree] = {}

        def grow(belief: Belief, seen: int, view: View, budget: int) -> Tree:
            question = self._solve(belief, seen, view, budget)[1][goal]
            if question is None:
                accepting, rejecting = self._goals[goal].earnings(_masses(belief))
                return accepting > rejecting
            left, branches = budget - question.cost, {}
            parts = self._split(belief, seen, question, not left)[1]
            for answer in sorted(parts, key=repr if question.kind == "query" else None):
                later = (
                    seen_after(self._naming, seen, question, answer),
                    (*view, (question, answer)),
                )
                if (child := grow(parts[answer], *later, left)) is not False:
                    branches[answer] = child
            key = question, tuple((answer, id(child)) for answer, child in branches.items())
            return shared.setdefault(key, (question.kind, *question.arguments, branches))

        return grow(self._start, self._fixed, (), budget)

    def _solve(
        self, belief: Belief, seen: int, view: View, budget: int, rare: int | None = None
    ) -> tuple[Values, Sequence[Question | None]]:
        """Each goal's value, and the question that attains it; None to stop.

        With `rare` the values are upper bounds, from following one further rare answer, or none.
        """
        masses = _masses(belief)
        is_told = not (any(masses[:2]) and any(masses[2:])) if self._worlds[1:] else not masses[0]
        if is_told or not budget:
            return self._stopping(masses), [None] * len(self._goals)
        if rare != 0:
            return self._solve_once(belief, seen, view, budget, rare if budget > 1 else None)
        return self._bounds(belief, seen, view, budget), []

    def _bounds(self, belief: Belief, seen: int, view: View, budget: int) -> Values:
        """Rounding the weights drops the unlikely worlds, and makes many beliefs alike."""
        bits, places = max(belief.values()).bit_length(), BITS_OF_A_ROUNDED_WEIGHT
        rounded = {key: n for key, w in belief.items() if (n := (w << places + 1 >> bits) + 1 >> 1)}
        values = self._solve_once(rounded, seen, view, budget, 0)[0]
        # Each weight has moved by less than 1.
        unit = 1 << bits - places if bits >= places else Fraction(1, 1 << places - bits)
        pairs = zip(values, self._goals, strict=True)
        return [(value + len(belief) * goal.largest) * unit for value, goal in pairs]

    def _solve_once(
        self, belief: Belief, seen: int, view: View, budget: int, rare: int | None
    ) -> tuple[Values, Sequence[Question | None]]:
        order = standard_order(view, seen, self._fixed) if self._can_merge else list(range(seen))
        names = tuple(sorted(range(seen), key=order.__getitem__))
        is_renamed = names != tuple(range(seen))
        # A bound is rounded up to an integer, so its weights must stay large.
        scale, standard = 1 if rare == 0 else gcd(*belief.values()), Belief()
        for (index, world), weight in belief.items():
            if is_renamed:
                world = self._worlds[index].standard(world, names)
            standard[index, world] = standard.get((index, world), 0) + weight // scale
        self._spend(2 * len(belief))
        key = budget, seen, rare, frozenset(standard.items())
        if key not in self._solved:
            self._hold(len(standard))
            if is_renamed:
                view = tuple((renamed(q, names), renamed_answer(q, a, names)) for q, a in view)
            values, questions = self._best(standard, seen, view, budget, rare)
            self._solved[key] = (values, questions) if rare != 0 else (list(map(ceil, values)), [])
        values, questions = self._solved[key]
        scaled = values if scale == 1 else [value * scale for value in values]
        return scaled, [q and renamed(q, order) for q in questions]

    def _best(
        self, belief: Belief, seen: int, view: View, budget: int, rare: int | None
    ) -> tuple[Values, Sequence[Question | None]]:
        dimension = dimension_after(self._worlds[0], *view[-1]) if view else 0
        possible = self._possible(seen, dimension, budget)
        if budget == 1:
            # A repeated last question gains nothing, and one list for all views is quicker.
            return self._best_last(belief, seen, possible)
        asked = {question[:2] for question, _ in view} if self._repeats_answers else ()
        questions = [q for q in possible if q[:2] not in asked]
        value_of = partial(self._value_of, belief, seen, view, budget)
        best = self._stopping(_masses(belief))
        if rare is not None:
            for question in questions:
                best = list(map(max, best, value_of(question, rare, best)))
            return best, []
        is_pruning, exact_value_of = self._prunes, cache(value_of)
        found = {q: value_of(q, 1 if is_pruning else None) for q in questions}

        chosen: list[Question | None] = [None] * len(best)
        # Among equals, stopping wins, and then the earlier question.
        numbered = [(-place, q) for place, q in enumerate(questions)]
        for goal, stopping in enumerate(best):
            record = stopping, 1
            for bound, rank, question in sorted(
                ((found[q][goal], rank, q) for rank, q in numbered if found[q][goal] > stopping),
                reverse=True,
            ):
                if (bound, rank) < record:
                    break
                value = exact_value_of(question, None)[goal] if is_pruning else bound
                if (value, rank) > record:
                    record, best[goal], chosen[goal] = (value, rank), value, question
        return best, chosen

    def _best_last(
        self, belief: Belief, seen: int, questions: Sequence[Question]
    ) -> tuple[Values, Sequence[Question | None]]:
        """Worlds with the same replies count as one. Among equals the earlier question wins."""
        self._spend(len(belief) * len(questions) // 2)
        merged: dict[tuple[int, bool, ReplyRow], int] = {}
        for (index, world), weight in belief.items():
            kind = index, world.bad, self._last[index].row(world, seen, questions)
            merged[kind] = merged.get(kind, 0) + weight
        if (key := (id(questions), frozenset(merged.items()))) not in self._last_solved:
            self._hold(1)
            best = self._stopping(_masses(belief))
            chosen: list[Question | None] = [None] * len(best)
            weights = tuple([(index, weight) for (index, _, _), weight in merged.items()])
            columns = [*zip(*[row.spreads for _, _, row in merged], strict=True)]
            for spreads in dict.fromkeys(columns):
                scale, totals = self._last_values(weights, spreads)
                for goal, total in enumerate(totals):
                    if total * best[goal].denominator > best[goal].numerator * scale:
                        best[goal] = Fraction(total, scale)
                        chosen[goal] = questions[columns.index(spreads)]
            self._last_solved[key] = best, chosen
        return self._last_solved[key]

    def _value_of(
        self,
        belief: Belief,
        seen: int,
        view: View,
        budget: int,
        question: Question,
        rare: int | None,
        enough: Values | None = None,
    ) -> Values:
        """A bound that has fallen to `enough` is not made any tighter."""
        left, most_rare = budget - question.cost, inf if rare is None else rare
        scale, parts = self._split(belief, seen, question, not left, most_rare)
        # Until it is solved, each part counts as the most that it could earn.
        masses = [mass * scale for mass in _masses(belief)]
        totals: Values = [goal.most(masses) for goal in self._goals]
        floors = enough and [value * scale for value in enough]
        least_common = sum(masses) >> self._rare_bits
        for answer, part in sorted(parts.items(), key=lambda pair: -sum(pair[1].values())):
            if floors and all(map(le, totals, floors)):
                break
            masses = _masses(part)
            later = seen_after(self._naming, seen, question, answer), (*view, (question, answer))
            rare_left = 0 if rare and sum(masses) < least_common else rare
            values = self._solve(part, *later, left, rare_left)[0]
            triples = zip(totals, values, self._goals, strict=True)
            totals = [total - goal.most(masses) + value for total, value, goal in triples]
        return [Fraction(total, scale) for total in totals]

    def _value_of_spreads(
        self, weights: tuple[tuple[int, int], ...], spreads: tuple[Spread, ...]
    ) -> tuple[int, list[int]]:
        """A denominator, and each goal's numerator."""
        self._hold(1)
        scale, masses = lcm(*(spread.scale for spread in spreads)), dict[Any, list[int]]()
        for (index, weight), spread in zip(weights, spreads, strict=True):
            factor = weight * (scale // spread.scale)
            for answer, bad, share in spread.entries:
                masses.setdefault(answer, [0, 0, 0, 0])[2 * index + bad] += factor * share
        return scale, [sum([max(g.earnings(m)) for m in masses.values()]) for g in self._goals]

    def _split(
        self, belief: Belief, seen: int, question: Question, is_last: bool, most_rare: float = inf
    ) -> tuple[int, dict[Any, Belief]]:
        """The belief after each answer, with all weights multiplied by a common scale."""
        found = [
            (index, weight, world.bad, reply)
            for (index, world), weight in belief.items()
            for reply in replies(self._worlds[index], world, seen, question, is_last, most_rare)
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

    def _stopping(self, masses: Masses) -> list[Fraction | int]:
        return [max(goal.earnings(masses)) for goal in self._goals]


def _masses(belief: Belief) -> list[int]:
    masses = [0, 0, 0, 0]
    for (index, world), weight in belief.items():
        masses[2 * index + world.bad] += weight
    return masses

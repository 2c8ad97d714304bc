"""The exact best attack on named primitives with narrow parts, by trying every value."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

from sponge_q.common.errors import LimitError
from sponge_q.construction.primitives import Parts, as_value
from sponge_q.construction.scheme import Scheme
from sponge_q.engines.classical.enumerated_coins import EnumeratedCoins
from sponge_q.engines.classical.play import play_once
from sponge_q.engines.classical.primitive_oracles import PrimitiveOracles
from sponge_q.engines.classical.repeatability import unrepeatable_simulator
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Label
from .goals import Goal
from .queries import CALLS_VARY, MOST_CALLS, FoundAttack, QueryKind, query_kinds

WORK_PER_CALL = 30

Query = tuple[QueryKind, Parts]


class _World(NamedTuple):
    """One game with the coins of its run so far. `weight` is their probability."""

    game: int
    coins: tuple[int, ...]
    weight: Fraction
    bad: bool


class _Plan(NamedTuple):
    """What a goal can earn from here on, and the lines of Python that earn it."""

    value: Fraction
    lines: list[str]


class _LaterCoins(EnumeratedCoins):
    """Repeats the coins of a run so far, and walks through all that may follow."""

    def __init__(self, earlier: Sequence[int]) -> None:
        super().__init__()
        self._earlier = earlier
        self._left = deque(earlier)

    def below(self, bound: int, label: Label = ()) -> int:
        return self._left.popleft() % bound if self._left else super().below(bound)

    def _weighted(self, weights: Sequence[int], label: Label) -> int:
        odds, is_earlier, index = self.odds, bool(self._left), super()._weighted(weights, label)
        self.odds = odds if is_earlier else self.odds
        return index

    def advance(self) -> bool:
        self.diverged |= bool(self._left)
        self._left = deque(self._earlier)
        return super().advance()


class NarrowSearch:
    """Backward induction over all adaptive strategies. Each step plays the whole run again."""

    slack = Fraction(0)

    def __init__(self, scheme: Scheme, spend: Callable[[int], None]) -> None:
        self._scheme, self._spend = scheme, spend

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int
    ) -> list[tuple[Fraction, FoundAttack]]:
        self._games, self._goals, self._queries = games, goals, list[Query]()
        for kind in query_kinds(self._scheme, cost):
            self._spend(WORK_PER_CALL * prod(1 << bits for bits in kind.inputs))
            values = product(*(range(1 << bits) for bits in kind.inputs))
            self._queries += ((kind, parts) for parts in values)
        starts = (_World(game, (), Fraction(1), False) for game in range(len(games)))
        worlds = [world for start in starts for _, world in self._followed(start, ())]
        return [(value, FoundAttack(lines)) for value, lines in self._solve(worlds, (), cost)]

    def _solve(self, worlds: list[_World], asked: tuple[Query, ...], budget: int) -> list[_Plan]:
        masses: Any = [Fraction(0)] * 4
        for world in worlds:
            masses[2 * world.game + world.bad] += world.weight
        earnings = [goal.earnings(masses) for goal in self._goals]
        best = [_Plan(Fraction(max(pair)), [f"return {pair[0] > pair[1]}"]) for pair in earnings]
        is_told = len({world.game for world in worlds}) < len(self._games)
        for query in () if is_told else self._queries:
            if all(
                one.value == goal.most(masses) for one, goal in zip(best, self._goals, strict=True)
            ):
                break
            if (left := budget - query[0].cost) < 0:
                continue
            by_answer: dict[Parts, list[_World]] = defaultdict(list)
            for answer, after in (
                one for w in worlds for one in self._followed(w, (*asked, query))
            ):
                by_answer[answer].append(after)
            later = {a: self._solve(by_answer[a], (*asked, query), left) for a in sorted(by_answer)}
            for goal, known in enumerate(best):
                if (value := sum(plans[goal].value for plans in later.values())) > known.value:
                    cases = {answer: plans[goal].lines for answer, plans in later.items()}
                    best[goal] = _Plan(Fraction(value), _written(query, len(asked) + 1, cases))
        return best

    def _followed(self, world: _World, asked: Sequence[Query]) -> Iterator[tuple[Parts, _World]]:
        """Each answer to the last of these queries, with the world after it."""
        game, coins, answers = self._games[world.game], _LaterCoins(world.coins), list[Parts]([()])
        cost, has_more = sum(kind.cost for kind, _ in asked), True

        def ask(oracles: PrimitiveOracles) -> bool:
            answers.extend(oracles.ask(kind.name, kind.is_inverse, parts) for kind, parts in asked)
            return False

        while has_more:
            self._spend(WORK_PER_CALL * (1 + cost))
            oracles = PrimitiveOracles(game, self._scheme.construction, coins, MOST_CALLS)
            place = f"Game {game.number}, in the search"
            run = play_once(ask, oracles, partial(getattr, oracles, "is_bad"), place.__str__)
            if run.cost != cost:
                raise LimitError(CALLS_VARY)
            drawn = (*world.coins, *coins.values)
            yield answers[-1], _World(world.game, drawn, world.weight / coins.odds, run.bad)
            has_more = coins.advance()
            if coins.diverged:
                raise unrepeatable_simulator(game.number)


def _written(query: Query, number: int, cases: dict[Parts, list[str]]) -> list[str]:
    """Answers that go on alike share a branch, and an answer without a branch is rejected."""
    alike: dict[tuple[str, ...], list[object]] = defaultdict(list)
    for answer, lines in cases.items():
        alike[tuple(lines)].append(as_value(answer))
    alike.pop(("return False",), None)
    written = [f"y{number} = {query[0].written(map(str, query[1]))}"]
    for branch, answers in alike.items():
        written += [f"if y{number} in {answers}:", *(f"    {line}" for line in branch)]
    return [*written, "return False"]

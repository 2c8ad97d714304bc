"""The best strategy by brute force: every question on real values, and no symmetry."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from itertools import product

from sponge_q import Sponge
from sponge_q.engines.classical.enumerated_coins import EnumeratedCoins
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles


@lru_cache(maxsize=20_000)
def views(sponge, games, cost, questions):
    """Cached, since the same games are asked for several goals."""
    chances = defaultdict(lambda: [[0, 0] for _ in games])
    for index, game in enumerate(games):
        coins, more = EnumeratedCoins(), True
        while more:
            oracles = SimulatedOracles(game, sponge, coins, cost)
            answers = tuple(getattr(oracles, kind)(*rest) for kind, *rest in questions)
            chances[answers][index][oracles._simulator.bad] += Fraction(1, coins.odds)
            more = coins.advance()
    by_past = defaultdict(dict)
    for answers, chance in chances.items():
        by_past[answers[:-1]][answers] = chance
    return by_past


def best_value(sponge, games, cost, earnings):
    """`earnings` takes a view's chances by [game][Bad], and says what stopping there is worth."""
    states = product(range(sponge.outer_count), range(sponge.inner_count))
    costs = {("public", *state): 1 for state in states}
    if all(game.is_permutation for game in games):
        costs |= {("inverse", *state): 1 for _, *state in costs}
    if type(sponge) is not Sponge:
        for price in range(1, cost + 1):
            costs |= {("private_query", *query): price for query in sponge.possible_queries(price)}
    else:
        for length, bits in product(range(cost * sponge.rate), range(1, cost * sponge.rate + 1)):
            for message in product("01", repeat=length):
                costs["private", "".join(message), bits] = sponge.calls(length, bits)

    def value(questions, answers, chances, left):
        best = earnings(chances)
        for question in (question for question, price in costs.items() if price <= left):
            longer, rest = (*questions, question), left - costs[question]
            cases = views(sponge, tuple(games), cost, longer)[answers].items()
            best = max(best, sum(value(longer, *case, rest) for case in cases))
        return best

    return value((), (), [[1, 0] for _ in games], cost)

"""A user's program for release 0.5.0. `own_code.txt` is what it printed there."""

from dataclasses import dataclass
from fractions import Fraction

import sponge_q as sq
from sponge_q.simulators import quantum


@dataclass(frozen=True)
class Twice(sq.Construction):
    rate: int = 1
    capacity: int = 128

    def real_answer(self, primitive, block):
        return primitive(block, primitive(block, 0)[1])[1]

    def ideal_answer(self, oracle, block):
        return oracle.value(block, self.inner_count)

    def query_cost(self, block):
        return 2

    def possible_queries(self, cost):
        return [(0,), (1,)] if cost == 2 else []


class Function(sq.Simulator):
    def answer(self, state):
        return 0, self.coins.below(self.construction.inner_count, ("inner", state))


class Following(Function):
    def answer(self, state):
        block, inner = self.construction.split(state)
        if self.graph.answers.get(self.construction.join(block, 0)) == inner:
            return 0, self.construction.ideal_answer(self.random_oracle, block)
        return super().answer(state)


class Wary(quantum.S4):
    """Uses all three hooks, and all that a call shows."""

    def measures(self, call):
        return call.interface, len(call.database) > 2

    def outer_entry(self, call, read):
        if call.state in call.database.values():
            return sq.OuterEntry(self.sponge.join(read(sq.RandomOracleEntry("1", 0)), 0))
        return super().outer_entry(call, read)

    def finds(self, call, inner):
        return inner is not None and inner in call.graph.rooted


def by_hand(oracles):
    return oracles.construction.real_answer(oracles.primitive, 1) == oracles.private_query(1)


def two_blocks(oracles):
    outer, inner = oracles.public(1, 0)
    return oracles.private_blocks([1, 1]) == [oracles.public(outer ^ 1, inner)[0]]


def one_block(oracles):
    return oracles.private_blocks([1]) == [oracles.public(1, 0)[0]]


def show(name, estimate):
    formula = estimate.formula
    print(name, estimate.obtained, estimate, type(formula).__name__, formula)


bound = sq.Bound("q^2/2^c", lambda at: Fraction(at.cost**2, at.construction.inner_count))
games = sq.Game(1, "real", Function), sq.Game(2, "ideal", Following)
twice = sq.Proof(name="twice", construction=Twice(), games=games, hops=(), total=bound)
for capacity, options in [(2, {}), (128, {}), (2, {"method": "sample", "trials": 200, "seed": 1})]:
    report = sq.run_games(by_hand, Twice(capacity=capacity), proof=twice, **options)
    show("twice", report.games[2].accept)
print(sq.optimal_advantage(Twice(), cost=2, proof=twice).distinguisher)

wary = sq.load_proof("quantum").with_simulators({4: Wary, 5: Wary}, name="wary")
for capacity, options in [(1, {}), (64, {}), (2, {"method": "sample", "trials": 50, "seed": 1})]:
    report = sq.run_games(one_block, sq.Sponge(1, capacity), proof=wary, games=[4, 5], **options)
    show("wary", report.games[4].bad)
    show("wary", report.games[5].accept)

for sponge in (sq.Sponge(1, 2), sq.Sponge(1, 256), sq.Sponge(1088, 512)):
    report = sq.run_games(two_blocks, sponge, games=[1, 5], method="symbolic")
    show("two blocks", report.advantage(1, 5))
    formula = report.games[5].bad.formula
    print(formula.expression, formula.leading_term, formula.latex(), formula.at(4))
    print(formula.numerator, formula.denominator)

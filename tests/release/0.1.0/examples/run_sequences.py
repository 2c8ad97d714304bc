"""Run the classical, the quantum and the permutation sequence with built-in attacks."""

import sponge_q as sq

classical = sq.run_games("birthday-search", sq.Sponge(rate=1, capacity=4), params={"queries": 2})
print(classical, end="\n\n")

quantum = sq.run_games("unquery", sq.Sponge(rate=1, capacity=2))
print(quantum, end="\n\n")

permutation = sq.run_games(
    "birthday-search",
    sq.Sponge(rate=8, capacity=8),
    params={"queries": 16},
    proof="permutation",
    trials=1000,
    seed=1,
)
print(permutation, end="\n\n")

hop = classical.hop(5, 6)
print(f"Classical hop 5-6 is tight: advantage {hop.advantage.value}, bound {hop.bound.value}")

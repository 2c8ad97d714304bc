"""Write a quantum attack, as one circuit or as plain Python. Run this file, or:

sponge-q run examples/quantum_attack.py:unquery --capacity 2
sponge-q run examples/quantum_attack.py:until_zero --proof quantum --capacity 1 --param tries=2
"""

import sponge_q as sq


@sq.family(sq.Sponge(rate=1, capacity=3))
def unquery(sponge: sq.Sponge) -> sq.CircuitDistinguisher:
    """Query all inputs at once, query again, and test that the superposition came back."""
    x, y = sq.StateRegister("x", sponge), sq.StateRegister("y", sponge)
    query = sq.public_query(x, y)
    circuit = sq.in_order(x.hadamard(), query, query, x.hadamard(), (x + y).measure("all"))
    return sq.CircuitDistinguisher(circuit, accept=lambda m: m["all"] == 0)


def until_zero(oracles: sq.Oracles, tries: int = 2) -> bool:
    """Test all inputs for an inner answer of 0, reflecting after each miss. Then check the hit."""
    sponge = oracles.sponge
    x, y = sq.StateRegister("x", sponge), sq.StateRegister("y", sponge)
    hit, query = sq.QubitRegister("hit", 1), sq.public_query(x, y)
    oracles.run(x.hadamard())
    for _ in range(tries):
        if oracles.run(query, y.inner.compare(0, hit), query, hit.measure())["hit"]:
            state = oracles.run(x.measure())["x"]
            return oracles.public(*sponge.split(state))[1] == 0
        oracles.run(x.reflect())
    return False


if __name__ == "__main__":
    print(sq.run_games(unquery, sq.Sponge(rate=1, capacity=2), games=(2, 3)), end="\n\n")
    print(sq.run_games(until_zero, sq.Sponge(rate=1, capacity=1), proof="quantum", games=(2, 3)))

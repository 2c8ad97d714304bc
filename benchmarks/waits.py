"""Work on words that kept people waiting. `python waits.py NAME` prints its time and its result.

It uses only the API of release 0.5.0, so that `release.py` can run it there too.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial

import sponge_q as sq

SHA3_256 = sq.Sponge(1088, 512, "pad10*1")


def birthday(oracles: sq.Oracles, queries: int) -> bool:
    inners: list[int] = []
    while len(inners) < queries:
        _, inner = oracles.public(len(inners), 0)
        if inner in inners:
            return True
        inners.append(inner)
    return False


def parity(oracles: sq.Oracles) -> bool:
    """Nine queries. After four even answers and an odd one, the rest ask for that bit's sign."""
    odd = [oracles.public(0, inner)[1] & 1 != 0 for inner in (1, 2, 3, 4)]
    idle = range(100, 105)
    if not any(odd):
        x, y = (sq.StateRegister(name, SHA3_256) for name in "xy")
        high, low, query = y[:-1], y[-1:], sq.public_query(x, y)
        if oracles.run(high.hadamard(), query, low.measure("low"))["low"]:
            oracles.run(low.hadamard(), query, query, query, query)
            return True
        idle = idle[:-1]
    for inner in idle:
        oracles.public(0, inner)
    return False


def games(attack: object, sponge: sq.Sponge = SHA3_256, **options: object) -> list[str]:
    """The middle of each number, times N, to four digits."""
    options = {"games": [3], "method": "symbolic", "jobs": 1, **options}
    results = sq.run_games(attack, sponge, **options).games.values()
    numbers = [number for game in results for number in (game.accept, game.bad)]
    return [f"{float(number.value * 2**sponge.capacity):.4g}" for number in numbers]


def findings(proof: str) -> list[str]:
    """0.5.0 proves nothing for every q, and calls such a claim not refuted."""
    return [
        f"{one.claim}: {'not refuted' if getattr(one, 'every_cost', False) else one.result}"
        for one in sq.audit(proof, jobs=1).findings
    ]


def recovery(targets: int, iterations: int, *sponge: sq.Sponge, **options: object) -> list[str]:
    params = {"targets": targets, "iterations": iterations}
    return games("state-recovery", *sponge, params=params, **options)


def collisions(proof: str, queries: int) -> list[str]:
    return games(birthday, proof=proof, params={"queries": queries})


WORK: dict[str, Callable[[], list[str]]] = {
    "parity": partial(games, parity, proof="quantum"),
    "quantum-birthday": partial(collisions, "quantum", 32),
    "classical-birthday": partial(collisions, "classical", 100),
    "state-recovery": partial(recovery, 7, 31),
    "cost-2251": partial(recovery, 150, 750, sq.Sponge(128, 64), games=[3, 4]),
    "audit-quantum": partial(findings, "quantum"),
    "audit-classical": partial(findings, "classical"),
    "audit-classical-repaired": partial(findings, "classical-repaired"),
}

if __name__ == "__main__":
    name, *queries = sys.argv[1:]
    work = partial(collisions, name, int(*queries)) if queries else WORK[name]
    sq.run_games("grover", SHA3_256, games=[3])  # It loads the libraries and the kernels.
    start = time.process_time()
    result = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(json.dumps({"seconds": time.process_time() - start, "GiB": peak, "result": result}))

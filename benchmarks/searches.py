"""The symbolic method and the searches, by size."""

from functools import partial

import sponge_q as sq
from benchmarks.timing import seconds
from sponge_q.common.progress import no_progress
from sponge_q.search.classical.optimal import ADVANTAGE
from sponge_q.search.classical.search import Search
from sponge_q.simulators.feistel import Feistel
from tests.reference import classical_cases

LARGE = sq.Sponge(rate=1, capacity=256)


def optimal(cost: int) -> None:
    """Cost 5 is too slow for the tests, so the manual's claim about it is checked here."""
    bertoni = sq.THEOREMS["bertoni-function"].value(sq.Setting(sponge=LARGE, cost=cost))
    assert sq.optimal_advantage(LARGE, cost=cost).value == bertoni


def repaired_hop(is_tracked: bool) -> None:
    search, games = (
        Search(LARGE, sq.Limits(), no_progress),
        sq.load_proof("classical-repaired").games[2:4],
    )
    search.replayed.update([] if is_tracked else [game.public for game in games])
    search.best(games, [ADVANTAGE], 3)


def main() -> None:
    symbolic = partial(sq.run_games, sponge=LARGE, method="symbolic")
    works = {
        "symbolic, two_blocks": partial(symbolic, classical_cases.two_blocks),
        "symbolic, private_only": partial(symbolic, classical_cases.private_only),
        "symbolic, birthday-search of 10": partial(
            symbolic, "birthday-search", params={"queries": 10}
        ),
        **{f"optimum at cost {cost}": partial(optimal, cost=cost) for cost in (3, 4, 5)},
        **{
            f"optimum at r = 1088 and cost {cost}, {padding}": partial(
                sq.optimal_advantage, sq.Sponge(1088, 512, padding), cost=cost
            )
            for cost, padding in ((3, "pad10*"), (3, "pad10*1"), (4, "pad10*"))
        },
        **{
            f"optimum of {name} at cost 4": partial(
                sq.optimal_advantage, sq.load_proof(name).construction, cost=4, proof=name
            )
            for name in ("merkle-damgard", "merkle-damgard-chopped")
        },
        "optimum of three Feistel rounds at cost 9": partial(
            sq.optimal_advantage, Feistel(), cost=9
        ),
        "optimum of four Feistel rounds at cost 16": partial(
            sq.optimal_advantage, Feistel(rounds=4), cost=16
        ),
        "symbolic, sum-of-permutations of 16": partial(
            sq.run_games, "sum-of-permutations", params={"queries": 16}
        ),
        "quantum search, two queries": partial(sq.search_quantum, sq.Sponge(1, 1), queries=2),
    }
    for name, work in works.items():
        print(f"{name}: {seconds(work):.1f} s", flush=True)
    repaired_hop(is_tracked=True)  # To warm up.
    tracked, replayed = (seconds(partial(repaired_hop, one)) for one in (True, False))
    print(
        f"a tracked simulator at cost 3: {replayed / tracked:.1f} times as fast as a replayed one"
    )

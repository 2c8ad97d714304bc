"""The classical games at the sizes of SHA3-256."""

from functools import partial

import sponge_q as sq
from benchmarks.timing import seconds

SHA3_256 = sq.Sponge(1088, 512, "pad10*1")
# Each costs 12 at most. `saturation` costs 2^c.
ATTACKS = {
    "birthday": {"queries": 6},
    "birthday-search": {"queries": 12},
    "consistency": {"message": "1" * 5 * SHA3_256.rate},
    "control": {},
    "end-first": {},
    "guess-supernode": {"guesses": 9},
    "inverse-first": {"inverses": 6, "queries": 6},
    "return-to-root": {"queries": 7},
    "squeezing": {"blocks": 6},
}


def measure(name: str, params: dict[str, object]) -> None:
    reports = []
    run = partial(sq.run_games, name, SHA3_256, params=params, method="symbolic")
    took = seconds(lambda: reports.append(run()))
    how = "exact" if reports[0].total.advantage.exact else "enclosed"
    print(f"{name} at cost {reports[0].cost}: {took:.1f} s, {how}", flush=True)


def main() -> None:
    sq.run_games("control", SHA3_256)
    for name, params in ATTACKS.items():
        measure(name, params)
    measure("guess-supernode", {})
    measure("birthday-search", {"queries": 100})

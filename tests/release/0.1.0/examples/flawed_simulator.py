"""Put a mistake into the paper's simulator, and find the attack that sees it. Run this file, or:

sponge-q run consistency --proof examples/flawed_simulator.py:PROOF --param message=111
"""

import sponge_q as sq
from sponge_q.simulators.classical import I6, S4


class ShortMemory(S4):
    """Follows H on paths of up to three blocks only."""

    def rooted_outer(self, state: int) -> int:
        if len(self.graph.walk_to(state)) > 3:
            return self.uniform_outer(state)
        return super().rooted_outer(state)


PROOF = sq.load_proof("classical").with_simulators(
    {4: ShortMemory, 5: ShortMemory, 6: sq.compose(ShortMemory, I6)}, name="short-memory"
)

if __name__ == "__main__":
    for message in ("1", "11", "111"):
        report = sq.run_games(
            "consistency",
            sq.Sponge(rate=1, capacity=32),
            params={"message": message},
            proof=PROOF,
            games=(4, 5),
        )
        print(f"message {message}: hop 4-5: {report.hop(4, 5).verdict}")
    print(report)

"""Simulators with one mistake each, for teaching, in the paper's sequences with its claims.

Each attack below always accepts in Game 1. In Game 5:

- `consistency` accepts `flawed-ignores-h` and `flawed-short-path` with about 2^-r;
- `squeezing` accepts `flawed-one-block` with about 2^-(r (blocks - 1));
- `idle` accepts `flawed-measures-query` with 2^-(r+c).
"""

from sponge_q import Call, Proof, compose
from . import classical, quantum
from .classical_proof import CLASSICAL
from .quantum_proof import QUANTUM


class IgnoresH(classical.S4):
    """Draws every outer answer itself."""

    def rooted_outer(self, state: int) -> int:
        return self.uniform_outer(state)


class ShortPath(classical.S4):
    """Leaves the input's own block off the path, as the paper's SpPath does if read literally."""

    def rooted_outer(self, state: int) -> int:
        *earlier, _ = self.graph.walk_to(state)
        if earlier and (path := self.graph.path_to(earlier[-1])).output_index is not None:
            return self.random_oracle.block(path)
        return self.uniform_outer(state)


class OneBlock(classical.S4):
    """Serves the first output block only, as the paper's simulator does."""

    def rooted_outer(self, state: int) -> int:
        if self.graph.path_to(state).output_index == 0:
            return super().rooted_outer(state)
        return self.uniform_outer(state)


class MeasuresQuery(quantum.S4):
    """Reads the input, as a classical simulator would."""

    def measures(self, call: Call) -> int:
        return call.state


def _classical(name: str, flawed: type[classical.S4], mistake: str, attack: str) -> Proof:
    return CLASSICAL.with_simulators(
        {4: flawed, 5: flawed, 6: compose(flawed, classical.I6)},
        name=name,
        description=f"For teaching: the simulator {mistake}. Try {attack}.",
    )


IGNORES_H = _classical("flawed-ignores-h", IgnoresH, "never asks H", "consistency")
SHORT_PATH = _classical(
    "flawed-short-path", ShortPath, "takes paths one block short", "consistency"
)
ONE_BLOCK = _classical("flawed-one-block", OneBlock, "serves one output block only", "squeezing")
MEASURES_QUERY = QUANTUM.with_simulators(
    {4: MeasuresQuery, 5: MeasuresQuery},
    name="flawed-measures-query",
    description="For teaching: the simulator measures the query. Try idle.",
)

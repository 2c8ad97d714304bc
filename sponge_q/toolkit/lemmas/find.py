"""Every bound that the paper gives on P[Find], for a uniform function with N outputs."""

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits
from sponge_q.oracles.relations import COLLISION, Relation, preimage
from sponge_q.toolkit.oracles.quantum import CPO, QuantumOracle
from sponge_q.toolkit.running import check_oracle, run
from .check import Check, check

PREIMAGE = preimage(0)
EITHER = COLLISION | PREIMAGE


class _Bound(NamedTuple):
    relation: Relation
    formula: str
    value: Callable[[int, int], float]
    in_range: Callable[[int, int], bool] = lambda q, n: q < n


def _appendix(q: int, n: int) -> float:
    """The last display of the second proof, with b(s) = s. The paper leaves it as a sum."""
    root = sqrt(n - q)
    steps = (
        5 * i * (i - 1) / 2 / (sqrt(n) * root) + 2 * sqrt(i / n) + i**1.5 / (n * root)
        for i in range(1, q + 1)
    )
    return sum(step**2 for step in steps)


def _collision(q: int, n: int) -> float:
    return 2 * q**2 / n + 4 * q**3 * sqrt(q) / (n * sqrt(n - q)) + 5 * q**5 / (n * (n - q))


def _preimage(q: int, n: int) -> float:
    return 9 * q / n + 30 * q**2 / (n * sqrt(n - 1)) + 25 * q**3 / (n * (n - 1))


_BOUNDS = {
    "lemma": _Bound(EITHER, "296 q^2/N", lambda q, n: 296 * q**2 / n),
    "appendix": _Bound(EITHER, "the sum of the second proof", _appendix),
    # The paper says q in O(N^(1/3)); the constant 1 is ours, as in the quantum games.
    "theorem": _Bound(
        EITHER, "7 q(q+1)/N", lambda q, n: 7 * q * (q + 1) / n, lambda q, n: q**3 <= n
    ),
    "collision": _Bound(COLLISION, "2 q^2/N + 4 q^3.5/(N sqrt(N-q)) + 5 q^5/(N (N-q))", _collision),
    "preimage": _Bound(PREIMAGE, "9 q/N + 30 q^2/(N sqrt(N-1)) + 25 q^3/(N (N-1))", _preimage),
}


def find_bounds(
    adversary: CircuitDistinguisher, oracle: QuantumOracle, *, limits: Limits | None = None
) -> dict[str, Check]:
    """Puncture `oracle` on collisions, on preimages of 0 and on both, and check each bound.

    The oracle is uniform, with N outputs. The five checks, by their keys:

    - "lemma", for a collision or a preimage of 0: 296 q^2/N.
    - "appendix", for the same: the sum over i = 1..q of (5i(i-1)/(2 sqrt(N(N-q))) + 2 sqrt(i/N) +
      i^(3/2)/(N sqrt(N-q)))^2. The paper gives no closed form for it.
    - "theorem", for the same: 7q(q+1)/N, which the sponge theorem uses.
    - "collision": 2q^2/N + 4q^(7/2)/(N sqrt(N-q)) + 5q^5/(N(N-q)).
    - "preimage", of 0: 9q/N + 30q^2/(N sqrt(N-1)) + 25q^3/(N(N-1)).

    "theorem" is in range for q^3 <= N, and the others for q < N. These ranges are ours.
    """
    check_oracle(oracle)
    if not oracle.distribution.is_uniform or oracle.relations or isinstance(oracle, CPO):
        raise InputError(
            f"the Find bounds are for a uniform function that is not punctured yet, not {oracle}; "
            "use run for its P[Find]"
        )
    outcomes = {
        relation: run(adversary, oracle.punctured(relation), limits=limits)
        for relation in (EITHER, COLLISION, PREIMAGE)
    }
    checks = {}
    for name, bound in _BOUNDS.items():
        outcome = outcomes[bound.relation]
        size = outcome.queries, oracle.distribution.outputs.size
        try:
            value = bound.value(*size)
        except (ValueError, ZeroDivisionError):  # It divides by the root of N - q.
            value = None
        claim = f"P[Find {bound.relation}] <= {bound.formula}"
        in_range = bound.in_range(*size)
        checks[name] = check(claim, outcome.find.value, value, outcome, in_range=in_range)
    return checks

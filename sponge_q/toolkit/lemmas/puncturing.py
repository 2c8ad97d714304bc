"""The paper's lemmas on two punctured oracles, checked for one adversary."""

from math import sqrt

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.limits import Limits
from sponge_q.oracles.relations import Relation
from sponge_q.reports.estimate import FLOAT_TOLERANCE, Estimate, exactly
from sponge_q.toolkit.oracles.quantum import QuantumOracle
from sponge_q.toolkit.running import Outcome, check_oracle, run
from .check import Check, Premise, check


def one_way_to_hiding(
    adversary: CircuitDistinguisher,
    oracle: QuantumOracle,
    relation: Relation,
    *,
    limits: Limits | None = None,
) -> tuple[Check, Check]:
    """Both inequalities between `oracle`, which may be punctured on R1, and it with R2 as well.

    As in the theorem's proof, R2 is measured apart from R1, and Find 2 is that measurement's.
    """
    check_oracle(oracle)
    second = run(adversary, oracle.punctured(relation), limits=limits)
    first = run(adversary, oracle, limits=limits)
    depth, find = max(first.depth, second.depth), second.find_by_relation[-1].value
    bound, formula = sqrt((depth + 1) * find), "sqrt((d+1) P[Find 2])"
    before, after = float(first.accept), float(second.accept)
    root_distance = abs(sqrt(before) - sqrt(after))
    return (
        check(f"|P1 - P2| <= {formula}", abs(before - after), bound, first, second),
        check(f"|sqrt(P1) - sqrt(P2)| <= {formula}", root_distance, bound, first, second),
    )


def almost_identical(
    adversary: CircuitDistinguisher,
    first: QuantumOracle,
    second: QuantumOracle,
    *,
    limits: Limits | None = None,
) -> Check:
    """The lemma on almost identical oracles, with its premise: they agree given no Find."""
    check_oracle(second)
    one, two = (run(adversary, oracle, limits=limits) for oracle in (first, second))
    left, right = _accept_given_no_find(one), _accept_given_no_find(two)
    premise = Premise(
        statement="P1[accept | no Find 1] = P2[accept | no Find 2]",
        left=left,
        right=right,
        holds=bool(left and right and abs(float(left) - float(right)) <= FLOAT_TOLERANCE),
    )
    return check(
        "|P1 - P2| <= 2 P[Find 1] + 2 P[Find 2]",
        abs(float(one.accept) - float(two.accept)),
        2 * (one.find.value + two.find.value),
        one,
        two,
        premises=(premise,),
    )


def _accept_given_no_find(outcome: Outcome) -> Estimate | None:
    if outcome.no_find.value <= FLOAT_TOLERANCE:
        return None
    return exactly(outcome.accept_without_find.value / outcome.no_find.value)

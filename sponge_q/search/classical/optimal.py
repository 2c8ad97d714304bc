"""`optimal_advantage`, and how its result prints."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.base import Construction, check_construction
from sponge_q.construction.records import description_of
from sponge_q.games.proof import Proof, check_fits, pair_of
from sponge_q.plugins.loading import proof_for
from sponge_q.reports.estimate import Estimate, format_estimate
from sponge_q.reports.numbers import printable_number
from sponge_q.reports.render import filled, under
from .goals import Goal
from .primitive_search import search_for
from .queries import FoundAttack
from .strategy import Strategy

ADVANTAGE = Goal(accepting=(1, 1, -1, -1))


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum:
    """The best advantage of any classical distinguisher of at most this cost.

    Attributes:
        assumptions: what the value rests on that could not be checked; mostly nothing.
        error: 0 where `value` is exact. At a wide rate or with wide parts, the optimum and the
            advantage of `distinguisher` both lie within this of it.
        scope: the attacks that the search ranged over, in words.
    """

    sponge: Construction
    games: tuple[int, int]
    cost: int
    value: Fraction
    distinguisher: Strategy | FoundAttack
    assumptions: tuple[str, ...] = ()
    error: Fraction = Fraction(0)
    scope: str = ""

    def __post_init__(self) -> None:
        for name in ("value", "error"):
            object.__setattr__(self, name, printable_number(getattr(self, name)))

    def __repr__(self) -> str:
        ends = max(self.value - self.error, Fraction(0)), self.value + self.error
        value = format_estimate(Estimate(self.value, *ends, exact=not self.error))
        how = "enclosed" if self.error else "exact"
        return (
            f"Games {self.games[0]} and {self.games[1]} at {description_of(self.sponge)}"
            f"\nbest advantage at cost {self.cost}: {value}, {how}"
            + under(self.assumptions)
            + "".join(f"\n{filled(text)}" for text in (*self.assumptions, self.scope))
            + f"\n\n{self.distinguisher}"
        )


def optimal_advantage(
    sponge: Construction,
    *,
    cost: int,
    games: Iterable[int] | None = None,
    proof: str | Proof | None = None,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """The best adaptive classical distinguisher between two games, by exhaustive search.

    On states, it runs your own simulators, private interfaces and constructions on opaque values:

    - A simulator that keeps only `SpongeGraph`s, H and plain values, and does not iterate over a
      graph, is searched up to cost 4. Any other gives the same result more slowly, since each state
      is replayed from its whole history.
    - If it XORs inner values, each XOR of the values seen is a possible query, which is slower. The
      strategy then has `follows_xor`, and prints a value such as `a ^ b`.
    - If it computes on them in other ways, it runs on real values, up to capacity 5.
    - If it lets a hash escape, or keeps state between runs, the optimum has `assumptions`.

    From r = 14 on, the strategy is an `XorStrategy`. That needs a built-in padding and private
    interface. A simulator is then refused if it treats some outer part apart, or if its answers
    within the cost depend on which of two equally short walks comes first.

    Over named primitives with a part wider than 8 bits, a query's parts range over the XORs of the
    values seen so far, of constants and of fresh values. If a run draws k words of at least n bits,
    `error` is a small multiple of 2^(k-n): the chance that one is an XOR of those before it.

    - The code may only compare, XOR and slice wide values. Beside wide parts, a query may have
      narrow ones, but a random value may not be narrow.
    - A private query must make a fixed number of calls. A part that repeats does so at most as
      often as the cost.

    Args:
        games: two numbers; by default the proof's first and last. The strategy accepts the first.
        proof: a classical one. By default the paper's, or over named primitives real against ideal.

    Raises:
        LimitError: the search is too large. It grows with the cost, and not with the capacity.
            From r = 14 on it does not grow with the rate either, if the simulators only XOR and
            compare outer parts.
    """
    check_construction("sponge", sponge)
    cost, proof = whole_number("cost", cost, 0), proof_for(proof, False, sponge)
    if proof.is_quantum:
        raise InputError(f"the {proof.name} games are quantum; use search_quantum")
    check_fits(proof, sponge)
    pair = pair_of(proof, games)
    search = search_for(proof, sponge, checked_limits(limits), progress or no_progress)
    (best,) = search.best(pair, [ADVANTAGE], cost)
    return Optimum(
        sponge=sponge,
        games=(pair[0].number, pair[1].number),
        cost=cost,
        value=best.value,
        distinguisher=best.strategy,
        assumptions=best.assumptions,
        error=best.error,
        scope=best.scope,
    )

"""Proving a claim for every distinguisher, every q and every size, and saying how."""

from typing import Any, NamedTuple

from sponge_q.bounds.counting import Role, bad_answers
from sponge_q.bounds.formulas import formula_of, is_at_least, size_symbols
from sponge_q.bounds.relation_bounds import FUNCTION_STEP, share_of, sum_of_shares, symbol
from sponge_q.bounds.values import size_fields
from sponge_q.common.errors import InputError
from sponge_q.common.libraries import sympy
from sponge_q.construction.base import Construction
from sponge_q.games.game import Game, private_of
from sponge_q.games.proof import Proof, games_of
from sponge_q.reports.formula import as_text
from .claims import Claim
from .premises import GameStructure, structure_of

CORRECTNESS = 'the paper\'s theorem "Correctness of CFO"'
HIDING = 'the paper\'s theorem "Compressed oracle O2H"'


class _Derived(NamedTuple):
    """A bound that holds, and why."""

    formula: Any
    argument: str


def argument_for(claim: Claim, proof: Proof, construction: Construction) -> str:
    """It is empty unless the claim follows."""
    games = games_of(proof, claim.games)
    structures: list[Any] = [proof.is_quantum and structure_of(g, construction) for g in games]
    if not claim.is_claimed or not all(structures):
        return ""
    event = sympy.Integer(0)
    if claim.kind == "event":
        derived = _find(structures[0])
    elif private_of(games[0]) != private_of(games[1]) or any(one.has_code for one in structures):
        return ""
    elif not any(one.patterns for one in structures):
        return (
            "The games differ at most in which functions are compressed. Nothing is punctured and "
            f"no simulator looks at a database, so by {CORRECTNESS} they accept equally often."
        )
    elif claim.kind == "equal" or all(one.patterns for one in structures):
        return ""
    else:
        step = 1 if structures[1].patterns else -1
        is_measured = claim.bound.event_in == games[::step][1].number
        event = symbol("P") if is_measured else event
        plain, punctured = structures[::step]
        derived = _hiding(games[::step][1], plain, punctured, is_measured)
    claimed = formula_of(claim.bound, construction, event) if derived else None
    if derived is None or claimed is None or not is_at_least(claimed, derived.formula):
        return ""
    held = [name for name in size_fields(construction) if name not in size_symbols(construction)]
    fields = "".join(f" It takes {name} = {getattr(construction, name)}." for name in held)
    return f"{derived.argument} The claim is the formula {as_text(claimed)}, never less.{fields}"


def _find(game: GameStructure) -> _Derived | None:
    if not game.patterns:
        return _Derived(sympy.Integer(0), "Nothing is punctured, so P[Find] is 0.")
    try:
        shares = bad_answers(game.patterns, game.databases)
    except (InputError, KeyError):  # The pattern does not fit these widths at every size.
        return None
    if isinstance(shares, Role):
        return None
    values = {width: 2**width for share in shares for width in share.fixed}
    share, total = share_of(shares, values), FUNCTION_STEP * sum_of_shares(shares, values)
    listed = " or ".join(f"{one.name} in {', '.join(one.names)}" for one in game.patterns)
    return _Derived(
        total,
        f"Find is {listed}. Only compressed queries change a database, and there are at most q. "
        f"Beside t entries, at most the share {as_text(share)} of a new entry's answers is bad. A "
        f"query moves at most {FUNCTION_STEP} times that weight into the relation, by the lemma in "
        f"the manual. The sum over t < q gives P[Find] <= {as_text(total)}.",
    )


def _hiding(
    game: Game, plain: GameStructure, punctured: GameStructure, is_measured: bool
) -> _Derived | None:
    """`game` is the punctured one. A measured bound reads its P[Find], which is written P."""
    is_alike = plain.databases.keys() == punctured.databases.keys()
    argument = (
        f"Game {game.number} adds a puncture to the other game"
        + f", once {CORRECTNESS} has compressed the same functions" * (not is_alike)
        + f". No simulator looks at a database, and the depth is at most q. So by {HIDING}, the "
        f"advantage is at most sqrt((q + 1) P), where P is P[Find in {game.number}]."
    )
    find = _Derived(symbol("P"), "") if is_measured else _find(punctured)
    if find is None:
        return None
    return _Derived(
        sympy.sqrt((symbol("q") + 1) * find.formula), f"{argument} {find.argument}".strip()
    )

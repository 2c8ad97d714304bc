"""A repair of the classical proof. Each hop is an equality, or is identical until Bad.

The paper's hop 4-5 drops the private interface's calls in one step, though a distinguisher can
guess a supernode that only they have reached. Here such a guess sets Bad, and the calls stay until
no answer depends on them.
"""

from collections.abc import Sequence

from sponge_q import Coins, Game, Hop, PrivateSide, Proof, Sponge, SpongeGraph
from .classical import I6, S3, S4, RandomFunction
from .classical_proof import CLASSICAL, ZERO, _hop, _times_f


class Watching(S3):
    """It also sets Bad when a public input is rooted only by calls that were private."""

    def __init__(self, sponge: Sponge, coins: Coins) -> None:
        super().__init__(sponge, coins)
        self.public_graph = SpongeGraph(sponge)

    def query_from(self, interface: str, state: int) -> int:
        if interface == "private":
            return self.query(state)
        if state not in self.public_graph.answers:
            if self.graph.is_rooted(state) and not self.public_graph.is_rooted(state):
                self.bad = True
            self.public_graph.add_edge(state, self.public_answer(state))
        return self.public_graph.answers[state]

    def public_answer(self, state: int) -> int:
        return self.query(state)


class ByPath(Watching):
    """Takes each rooted outer answer from H, at the input's path."""

    def rooted_outer(self, state: int) -> int:
        return self.random_oracle.block(self.graph.path_to(state))


class Blind(ByPath):
    """Gives no public outer answer that depends on a private call."""

    def public_answer(self, state: int) -> int:
        was_rooted = self.graph.is_rooted(state)
        outer, inner = self.sponge.split(self.query(state))
        if self.public_graph.is_rooted(state) and not self.public_graph.saturated:
            outer = self.random_oracle.block(self.public_graph.path_to(state))
        elif was_rooted:
            outer = self.outer_outside(frozenset(), ("public outer", state))
        return self.sponge.join(outer, inner)


class Redrawing(S4):
    """Draws again once it has set Bad, and so answers as I6 does."""

    def rooted_inner(self, state: int) -> int:
        inner = super().rooted_inner(state)
        return self.fresh_inner(state) if inner in self.graph.rooted_or_outgoing else inner


def relay(game: PrivateSide, blocks: Sequence[int], output_blocks: int) -> Sequence[int]:
    """Makes the sponge's calls, and answers from H."""
    game.real(blocks, output_blocks)
    return game.ideal(blocks, output_blocks)  # type: ignore[no-any-return]


REPAIRED = Proof(
    name="classical-repaired",
    description="A repair of the classical games, from the real world to the paper's I6.",
    games=(
        Game(1, "sponge", RandomFunction),
        Game(2, "sponge", Watching),
        Game(3, "sponge", ByPath),
        Game(4, relay, ByPath),
        Game(5, relay, Blind),
        Game(6, "random oracle", S4),
        Game(7, "random oracle", Redrawing),
        Game(8, "random oracle", I6),
    ),
    hops=(
        Hop((1, 2), ZERO, closed_form=ZERO),
        Hop((2, 3), ZERO, closed_form=ZERO),
        _hop((3, 4), 1, bad_in=3, equal=True),
        _hop((4, 5), 1, bad_in=4, equal=True),
        Hop((5, 6), ZERO, closed_form=ZERO),
        _hop((6, 7), 1, bad_in=6, equal=True),
        Hop((7, 8), ZERO, closed_form=ZERO),
    ),
    total=_times_f(3),
    event_games=(3, 4, 6),
    event_bounds=(_times_f(1),),
    notes=CLASSICAL.notes,
)

"""The oracles of a run on words, over named primitives."""

from collections.abc import Iterator

from sponge_q.construction.base import Construction
from sponge_q.construction.primitives import Parts, input_widths, split
from sponge_q.construction.scheme import IDEAL, PRIVATE
from sponge_q.engines.classical.primitive_oracles import PrimitiveOracles
from sponge_q.games.game import Game
from sponge_q.games.primitive_simulator import PrimitiveSimulator
from sponge_q.oracles.coins import NOTHING
from .coins import WordCoins


class _AnyParts(PrimitiveSimulator):
    """Marks the games that draw every answer anew. Their branches hold those of any game."""


ANY_PARTS = Game(1, "real", _AnyParts), Game(2, "ideal", _AnyParts)


class PrimitivesOnWords(PrimitiveOracles):
    """It has the members of `OraclesOnWords` that a `BranchPlayer` reads."""

    def __init__(
        self, game: Game, construction: Construction, coins: WordCoins, limit: int
    ) -> None:
        super().__init__(game, construction, coins, limit)
        self._words, self._sent, self.most_taken = coins, list[int](), 0

    @property
    def asked_private(self) -> bool:
        return PRIVATE in self._asked

    def plain_parts(self) -> Iterator[int]:
        return (part for part in self._sent if type(part) is int)

    def _call(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        declared = self._scheme.ideal if name == IDEAL else self._scheme.primitives[name]
        decider = self._words.decider
        self._sent += query
        for part, bits in zip(query, input_widths(declared, len(query)), strict=True):
            decider.notice(part, decider.slicing.of_width(bits))
        if self._kind is _AnyParts:
            return split(self._words.parts(declared.outputs, NOTHING, ()), declared.outputs)
        return super()._call(name, is_inverse, query)

"""The simulators that the engines may take shortcuts with, recognised by the text of their code.

The tests hold each shortcut against the plain way for exactly these texts. A class that was edited,
patched or extended is not recognised, whatever its name or place, and is played call by call.
"""

import hashlib
from abc import ABC
from functools import lru_cache
from types import CodeType, FunctionType
from typing import cast

from sponge_q.construction.base import Construction
from sponge_q.construction.variants import is_on_bits, overridden
from sponge_q.games.game import Game, private_of
from sponge_q.games.permutation_simulator import PermutationSimulator
from sponge_q.games.primitive_simulator import RandomPrimitives
from sponge_q.games.simulator import Simulator
from sponge_q.user_code.source import names_in, source_of
from sponge_q.user_code.survey import BOOKKEEPING

# The answers of these classes, in any composition, depend on the edges and H alone, and treat all
# inner values but 0 alike. After editing one, check that this still holds and renew its digest.
NAMES = {
    "1b499810b9e124408152efea": "RandomFunction",
    "dc9cc2482f98a90e776f80dd": "S2",
    "a2b337d5ceb42f015da6f536": "S3",
    "3051cb36225961195d5875e3": "S4",
    "97973afdc23dfb310628a3c2": "I6",
    "a70efbbe9ef03b1254d46c19": "RandomPermutation",
    "e7c6268e8c29082ebdadc26d": "Bertoni",
    "c525bedec565d5e6710cd025": "IgnoresH",
    "265859e16d9dcab13f975e1d": "ShortPath",
    "dbbead03a6330aa3c408848d": "OneBlock",
}

# The sampler's shortcut holds for these classes with these private interfaces: a new rooted input
# whose inner draw is outside R and U gets that draw and a uniform outer part. If the private
# interface is H, that outer part is H's block wherever the path is a padded message.
SHORTCUT_INTERFACES: dict[object, tuple[str, ...]] = {
    ("RandomFunction",): ("sponge",),
    ("S2",): ("sponge",),
    ("S3", "S2"): ("sponge",),
    ("S4", "S3", "S2"): ("sponge", "random oracle"),
    ("I6", "S4", "S3", "S2"): ("sponge", "random oracle"),
}
# What each does when the inner draw for a rooted input lies in R or U.
ON_COLLISION = {
    ("RandomFunction",): "goes on",
    ("S2",): "goes on",
    ("S3", "S2"): "sets Bad",
    ("S4", "S3", "S2"): "sets Bad",
    ("I6", "S4", "S3", "S2"): "draws again",
    ("RandomPermutation",): "goes on",
}


def on_collision(game: Game) -> str:
    """What the game's simulator does on a collision. It is empty for an unknown simulator."""
    return ON_COLLISION.get(_lineage(cast(type, game.public)), "")  # type: ignore[arg-type]


def never_sets_bad(game: Game) -> bool:
    if game.public is RandomPrimitives:
        return True
    return on_collision(game) in ("goes on", "draws again")


def is_known(kind: object) -> bool:
    return isinstance(kind, type) and None not in _lineage(kind)


def runs_known_code(game: Game) -> bool:
    return is_known(game.public) and isinstance(game.private, str)


def has_shortcut(game: Game, construction: Construction) -> bool:
    """Whether `QuickOracles` may play this game."""
    interfaces = SHORTCUT_INTERFACES.get(_lineage(cast(type, game.public)), ())
    return (
        private_of(game) in interfaces and is_on_bits(construction) and not overridden(construction)
    )


def digest_of(kind: type) -> str | None:
    """A digest of the class's own methods. None if they use globals, defaults or attributes."""
    texts = []
    for name, method in sorted(_defined_by(kind).items()):
        if type(method) is not FunctionType or method.__defaults__ or method.__kwdefaults__:
            return None
        code, cells = method.__code__, method.__closure__ or ()
        uses_global = any(chain[0] in method.__globals__ for chain in names_in(code).chains)
        if uses_global or any(cell.cell_contents is not kind for cell in cells):
            return None
        texts.append((name, _source_of(code)))
    return hashlib.sha256(ascii(texts).encode()).hexdigest()[:24]


def _lineage(kind: type) -> tuple[str | None, ...]:
    bases = (b for b in kind.__mro__ if b not in (Simulator, PermutationSimulator, ABC, object))
    return tuple(NAMES.get(digest_of(base) or "") for base in bases if _defined_by(base))


def _defined_by(kind: type) -> dict[str, object]:
    ignored = BOOKKEEPING | {"plain_beside"}
    return {name: value for name, value in vars(kind).items() if name not in ignored}


@lru_cache(maxsize=256)
def _source_of(code: CodeType) -> str | None:
    return source_of(code)

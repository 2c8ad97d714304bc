"""A Feistel network against a random permutation and its inverse, with the attack on 3 rounds."""

from dataclasses import dataclass
from fractions import Fraction

import sponge_q as sq
from ._on_states import WAYS, FeistelOnStates, SecretRoundsOnStates, also

DIRECTIONS = WAYS
_MOST_ROUNDS = 100_000


@dataclass(frozen=True)
class Feistel(FeistelOnStates):
    """Secret round functions f1, f2, ... on halves of `capacity` bits.

    `rate` is only the room for a round's number on states, and changes no result.
    """

    rate: int = 2
    capacity: int = 128
    rounds: int = 3

    def __post_init__(self) -> None:
        if not isinstance(self.rounds, int) or self.rounds < 1:
            raise sq.InputError("rounds must be a whole number from 1 on")
        if isinstance(self.rate, int) and self.rate > 0:
            object.__setattr__(self, "rate", max(self.rate, (self.rounds - 1).bit_length()))

    def primitives(self) -> dict[str, sq.Function]:
        if self.rounds > _MOST_ROUNDS:
            raise sq.InputError(f"a network has at most {_MOST_ROUNDS:,} rounds")
        function = sq.Function(self.capacity, self.capacity, secret=True)
        return {f"f{number + 1}": function for number in range(self.rounds)}

    def ideal(self) -> sq.Permutation:
        return sq.Permutation((self.capacity, self.capacity))

    @also(FeistelOnStates.real_answer)
    def real_answer(self, calls: sq.Calls, left: int, right: int) -> tuple[int, int]:
        for number in range(self.rounds):
            left, right = right, left ^ calls[f"f{number + 1}"](right)
        return left, right

    def real_inverse(self, calls: sq.Calls, left: int, right: int) -> tuple[int, int]:
        for number in range(self.rounds, 0, -1):
            left, right = right ^ calls[f"f{number}"](left), left
        return left, right


class SecretRounds(SecretRoundsOnStates, sq.PrimitiveSimulator):
    """Random round functions, which are the key."""


def _luby_rackoff(at: sq.Setting) -> Fraction:
    queries, halves = at.cost // at.construction.rounds, at.construction.inner_count
    return Fraction(queries**2, halves) + Fraction(queries**2, halves**2)


_BOUND = sq.Bound("m^2/2^c + m^2/4^c", _luby_rackoff)

FEISTEL = sq.Proof(
    name="feistel",
    description="The claim that a Feistel network resists chosen ciphertexts. It needs 4 rounds.",
    construction=Feistel(),
    games=(sq.Game(1, "real", SecretRounds), sq.Game(2, "ideal", SecretRounds)),
    hops=(sq.Hop((1, 2), _BOUND),),
    total=_BOUND,
    notes=("m = q/rounds counts queries. The bound is Luby and Rackoff's, for four rounds.",),
)


@sq.family(Feistel(), proof="feistel")
def feistel_three_rounds(feistel: Feistel) -> sq.Distinguisher:
    """Encrypt two blocks with one right half, then decrypt a block that shares a middle value.

    With three rounds it always accepts the network, and a random permutation with about 2^-c. With
    --option rounds=4 its advantage is of the order of 2^-c.
    """

    def attack(oracles: sq.Oracles) -> bool:
        # Naming the direction works on states too. Otherwise, decrypt with private_inverse.
        first, _ = oracles.private_query("encrypt", 0, 0)
        second, right = oracles.private_query("encrypt", 1, 0)
        return bool(oracles.private_query("decrypt", second, right ^ 1)[1] == first ^ second)

    return attack

"""A Feistel network against a random permutation and its inverse, with the attack on 3 rounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import sponge_q as sq

DIRECTIONS = ("encrypt", "decrypt")


@dataclass(frozen=True)
class Feistel(sq.Construction):
    """A query is a direction and two halves of `capacity` bits, and its answer is two halves.

    The primitive holds all round functions. An input's outer part is the number of the round.
    """

    rate: int = 2
    capacity: int = 128
    rounds: int = 3

    def __post_init__(self) -> None:
        if not isinstance(self.rounds, int) or not 0 < self.rounds <= 2**self.rate:
            raise sq.InputError("rounds must be from 1 to 2^rate; for more, raise the rate")

    def real_answer(
        self, primitive: sq.Primitive, direction: str, left: int, right: int
    ) -> tuple[int, int]:
        for number in range(self.rounds):
            if direction == "encrypt":
                left, right = right, left ^ primitive(number, right)[1]
            else:
                left, right = right ^ primitive(self.rounds - 1 - number, left)[1], left
        return left, right

    def ideal_answer(
        self, oracle: sq.RandomOracle, direction: str, left: int, right: int
    ) -> tuple[int, int]:
        permutation = oracle.permute if direction == "encrypt" else oracle.invert
        block = permutation(left << self.capacity | right, self.inner_count**2)
        return block >> self.capacity, block & self.inner_count - 1

    def query_cost(self, direction: str, left: int, right: int) -> int:
        if direction not in DIRECTIONS or left >> self.capacity or right >> self.capacity:
            raise sq.InputError(
                f"a query is encrypt or decrypt, and halves of {self.capacity} bits"
            )
        return self.rounds

    def possible_queries(self, cost: int) -> Iterator[tuple[str, int, int]]:
        halves = range(self.inner_count if cost == self.rounds else 0)
        return ((way, left, right) for way in DIRECTIONS for left in halves for right in halves)


class SecretRounds(sq.Simulator):
    """Random round functions, which are the key. So the public interface tells nothing."""

    def query_from(self, interface: str, state: int) -> int:
        return self.query(state) if interface == "private" else 0

    def answer(self, state: int) -> tuple[int, int]:
        return 0, self.uniform_inner(state)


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
        first, _ = oracles.private_query("encrypt", 0, 0)
        second, right = oracles.private_query("encrypt", 1, 0)
        return bool(oracles.private_query("decrypt", second, right ^ 1)[1] == first ^ second)

    return attack

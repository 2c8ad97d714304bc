"""The Even-Mansour cipher with one secret key, against a random permutation."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

import sponge_q as sq


@dataclass(frozen=True)
class EvenMansour(sq.Construction):
    """It encrypts x as p(x ^ key) ^ key, where p is a public permutation."""

    bits: int = 128

    def primitives(self) -> dict[str, sq.Permutation | sq.Function]:
        return {"p": sq.Permutation(self.bits), "key": sq.Function((), self.bits, secret=True)}

    def ideal(self) -> sq.Permutation:
        return sq.Permutation(self.bits)

    def real_answer(self, calls: sq.Calls, plain: int) -> Any:
        return calls.p(plain ^ calls.key()) ^ calls.key()

    def real_inverse(self, calls: sq.Calls, cipher: int) -> Any:
        return calls.p.inverse(cipher ^ calls.key()) ^ calls.key()


def _bound(at: sq.Setting) -> Fraction:
    return Fraction(2 * at.counts["private"] * at.counts["p"], 2**at.construction.bits)


EVEN_MANSOUR = sq.Proof(
    name="even-mansour",
    description="Even-Mansour with a secret key is a strong pseudorandom permutation.",
    construction=EvenMansour(),
    games=(sq.Game(1, "real", sq.RandomPrimitives), sq.Game(2, "ideal", sq.RandomPrimitives)),
    hops=(),
    total=sq.Bound("2DT/2^n", _bound),
    notes=("D counts the private queries, and T those to p.",),
)


@sq.family(EvenMansour(), name="even-mansour", proof="even-mansour")
def key_collision(
    cipher: EvenMansour,
    *,
    data: Annotated[int, sq.AtLeast(1), "D, the private queries."] = 3,
    time: Annotated[int, sq.AtLeast(1), "T, the queries to p."] = 4,
) -> sq.Distinguisher:
    """Accept if a plaintext XOR its ciphertext equals an input of p XOR its answer.

    They do where the plaintext and the input differ by the key. The pairs try DT different keys,
    so the advantage is DT/2^n to first order.
    """
    shift = (time - 1).bit_length()
    if (data - 1).bit_length() + shift > cipher.bits:
        raise sq.InputError(f"{cipher.bits} bits hold too few keys for this data and time")

    def attack(oracles: sq.Oracles) -> bool:
        sums = [oracles.private_query(n << shift) ^ n << shift for n in range(data)]
        others = [oracles.primitives.p(guess) ^ guess for guess in range(time)]
        return any(one in others for one in sums)

    return attack

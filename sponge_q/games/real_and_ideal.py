"""The two games that a construction over named primitives plays when no proof is given."""

from sponge_q.construction.base import Construction
from .game import Game, RandomTable
from .primitive_simulator import RandomPrimitives
from .proof import NO_CLAIM, Proof

REAL_AND_IDEAL, QUANTUM_REAL_AND_IDEAL = "real and ideal", "quantum real and ideal"
NOTE = (
    "No proof was given. Game 2 is the ideal counterpart beside independent primitives, which is "
    "the simulator that does nothing. An advantage here is against that simulator alone."
)


def real_and_ideal(construction: Construction, is_quantum: bool = False) -> Proof:
    public = RandomTable() if is_quantum else RandomPrimitives
    return Proof(
        name=QUANTUM_REAL_AND_IDEAL if is_quantum else REAL_AND_IDEAL,
        construction=construction,
        games=(Game(1, "real", public), Game(2, "ideal", public)),
        event="Find" if is_quantum else "Bad",
        hops=(),
        total=NO_CLAIM,
        notes=(NOTE,),
    )

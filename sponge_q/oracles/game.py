"""One game: what stands behind each of the two interfaces."""

from dataclasses import dataclass
from typing import Literal, get_args

from sponge_q.checks import one_of, whole_number
from sponge_q.oracles.quantum_simulator import QuantumSimulator
from sponge_q.oracles.simulator import Simulator

PrivateInterface = Literal["sponge", "random oracle"]


@dataclass(frozen=True)
class RandomTable:
    """The quantum real world's public interface: the average over all tables.

    Attributes:
        stand_in: the game whose numbers are reported where the tables are too many to enumerate.
    """

    stand_in: int | None = None


@dataclass(frozen=True)
class Game:
    """The private interface is the sponge over `public`, or the random oracle."""

    number: int
    private: PrivateInterface
    public: type[Simulator] | type[QuantumSimulator] | RandomTable

    def __post_init__(self) -> None:
        whole_number("a game's number", self.number, 0)
        one_of("private interface", self.private, get_args(PrivateInterface))

    @property
    def is_quantum(self) -> bool:
        return isinstance(self.public, RandomTable) or issubclass(self.public, QuantumSimulator)

    @property
    def interfaces(self) -> tuple[str, str]:
        """The private and the public interface, in words."""
        public = "RandomTable" if isinstance(self.public, RandomTable) else self.public.__name__
        return ("sponge" if self.private == "sponge" else "H"), public

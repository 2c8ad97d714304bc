"""One game: what stands behind each of the two interfaces."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeVar, cast, get_args

from sponge_q.common.checks import brief, instance_of, one_of, whole_number
from sponge_q.common.errors import InputError
from .permutation_simulator import PermutationSimulator
from .quantum_simulator import QuantumSimulator
from .simulator import Simulator

PrivateInterface = Literal["sponge", "random oracle"]
AnySimulator = TypeVar("AnySimulator", Simulator, QuantumSimulator)


@dataclass(frozen=True)
class RandomTable:
    """The quantum real world's public interface: the average over all tables.

    Attributes:
        stand_in: the game whose numbers are reported where the tables are too many to enumerate.
    """

    stand_in: int | None = None


PublicInterface = type[Simulator] | type[QuantumSimulator] | RandomTable


@dataclass(frozen=True)
class Game:
    """The private interface is the sponge over `public`, or the random oracle."""

    number: int
    private: PrivateInterface
    public: PublicInterface
    _: KW_ONLY
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "number", whole_number("a game's number", self.number, 0, 10**9))
        one_of("private interface", self.private, get_args(PrivateInterface))
        instance_of("a game's name", self.name, str)
        if not isinstance(self.public, RandomTable):
            _check_simulator(self.public)
            if missing := ", ".join(sorted(getattr(self.public, "__abstractmethods__", ()))):
                raise InputError(f"the simulator {self.public.__name__} must define {missing}")

    @property
    def is_quantum(self) -> bool:
        return isinstance(self.public, RandomTable) or issubclass(self.public, QuantumSimulator)

    @property
    def is_permutation(self) -> bool:
        return isinstance(self.public, type) and issubclass(self.public, PermutationSimulator)

    @property
    def interfaces(self) -> tuple[str, str]:
        """The private and the public interface, in words."""
        public = "RandomTable" if isinstance(self.public, RandomTable) else self.public.__name__
        return ("sponge" if self.private == "sponge" else "H"), public


def compose(first: type[AnySimulator], *others: type[AnySimulator]) -> type[AnySimulator]:
    """A simulator with the changes of all these. Where two change one method, the earlier wins."""
    parts = (first, *others)
    for part in parts:
        _check_simulator(part)
    name = "+".join(part.__name__ for part in parts)
    if len({issubclass(part, QuantumSimulator) for part in parts}) > 1:
        raise InputError(f"{name} mixes classical and quantum simulators")
    try:
        return cast(type[AnySimulator], type(name, parts, {}))
    except TypeError:
        raise InputError(
            f"{name} cannot be composed; give each once, and a subclass before its base"
        ) from None


def _check_simulator(kind: object) -> None:
    if not (isinstance(kind, type) and issubclass(kind, Simulator | QuantumSimulator)):
        raise InputError(
            "a simulator is a subclass of Simulator or QuantumSimulator, given as the class "
            f"itself, not {brief(kind)}"
        )

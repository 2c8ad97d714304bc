"""One game: what stands behind each of the two interfaces."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeVar, cast

from sponge_q.common.checks import brief, instance_of, one_of, whole_number
from sponge_q.common.errors import InputError
from .permutation_simulator import PermutationSimulator
from .primitive_simulator import PrimitiveSimulator
from .private_side import PrivateSide
from .quantum_primitives import QuantumPermutation, QuantumPrimitives
from .quantum_simulator import QuantumSimulator
from .simulator import Simulator

PrivateInterface = Literal["sponge", "random oracle"]
_BY_NAME: dict[str, PrivateInterface] = {
    "sponge": "sponge",
    "random oracle": "random oracle",
    "real": "sponge",
    "ideal": "random oracle",
}
_QUANTUM = QuantumSimulator, QuantumPrimitives
AnySimulator = TypeVar(
    "AnySimulator", Simulator, QuantumSimulator, PrimitiveSimulator, QuantumPrimitives
)


@dataclass(frozen=True)
class RandomTable:
    """The quantum real world's public interface: the average over all tables.

    It is computed without the compressed oracle, by enumerating only the entries that the circuit
    asks for. That always works at r = c = 1, and elsewhere up to 100,000 partial tables and 30
    million amplitudes written. On words its tables are played to the order that Game 2 reached,
    with up to four times that game's work.

    Attributes:
        stand_in: the game whose numbers are reported where the tables take too much work.
    """

    stand_in: int | None = None


PublicInterface = (
    type[Simulator | QuantumSimulator | PrimitiveSimulator | QuantumPrimitives] | RandomTable
)


@dataclass(frozen=True)
class Game:
    """One game of a proof: what stands behind its private and its public interface.

    Attributes:
        private: "real" for the construction over `public`, or "ideal" for its ideal counterpart.
            "sponge" and "random oracle" mean the same. It can also be a function
            `answer(game, *query)`, whose first argument is a `PrivateSide`, or over named
            primitives a `PrivateCalls`. In a quantum game its calls are made twice, as those of
            the construction are.
    """

    number: int
    private: str | Callable[..., Any]
    public: PublicInterface
    _: KW_ONLY
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "number", whole_number("a game's number", self.number, 0, 10**9))
        if isinstance(self.private, type) or not callable(self.private):
            one_of("private interface", self.private, _BY_NAME)
        instance_of("a game's name", self.name, str)
        if not isinstance(self.public, RandomTable):
            _check_simulator(self.public)
            if missing := ", ".join(sorted(getattr(self.public, "__abstractmethods__", ()))):
                raise InputError(f"the simulator {self.public.__name__} must define {missing}")

    @property
    def is_quantum(self) -> bool:
        """Whether it answers queries in superposition."""
        return isinstance(self.public, RandomTable) or issubclass(self.public, _QUANTUM)

    @property
    def is_permutation(self) -> bool:
        """Whether its public interface has an inverse."""
        kinds = PermutationSimulator, QuantumPermutation
        return isinstance(self.public, type) and issubclass(self.public, kinds)

    @property
    def interfaces(self) -> tuple[str, str]:
        """The private and the public interface, in words."""
        public = "RandomTable" if isinstance(self.public, RandomTable) else self.public.__name__
        if not isinstance(private := self.private, str):
            return getattr(private, "__name__", type(private).__name__), public
        return ("H" if private == "random oracle" else private), public


def private_of(game: Game) -> Any:
    """The game's `PrivateInterface`, or its own function."""
    return _BY_NAME[game.private] if isinstance(game.private, str) else game.private


def private_function(game: Game) -> Callable[..., Any]:
    if not isinstance(game.private, str):
        return game.private
    return PrivateSide.real if is_real(game) else PrivateSide.ideal


def is_real(game: Game) -> bool:
    """Whether its private interface is the construction over its public one."""
    return bool(private_of(game) == "sponge")


def code_of(games: Iterable[Game]) -> list[object]:
    """The simulators of these games, and their own private interfaces."""
    return [
        part for game in games for part in (game.public, game.private) if not isinstance(part, str)
    ]


def compose(first: type[AnySimulator], *others: type[AnySimulator]) -> type[AnySimulator]:
    """A simulator with the changes of all these. Where two change one method, the earlier wins."""
    parts = (first, *others)
    for part in parts:
        _check_simulator(part)
    name = "+".join(part.__name__ for part in parts)
    if len({issubclass(part, _QUANTUM) for part in parts}) > 1:
        raise InputError(f"{name} mixes classical and quantum simulators")
    try:
        return cast(type[AnySimulator], type(name, parts, {}))
    except TypeError:
        raise InputError(
            f"{name} cannot be composed; give each once, and a subclass before its base"
        ) from None


def _check_simulator(kind: object) -> None:
    if not (
        isinstance(kind, type) and issubclass(kind, (Simulator, PrimitiveSimulator, *_QUANTUM))
    ):
        raise InputError(
            "a simulator is a subclass of Simulator, PrimitiveSimulator, QuantumSimulator or "
            f"QuantumPrimitives, given as the class itself, not {brief(kind)}"
        )

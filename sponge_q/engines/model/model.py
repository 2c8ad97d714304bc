"""What a construction tells the quantum engines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sponge_q.common.errors import InputError, LimitError
from sponge_q.common.libraries import cirq
from sponge_q.common.limits import Limits
from sponge_q.construction.base import Construction
from sponge_q.construction.signatures import Part, Signature
from sponge_q.games.game import Game
from .programs import CallProgram, CompressedFunction, FunctionTable, Puncture

Ask = Callable[[Signature, Any], Any]
"""Makes a classical query on the value of its source, and gives the measured target."""


class GameRules(ABC):
    """What stands behind one public interface. Games that share it share these rules.

    Attributes:
        tables: those that have no label.
        entry_bits: the widest output of any table that is not enumerated.
        databases: the compressed functions in use, each with its puncture if it has one.
    """

    name: str
    tables: Sequence[FunctionTable] = ()
    entry_bits: int
    databases: Mapping[CompressedFunction, Puncture | None] = {}

    @abstractmethod
    def program(self, signature: Signature) -> CallProgram:
        """The program of a public query, or of a private one in the ideal world."""

    def see(self, view: Any) -> Any:
        """What the code in a program is given for a `CallView` or, on words, a `WordView`."""
        return view

    def require_unmeasured_tables(self, method: str) -> None:
        if any(puncture and puncture.sees for puncture in self.databases.values()):
            raise LimitError(
                f"the Find of {self.name} sees the outer database, which the {method} "
                "method does not keep",
                advice="use the exact method at a small size",
            )


class OracleModel(ABC):
    """A construction's parts, its compressed functions, its queries and each game's rules.

    Attributes:
        parts: all of them. Formulas call the size of the first R, and that of the second N.
    """

    construction: Construction
    parts: Sequence[Part]
    compressed: Sequence[CompressedFunction]

    @abstractmethod
    def rules(self, game: Game, output_blocks: int) -> GameRules:
        """The rules of the game's public interface, for private outputs of at most this length."""

    @abstractmethod
    def classical_query(self, ask: Ask, method: str, *arguments: Any) -> Any:
        """The result of the method of `Oracles` that has this name."""

    def signature_of(self, gate: cirq.Gate, name: str) -> Signature:
        """Check a query gate of the construction's own. `name` is for the error."""
        raise InputError(f"{name} is no query of these games")

    def is_queried_by(self, circuit: cirq.AbstractCircuit) -> bool:
        """Whether that shows without compiling the circuit."""
        return False

    def check_size(self, limits: Limits, sampled: Game | None = None) -> None:  # noqa: B027
        """Refuse early if not even one call fits the state vector, exactly or in this sample."""

"""The base class of quantum public interfaces.

A quantum simulator only says what controls a call, for one input and one database in the standard
basis. The engine asks it once for each that occurs, and moves the amplitudes.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from sponge_q.common.checks import bit_string, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.supernodes import SupernodeGraph
from sponge_q.oracles.relations import Relation
from sponge_q.words.containers import inner_dict
from sponge_q.words.texts import is_unknown_text
from sponge_q.words.words import number_or_word
from .simulator import Caller


@dataclass(frozen=True)
class OuterEntry:
    """g(state), an entry of the outer function."""

    state: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "state", number_or_word("an entry's state", self.state))


@dataclass(frozen=True)
class RandomOracleEntry:
    """H(message)[index], a block of the random oracle."""

    message: str
    index: int

    def __post_init__(self) -> None:
        if not is_unknown_text(self.message):
            bit_string("an entry's message", self.message)
        object.__setattr__(self, "index", whole_number("an entry's index", self.index, 0))


Entry = OuterEntry | RandomOracleEntry


@dataclass(frozen=True)
class Call:
    """One basis state of a call.

    Attributes:
        state: the input.
        database: the inner answers in D, without the entry of `state`.
        interface: the one that makes the call, "public" or "private".
    """

    sponge: Sponge
    state: int
    database: Mapping[int, int]
    interface: Caller = "public"
    _outer_inputs: frozenset[int] | None = field(default=None, kw_only=True, repr=False)

    @property
    def outer_inputs(self) -> frozenset[int]:
        """The inputs that the compressed database of g holds after the call, `state` included."""
        if self._outer_inputs is None:
            raise InputError(
                "only finds can read outer_inputs, in a class with sees_outer_inputs = True"
            )
        return self._outer_inputs

    @cached_property
    def graph(self) -> SupernodeGraph:
        return SupernodeGraph(self.sponge, self.database.items())


class QuantumSimulator:
    """Each call XORs an entry of g or H into the outer target and queries D for the inner one.

    It is asked about one `Call` at a time, and about the branches of a superposition in any order.
    So it may cache its answers, but must not remember earlier calls: if its attributes change, each
    answer is checked against that of a new instance.

    Attributes:
        output_blocks: L, the longest private output of the distinguisher, in blocks.
        relation: what D is punctured on, unless a subclass writes its own `finds`.
        sees_outer_inputs: set it to read `call.outer_inputs` in `finds`. That measures g, which
            only the exact method can do.
    """

    relation: ClassVar[Relation] = Relation()
    sees_outer_inputs: ClassVar[bool] = False

    def __init__(self, sponge: Sponge, output_blocks: int) -> None:
        self.sponge = sponge
        self.output_blocks = output_blocks

    def measures(self, call: Call) -> Hashable:
        """Override this to measure something before the call. By default nothing is measured.

        Basis states for which it returns different values stop interfering.
        """
        return None

    def outer_entry(self, call: Call, read: Callable[[Entry], int]) -> Entry:
        """Override this to choose the entry of g or H that is the outer answer; by default
        g(input).

        `read(entry)` gives the value of another entry, without measuring it.
        """
        return OuterEntry(call.state)

    def finds(self, call: Call, inner: int | None) -> bool:
        """Override this to define Find. By default it tests whether the database is in `relation`.

        It is measured after the call. `inner` is then D(call.state), or None if that is absent.
        """
        entry = [] if inner is None else [(call.state, inner)]
        return inner_dict([*call.database.items(), *entry]) in self.relation

"""The quantum oracles. Each says what a query does to one entry; the engine does the rest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from sponge_q.engines.quantum.kernels.jit import Amplitudes
from sponge_q.oracles.relations import Relation, checked_relation
from . import kernels
from .bases import Picture, View, change_picture
from .distributions import Distribution, Reals
from .groups import Elements


@dataclass(frozen=True, repr=False)
class QuantumOracle(ABC):
    """A way to answer queries to a function from `distribution`.

    `FO` holds its table in the Fourier picture, `CFO` its database in the unprepared one, and the
    others use the standard one. A database grows as it must. Without puncturing, `CFO` is usually
    the fastest. With it, `CStO` and `CPhO` are, since they need no change of picture.

    With N outputs, one query works on about N^2 amplitudes. With M inputs in superposition, q
    queries can reach about (MN)^q/q! databases. Up to 2^60 inputs are fine as long as few are in
    superposition. A full oracle holds up to N^M tables, and takes at most 1,024 inputs.

    Attributes:
        relations: each is measured, as a bit of its own, after every query.
        compressed: whether it holds a database of the entries in use, or the whole table.
        picture: the basis that it holds them in.
        adds: whether a query adds f(x) to the target. If not, the target is eta, in the Fourier
            basis, and a query gives the phase w^(eta . f(x)).
    """

    distribution: Distribution
    relations: tuple[Relation, ...] = field(default=(), kw_only=True)

    compressed: ClassVar[bool]
    picture: ClassVar[Picture]
    adds: ClassVar[bool] = False

    def __post_init__(self) -> None:
        instance_of("an oracle's distribution", self.distribution, Distribution)
        instance_of("relations", self.relations, tuple)
        for relation in self.relations:
            checked_relation(relation, self.distribution.outputs.size)

    def punctured(self, relation: Relation) -> Self:
        """This oracle, with one more relation that is measured after every query.

        A union is one bit; to measure two, puncture twice. If a query is controlled by a qubit, the
        relation is tested under that control, and the bit is measured outside it.

        A measurement can leave an entry whose unprepared value is 0, which the paper's algorithm
        never expects. As in Zhandry's oracle, a query does nothing to such an entry, and so stays
        unitary.

        A full oracle compresses its table, measures, and decompresses. The paper leaves open what
        Dec does with an unprepared value of 0. Ours maps it to an extra "no value" state of the
        table's row, which prints as "-" and which queries leave alone. So FO . Dec = Dec . CFO also
        holds after measurements, and full and compressed oracles give the same numbers.
        """
        return replace(self, relations=(*self.relations, relation))

    @property
    def _view(self) -> View:
        return View(self.compressed, self.picture)

    @abstractmethod
    def _query(self, block: Amplitudes, inputs: Elements) -> Amplitudes:
        """One query, on a block as in `kernels` whose last axis runs over `inputs`."""

    def _query_present(self, block: Amplitudes, picture: Picture) -> Amplitudes:
        """The full oracle's query. It does nothing to an absent entry."""
        if picture == "fourier":
            kernel = kernels.fourier_query
        else:
            kernel = kernels.standard_query if self.adds else kernels.phase_query
        block[1:] = kernel(block[1:], self.distribution.outputs)
        return block

    def __repr__(self) -> str:
        punctures = "".join(f" punctured on {relation}" for relation in self.relations)
        return f"{type(self).__name__}({self.distribution}){punctures}"


class _FullOracle(QuantumOracle):
    compressed = False

    def _query(self, block: Amplitudes, inputs: Elements) -> Amplitudes:
        return self._query_present(block, self.picture)


class StO(_FullOracle):
    """The standard oracle: |x, y>|f> -> |x, y + f(x)>|f>."""

    picture = "standard"
    adds = True


class PhO(_FullOracle):
    """The phase oracle: |x, eta>|f> -> w^(eta . f(x)) |x, eta>|f>."""

    picture = "standard"


class FO(_FullOracle):
    """The Fourier oracle: subtracts eta from row x of the table in the Fourier picture."""

    picture = "fourier"


class _CompressedStandardPicture(QuantumOracle):
    """Zhandry's F . query . F, which stays unitary on a database that has been measured."""

    compressed = True
    picture = "standard"

    def _query(self, block: Amplitudes, inputs: Elements) -> Amplitudes:
        return self._query_with(self.distribution._prepared(inputs), block)

    def _query_with(self, prepared: Reals, block: Amplitudes) -> Amplitudes:
        kernels.swap_absent_with(prepared, block)
        self._query_present(block, "standard")
        kernels.swap_absent_with(prepared, block)
        return block


class CStO(_CompressedStandardPicture):
    """The compressed standard oracle."""

    adds = True


class CPhO(_CompressedStandardPicture):
    """The compressed phase oracle."""


class CPO(_CompressedStandardPicture):
    """The compressed permutation oracle of Carolan (arXiv 2509.18586), on `uniform(group, group)`.

    It is `CStO` with the uniform state of the answers that its database has not used, so that
    database is an injection. It also answers `OracleQuery(..., backward=True)`, which asks the
    inverse permutation. Unlike the other oracles, it only approximates its random table.

    It has no gates, and its states mean something in the standard picture alone.
    """

    adds = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if (
            not self.distribution.is_uniform
            or self.distribution.inputs != self.distribution.outputs
        ):
            raise InputError(
                f"a CPO permutes one group, as uniform(Bits(2), Bits(2)), not {self.distribution}"
            )


class CFO(QuantumOracle):
    """The compressed Fourier oracle: add the entry, update it, and remove it if it is 0.

    Its target holds eta, in the Fourier basis, where that of `CStO` holds y. So the same circuit
    gives other numbers, unless each query has the QFT before it and the inverse after.
    """

    compressed = True
    picture = "unprepared"

    def _query(self, block: Amplitudes, inputs: Elements) -> Amplitudes:
        kernels.swap_absent_with_zero(block)
        block[1:] = change_picture(block[1:], inputs, self.distribution, "unprepared", "fourier")
        self._query_present(block, "fourier")
        block[1:] = change_picture(block[1:], inputs, self.distribution, "fourier", "unprepared")
        kernels.swap_absent_with_zero(block)
        return block


class NeverDeletingCPhO(QuantumOracle):
    """The paper's flawed CPhO', which keeps an entry even where eta = 0.

    That cannot be undone, so each query leaves behind whether it added its entry.
    """

    compressed = True
    picture = "standard"

    def _query(self, block: Amplitudes, inputs: Elements) -> Amplitudes:
        block[1:] += self.distribution._prepared(inputs)[:, None] * block[0]
        block[0] = 0
        return self._query_present(block, "standard")

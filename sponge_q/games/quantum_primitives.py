"""The base class of quantum public interfaces over named primitives."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction
from sponge_q.construction.scheme import Scheme
from sponge_q.oracles.relations import Relation, checked_relation, has_preimages


class QuantumPrimitives:
    """Says how a quantum game holds each primitive. By default each is a table.

    A primitive is simulated if a subclass has a method of its name, as `h(self, x)`. That returns
    the answer for one input and one basis state of the databases. It is asked about the branches
    of a superposition in any order, each time on a new instance.

    Attributes:
        compressed: the names of the primitives that are held as databases.
        punctured: maps a compressed primitive's name to a `Relation`. Under a tuple of names, the
            relation's predicates take one database for each. Find is that any relation holds.
        databases: `self.databases.f` maps each input that f's database holds to its answer.
        tables: `self.tables.h(x)` reads the table of a primitive that is not compressed.
        ideal: `self.ideal(...)` reads the ideal object.
    """

    compressed: ClassVar[Sequence[str]] = ()
    punctured: ClassVar[Mapping[str | tuple[str, ...], Relation]] = {}

    databases: Any
    tables: Any
    ideal: Any

    def __init__(self, construction: Construction) -> None:
        self.construction: Any = construction


def compressed_in(kind: type[QuantumPrimitives]) -> tuple[str, ...]:
    return _names(kind.compressed)


def relations_in(kind: type[QuantumPrimitives]) -> list[tuple[tuple[str, ...], Relation]]:
    """Each relation, after the names of its databases."""
    return [(_names(names), relation) for names, relation in kind.punctured.items()]


def check_holdings(kind: type[QuantumPrimitives], scheme: Scheme) -> None:
    owner = f"the simulator {kind.__name__}"
    if not isinstance(kind.punctured, Mapping):
        raise InputError(
            f'punctured in {owner} is a dictionary such as {{"f": sq.COLLISION}}, '
            f"not {brief(kind.punctured)}"
        )
    for name in (compressed := compressed_in(kind)):
        if name not in scheme.primitives:
            raise InputError(
                f"{owner} compresses {brief(name)}, and {scheme.name} has only: "
                + ", ".join(scheme.primitives)
            )
        if scheme.primitives[name].repeats:
            raise InputError(f"{owner} cannot compress {name}, whose inputs have any length")
        if callable(getattr(kind, name, None)):
            raise InputError(f"{owner} both compresses and simulates {name}; do one of the two")
    for names, relation in relations_in(kind):
        for name in names:
            if name not in compressed:
                raise InputError(f"{owner} punctures {brief(name)}; list it in compressed too")
        if not names:
            raise InputError(f"{owner} has a relation on no database")
        outputs = scheme.primitives[names[0]].outputs
        if has_preimages(checked_relation(relation, 1 << sum(outputs))) and outputs[1:]:
            raise InputError(
                f"an answer of {names[0]} is a tuple, which preimage never finds",
                advice="write a Relation of your own",
            )


def _names(given: object) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    if not isinstance(names, list | tuple | set | frozenset):
        raise InputError(f"primitives are listed by their names, not as {brief(given)}")
    return tuple(names)

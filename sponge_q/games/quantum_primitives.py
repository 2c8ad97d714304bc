"""The base class of quantum public interfaces over named primitives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction
from sponge_q.construction.primitives import Declaration
from sponge_q.construction.scheme import Scheme
from sponge_q.oracles.relations import Relation, checked_relation, databases_named, has_preimages
from sponge_q.user_code.failures import USER_FAILURES, simulator_failure


class QuantumPrimitives:
    """Says how a quantum game holds each primitive. By default each is a table.

    A primitive is simulated if a subclass has a method of its name, as `h(self, x)`. That returns
    the answer for one input and one basis state of the databases. It is asked about the branches
    of a superposition in any order, each time on a new instance. A permutation or a cipher `p`
    needs `p_inverse` as well.

    A database maps inputs to answers, and several parts are a tuple. It has no order, so neither a
    relation nor a simulator may depend on one. A function whose inputs repeat cannot be compressed.

    These games count only the cost, so a bound cannot read `at.counts`. In a formula, N is the
    number of values of the answer that holds the widest word, and R that of a part of another
    width. With two widths above 8 bits, or a part cut into several wide words, it holds at the
    run's own sizes only.

    Attributes:
        compressed: the names of the primitives that are held as databases.
        punctured: maps a compressed primitive's name to a `Relation`. Under a tuple of names, the
            relation's predicates take one database for each. Find is that any relation holds.
        built: the names of the primitives that are programs of other calls. Their methods take
            `calls` first, as `real_answer` does. A query makes those calls, copies the answer and
            repeats them in reverse. It costs what it would if it were not built.
        databases: `self.databases.f` maps each input that f's database holds to its answer.
        tables: `self.tables.h(x)` reads the table of a primitive that is not compressed.
        ideal: `self.ideal(...)` reads the ideal object.
    """

    compressed: ClassVar[Sequence[str]] = ()
    punctured: ClassVar[Mapping[str | tuple[str, ...], Relation]] = {}
    built: ClassVar[Sequence[str]] = ()

    databases: Any
    tables: Any
    ideal: Any

    def __init__(self, construction: Construction) -> None:
        self.construction: Any = construction

    def own_primitives(self) -> Mapping[str, Declaration]:
        """Further primitives of this game, which no distinguisher can ask."""
        return {}


class QuantumPermutation(QuantumPrimitives):
    """A quantum game in which the sponge is over a permutation, by default a random table.

    That permutation is the primitive `public`, on an outer and an inner part.

    Attributes:
        ideal: `self.ideal(message, index)` reads one block of H's answer to a message.
        output_blocks: L, the most blocks that the distinguisher asks of H.
    """

    output_blocks: int

    def walks(self) -> Iterable[tuple[int, int]]:
        """For `trace` to show: the edges between inner parts that the simulator would follow.

        It may look at the databases, and read the tables of permutations.
        """
        return ()


def scheme_in(kind: type[QuantumPrimitives], scheme: Scheme) -> Scheme:
    """The construction's scheme, with the game's own primitives."""
    try:
        own = kind(scheme.construction).own_primitives()
    except USER_FAILURES as error:
        raise simulator_failure(kind, error) from error
    if not isinstance(own, Mapping):
        raise InputError(
            f"{kind.__name__}.own_primitives must return a dictionary, not {brief(own)}"
        )
    for name in own.keys() & scheme.primitives.keys():
        raise InputError(f"{kind.__name__} declares {name}, which {scheme.name} has already")
    return (
        Scheme(scheme.construction, scheme.primitives | dict(own), scheme.ideal) if own else scheme
    )


def built_in(kind: object) -> tuple[str, ...]:
    is_named = isinstance(kind, type) and issubclass(kind, QuantumPrimitives)
    return _names(kind.built) if is_named else ()  # type: ignore[attr-defined]


def method_name(name: str, is_inverse: bool) -> str:
    return name + "_inverse" * is_inverse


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
    compressed, built = compressed_in(kind), built_in(kind)
    for verb, listed in {"compresses": compressed, "builds": built}.items():
        for name in (name for name in listed if name not in scheme.primitives):
            raise InputError(
                f"{owner} {verb} {brief(name)}, and {scheme.name} has only: "
                + ", ".join(scheme.primitives)
            )
    for name, declared in scheme.primitives.items():
        methods = {name, method_name(name, declared.is_invertible)}
        missing = sorted(one for one in methods if not callable(getattr(kind, one, None)))
        if missing and (name in built or len(missing) < len(methods)):
            raise InputError(f"{owner} answers {name} itself, so it needs the method {missing[0]}")
    for name in compressed:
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
        for name in databases_named(checked_relation(relation, 1 << sum(outputs))):
            if name not in names:
                raise InputError(
                    f"{owner} lists {relation} under {', '.join(names)}; add {brief(name)}"
                )
        if has_preimages(relation) and outputs[1:]:
            raise InputError(
                f"an answer of {names[0]} is a tuple, which preimage never finds",
                advice="write a Relation of your own",
            )


def _names(given: object) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    if not isinstance(names, list | tuple | set | frozenset):
        raise InputError(f"primitives are listed by their names, not as {brief(given)}")
    return tuple(names)

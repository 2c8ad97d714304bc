"""Distinguishers that can be built for any sponge, and for their parameters."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from functools import partial, wraps
from typing import Any

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.checks import brief
from sponge_q.common.errors import DistinguisherError, InputError
from sponge_q.construction.base import Construction, check_construction
from sponge_q.construction.records import StoredConstruction
from sponge_q.construction.sponge import Sponge
from sponge_q.games.proof import Proof, check_same_kind
from sponge_q.oracles.interfaces import ClassicalDistinguisher, Oracles
from sponge_q.user_code.failures import USER_FAILURES, describe_failure
from .parameters import Parameters

Distinguisher = ClassicalDistinguisher | CircuitDistinguisher
Builder = Callable[..., Distinguisher]

DEFAULT_SPONGE = Sponge(rate=1, capacity=4)
"""A plain function gets this one, though it may be written for any construction."""


@dataclass(frozen=True)
class DistinguisherFamily:
    """`build(sponge, **params)` gives the distinguisher for that sponge.

    Attributes:
        default_sponge: the construction that it attacks, with the sizes to use by default.
        proof: is played unless another is asked for.
        any_construction: whether `build` takes other constructions too. It then gets the proof's
            by default.
        defaults_for: gives the defaults of some parameters for the `Proof` that is played.
            Under "sponge" it may give another default construction.
    """

    build: Builder
    default_sponge: Construction
    _: KW_ONLY
    name: str | None = None
    proof: str | Proof | None = None
    any_construction: bool = False
    defaults_for: Callable[[Proof], Mapping[str, object]] | None = None
    _notes: Callable[[Construction], tuple[str, ...]] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not callable(self.build):
            raise InputError(f"build must be a function of the sponge, not {brief(self.build)}")
        check_construction("default_sponge", self.default_sponge)

    @property
    def description(self) -> str:
        """The docstring of `build`."""
        return inspect.getdoc(self.build) or ""

    def for_sponge(self, sponge: Construction, /, **params: object) -> Distinguisher:
        """The function or `CircuitDistinguisher`, once the parameters have been checked."""
        check_construction("sponge", sponge)
        if isinstance(sponge, StoredConstruction):
            raise InputError(
                f"a file holds the name of the {sponge.name}, not its code",
                advice="give a proof about it, or the construction itself",
            )
        if not takes_any(self):
            check_same_kind(f"the attack {self.name}", self.default_sponge, sponge)
        checked = parameters_of(self).checked(params)
        try:
            built = self.build(sponge, **checked)
        except USER_FAILURES as error:
            kind = InputError if isinstance(error, InputError) else DistinguisherError
            place = f"building the distinguisher for {sponge}"
            raise kind(f"{describe_failure(error)} ({place})") from error
        _check_is_distinguisher(built)
        return built


def parameters_of(family: DistinguisherFamily) -> Parameters:
    return Parameters(family.build)


def defaults_of(family: DistinguisherFamily, proof: Proof) -> dict[str, Any]:
    try:
        return dict(family.defaults_for(proof)) if family.defaults_for else {}
    except USER_FAILURES as error:
        raise DistinguisherError(f"{describe_failure(error)} (in defaults_for)") from error


def takes_any(family: DistinguisherFamily) -> bool:
    return family.any_construction or family.default_sponge is DEFAULT_SPONGE


def notes_of(family: DistinguisherFamily, construction: Construction) -> tuple[str, ...]:
    """What a report should say of how the family was read from its file."""
    return family._notes(construction) if family._notes else ()


def family(
    default_sponge: Construction,
    *,
    name: str | None = None,
    proof: str | Proof | None = None,
    any_construction: bool = False,
    defaults_for: Callable[[Proof], Mapping[str, object]] | None = None,
) -> Callable[[Builder], DistinguisherFamily]:
    """A decorator that makes a `DistinguisherFamily`, by default named like the function.

    The function takes a sponge, and gives the distinguisher. Its further arguments are parameters,
    and `sponge-q list NAME` shows its docstring and annotations. It needs no decorator if its first
    argument is named `sponge` or annotated as one; the default size is then r = 1 and c = 4.

    A parameter's annotation decides how the command reads `--param NAME=VALUE`:

    - `int`, `float`: any spelling of a number;
    - `str`: as written, with its leading zeros;
    - `bool`: true, false, yes, no, 1 or 0;
    - `Literal[...]`: one of the choices; `X | None`: also none;
    - `list[X]`, `tuple[X, ...]`: values with commas;
    - none: as the default's type, else as a Python literal, else as text.
    """
    check_construction("the argument of @family(...)", default_sponge)
    return lambda build: DistinguisherFamily(
        build,
        default_sponge,
        name=name or _name_of(build).replace("_", "-"),
        proof=proof,
        any_construction=any_construction,
        defaults_for=defaults_for,
    )


def as_family(distinguisher: Any) -> DistinguisherFamily:
    """Any distinguisher as a family. A function's further arguments become its parameters.

    A function of `sponge` that returns a distinguisher is a family, though it lacks `@family`.
    """
    if isinstance(distinguisher, DistinguisherFamily):
        return distinguisher
    _check_is_distinguisher(distinguisher)
    name = distinguisher_name(distinguisher)
    if isinstance(distinguisher, CircuitDistinguisher):
        from sponge_q.circuits.query_gate import construction_of

        sponge = construction_of(distinguisher.circuit) or DEFAULT_SPONGE
        return DistinguisherFamily(lambda _: distinguisher, sponge, name=name, proof="quantum")

    takes_sponge = _takes_sponge(distinguisher)

    @wraps(distinguisher, updated=())
    def build(construction: Construction, /, **params: object) -> Any:
        if takes_sponge:
            try:
                if _is_distinguisher(built := distinguisher(construction, **params)):
                    return built
            except AttributeError as error:  # Some call the oracles `sponge`.
                if error.obj is not construction or error.name not in (*dir(Oracles), "sponge"):
                    raise
        return partial(distinguisher, **params) if params else distinguisher

    return DistinguisherFamily(build, DEFAULT_SPONGE, name=name)


def distinguisher_name(distinguisher: Distinguisher) -> str:
    if isinstance(distinguisher, CircuitDistinguisher):
        return str(distinguisher.name)
    return _name_of(distinguisher)


def _name_of(function: object) -> str:
    while isinstance(function, partial):
        function = function.func
    return str(getattr(function, "__name__", type(function).__name__))


def check_is_no_family(function: Any, construction: Construction) -> None:
    """After `function` has failed as a distinguisher, check whether it only lacks `@family`."""
    built = None
    with suppress(*USER_FAILURES):
        built = function(construction)
    if _is_distinguisher(built):
        raise InputError(
            f"{_name_of(function)} takes a sponge and returns a distinguisher, so it is a family; "
            "put @sq.family(sq.Sponge(RATE, CAPACITY)) above it"
        )


def _takes_sponge(function: Callable[..., object]) -> bool:
    with suppress(TypeError, ValueError):
        for first in inspect.signature(function).parameters.values():
            return first.name == "sponge" or first.annotation in (Sponge, "Sponge", "sq.Sponge")
    return False


def _is_distinguisher(found: object) -> bool:
    return isinstance(found, CircuitDistinguisher) or callable(found)


def _check_is_distinguisher(found: object) -> None:
    if not _is_distinguisher(found):
        raise InputError(
            "a distinguisher is a function of the oracles or a CircuitDistinguisher(circuit, "
            f"accept=...), not an object of type {type(found).__name__}"
        )

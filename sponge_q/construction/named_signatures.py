"""The queries of a construction over named primitives, as the quantum engines know them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sponge_q.common.errors import InputError
from .primitives import Declaration, Parts, input_widths
from .routines import routine_of
from .scheme import PRIVATE, Answerer, Scheme
from .signatures import Fields, Part, Signature

NO_PERMUTATION = "the quantum games play only functions"


def part_of(bits: int) -> Part:
    """All values of one width are of one kind."""
    return Part(f"{bits} bits", bits)


def signature_for(name: str, declaration: Declaration, count: int = 0) -> Signature:
    """`count` is the number of inputs, which matters if the last one repeats."""
    sides = input_widths(declaration, count), declaration.outputs
    inputs, outputs = (Fields.of(*map(part_of, widths)) for widths in sides)
    return Signature(name, inputs, outputs)


def private_signature(scheme: Scheme, is_inverse: bool, count: int) -> Signature:
    """It traces the construction's code, whose calls decide the cost."""
    plain = signature_for(PRIVATE + ".inverse" * is_inverse, scheme.ideal, count)

    def code(call: Callable[..., Any], *parts: Any) -> Parts:
        return scheme.real(answerer_for(scheme, call), is_inverse, parts)

    routine = routine_of(plain, code, f"construction {scheme.name}")
    return replace(plain, cost=max(routine.cost, 2), real=lambda: routine)


def answerer_for(scheme: Scheme, call: Callable[..., Sequence[Any]]) -> Answerer:
    """The primitives, as calls of a routine."""
    return partial(_answer, scheme, call)


def require_functions(scheme: Scheme) -> None:
    for name, declaration in scheme.primitives.items():
        if declaration.is_invertible:
            raise InputError(
                f"{NO_PERMUTATION}, and {name} of {scheme.name} is a {type(declaration).__name__}",
                advice="declare a Function, or run a function in the classical games",
            )


def _answer(
    scheme: Scheme, call: Callable[..., Sequence[Any]], name: str, is_inverse: bool, parts: Parts
) -> Parts:
    return tuple(call(signature_for(name, scheme.primitives[name], len(parts)), *parts))

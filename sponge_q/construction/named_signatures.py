"""The queries of a construction over named primitives, as the quantum engines know them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from sponge_q.common.errors import InputError
from .primitives import Parts, input_widths
from .routines import routine_of
from .scheme import PRIVATE, Answerer, Scheme
from .signatures import Fields, Part, Signature

NO_PERMUTATION = "the quantum games play only functions"


class NamedSignatures:
    """All values of one width are one kind of part, unless they are kept `apart`.

    Each input and each output is then a kind of its own, which words can cut in its own way.
    """

    def __init__(self, scheme: Scheme, apart: bool = False) -> None:
        self.scheme, self.apart = scheme, apart
        self._private: dict[tuple[bool, int], Signature] = {}

    def of(self, name: str, count: int = 0) -> Signature:
        """The shape of a primitive, or else of the ideal object.

        `count` is the number of inputs, which matters if the last one repeats.
        """
        declared = self.scheme.primitives.get(name, self.scheme.ideal)
        owner = name if name in self.scheme.primitives else PRIVATE

        def fields(side: str, widths: Sequence[int], kinds: int) -> Fields:
            names = (f"{owner} {side} {min(place, kinds - 1)}" for place in range(len(widths)))
            return Fields.of(*map(Part, (one * self.apart for one in names), widths))

        inputs = fields("input", input_widths(declared, count), len(declared.inputs))
        return Signature(name, inputs, fields("output", declared.outputs, len(declared.outputs)))

    def query(self, name: str, is_inverse: bool = False, count: int = 0) -> Signature:
        """A private query traces the construction's code, whose calls decide its cost."""
        if name != PRIVATE:
            return self.of(name, count)
        if (is_inverse, count) not in self._private:
            plain = self.of(PRIVATE + ".inverse" * is_inverse, count)

            def code(call: Callable[..., Any], *parts: Any) -> Parts:
                return self.scheme.real(self.answerer(call), is_inverse, parts)

            routine = routine_of(plain, code, f"construction {self.scheme.name}")
            signature = replace(plain, cost=max(routine.cost, 2), real=lambda: routine)
            self._private[is_inverse, count] = signature
        return self._private[is_inverse, count]

    def answerer(self, call: Callable[..., Sequence[Any]]) -> Answerer:
        """The primitives, as calls of a routine."""
        return lambda name, _, parts: tuple(call(self.of(name, len(parts)), *parts))


def require_functions(scheme: Scheme) -> None:
    for name, declaration in scheme.primitives.items():
        if declaration.is_invertible:
            raise InputError(
                f"{NO_PERMUTATION}, and {name} of {scheme.name} is a {type(declaration).__name__}",
                advice="declare a Function, or run a function in the classical games",
            )

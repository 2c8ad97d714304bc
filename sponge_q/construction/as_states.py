"""The calls of a construction that is also written on states, as edges between those.

A state is the number of the primitive, followed by the parts of the query.
"""

from .primitives import Parts, joined, split
from .scheme import Scheme


def edge_of(scheme: Scheme, name: str, query: Parts, answer: Parts) -> tuple[int, int]:
    declared, number = scheme.primitives[name], list(scheme.primitives).index(name)
    return joined((number, *query), (0, *declared.inputs)), joined(answer, declared.outputs)


def call_at(scheme: Scheme, state: int) -> tuple[str, Parts] | None:
    """Such a construction has one public primitive or none, and then this returns None."""
    return next(((name, split(state, one.inputs)) for name, one in scheme.public.items()), None)

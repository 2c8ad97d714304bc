"""One call's step, from the weight of each shape that the databases have after it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from sponge_q.construction.base import Construction
from sponge_q.construction.sponge import Sponge
from sponge_q.reports.estimate import Estimate
from .steps import DatabaseShape, PrimitiveShape, ShapeStep

Weight = TypeVar("Weight")


class CallPlace(NamedTuple):
    query_number: int
    call: int
    interface: str


class ShapeKey(NamedTuple):
    """`edges` are a graph's, or over named primitives the entries."""

    edges: tuple[Any, ...]
    is_caught: bool
    has_found: bool


def shape_step(
    construction: Construction,
    place: CallPlace,
    query: str,
    weights: Mapping[ShapeKey, Weight],
    weigh: Callable[[Iterable[Weight]], Estimate],
    top: int,
) -> ShapeStep:
    chances = {key: weigh([weight]) for key, weight in weights.items()}
    ranked = sorted(chances, key=lambda key: (-chances[key].value, key))
    listed = [key for key in ranked[:top] if chances[key].value] or ranked[:1]
    sizes = defaultdict(list)
    for key, weight in weights.items():
        sizes[len(key.edges)].append(weight)
    by_size = {size: weigh(parts) for size, parts in sorted(sizes.items())}
    return ShapeStep(
        query_number=place.query_number,
        query=query,
        interface=place.interface,
        databases=tuple(_shape(construction, key, chances[key]) for key in listed),
        left_out=weigh(weight for key, weight in weights.items() if key not in listed),
        sizes={size: chance for size, chance in by_size.items() if chance.value},
        find=weigh(weight for key, weight in weights.items() if key.has_found),
    )


def _shape(construction: Construction, key: ShapeKey, probability: Estimate) -> Any:
    marks = {"is_caught": key.is_caught, "has_found": key.has_found}
    if isinstance(construction, Sponge):
        return DatabaseShape(sponge=construction, edges=key.edges, probability=probability, **marks)
    return PrimitiveShape(entries=key.edges, probability=probability, **marks)

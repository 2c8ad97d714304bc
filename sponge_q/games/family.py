"""Distinguishers that can be built for any sponge."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

from sponge_q.checks import instance_of
from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.interfaces import ClassicalDistinguisher

Distinguisher = ClassicalDistinguisher | CircuitDistinguisher


@dataclass(frozen=True)
class DistinguisherFamily:
    """`build(sponge)` gives the distinguisher for that sponge.

    The command line uses `default_sponge` for the sizes that it is not given.
    """

    build: Callable[[Sponge], Distinguisher]
    default_sponge: Sponge
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        instance_of("default_sponge", self.default_sponge, Sponge)

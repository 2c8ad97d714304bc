"""The options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sponge_q.bounds.theorems import PRESETS
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, format_bytes
from sponge_q.construction.base import Construction
from sponge_q.engines.job import DEFAULT_TRIALS, Options
from sponge_q.engines.table import methods
from sponge_q.plugins.constructions import default_construction, load_construction, varied
from sponge_q.plugins.family import DistinguisherFamily
from sponge_q.runs.options import DEFAULT_CONFIDENCE, checked_options
from . import options
from .options import SWEEP_ADVICE
from .presets import preset_sponge

MEMORY = format_bytes(Limits.memory)
TARGET_HELP = "A name from `sponge-q list`, FILE.py:OBJECT, MODULE:OBJECT, FILE.json or FILE.qasm."


def integer(meaning: str, *names: str) -> Any:
    return Option(*names, help=meaning, parser=options.integer_option, metavar="N")


def size(meaning: str) -> Any:
    return Option(help=meaning, parser=options.size_option, metavar="BITS")


def real(meaning: str) -> Any:
    return Option(help=meaning, parser=options.float_option, metavar="X")


Distinguisher = Annotated[str, Argument(metavar="DISTINGUISHER", help=TARGET_HELP)]
Preset = Annotated[str | None, Option(help=f"Instead of the sizes: {', '.join(PRESETS)}.")]
Param = Annotated[
    list[str] | None, Option(metavar="NAME=VALUE", help="For the distinguisher; repeatable.")
]
Html = Annotated[Path | None, Option(metavar="FILE.html", help="Also write a page to share.")]
Title = Annotated[bool, Option(help="A figure's title.")]
Legend = Annotated[bool, Option(help="A figure's legend.")]
Proof = Annotated[
    str | None, Option(help="A name from `sponge-q list`, FILE.py:OBJECT or MODULE:OBJECT.")
]
Games = Annotated[
    list[str] | None,
    Option(metavar="LIST", help="Two as in 1,6 or 1-6, or a range as in 3..5. Default all."),
]
Jobs = Annotated[int | None, integer("The most processes for a long run. Default all cores.")]


@dataclass(frozen=True)
class Sizes:
    """The options that choose a construction."""

    rate: Annotated[int | None, size("Outer bits, r.")] = None
    capacity: Annotated[int | None, size("Inner bits, c.")] = None
    padding: Annotated[str | None, Option(help="pad10* or pad10*1.")] = None
    preset: Preset = None
    construction: Annotated[
        str | None, Option(metavar="FILE.py:OBJECT", help="In place of the default one.")
    ] = None
    option: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="Of the construction, as overwrite=true; repeatable."),
    ] = None

    def changes(self) -> dict[str, Any]:
        """The sizes that are given, and each --option NAME=VALUE."""
        sizes = {"rate": self.rate, "capacity": self.capacity, "padding": self.padding}
        if self.preset is not None:
            sponge = preset_sponge(self.preset, sizes.values())
            sizes = {name: getattr(sponge, name) for name in sizes}
        changes = {name: size for name, size in sizes.items() if size is not None}
        for name, values in options.parse_option_axes(self.option).items():
            if name in changes or len(values) > 1:
                raise InputError(f"the option {name} has more than one value; {SWEEP_ADVICE}")
            changes[name] = values[0]
        return changes

    def base(self) -> Construction | None:
        return None if self.construction is None else load_construction(self.construction)

    def for_family(self, family: DistinguisherFamily, proof: str | None) -> Construction:
        return varied(self.base() or default_construction(family, proof), self.changes())


@dataclass(frozen=True)
class Measuring:
    """The options that say how to measure, and where."""

    method: Annotated[str, Option(help=f"auto, or one of: {', '.join(methods())}.")] = "auto"
    trials: Annotated[
        int | None, integer(f"Runs of each game, when sampling. Default {DEFAULT_TRIALS}.")
    ] = None
    precision: Annotated[
        float | None, real("Instead of --trials, sample until every interval is within +-this.")
    ] = None
    confidence: Annotated[float, real("Of each interval.")] = DEFAULT_CONFIDENCE
    jobs: Jobs = None
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler instead."),
    ] = None

    def checked(self, seed: int | None, limits: Limits) -> Options:
        return checked_options(
            self.method, self.trials, self.precision, self.confidence, seed, limits
        )


def _limits(
    max_queries: Annotated[int, integer("Cost of one run.")] = Limits.queries,
    max_calls: Annotated[int, integer("Classical work in all.")] = Limits.calls,
    max_amplitudes: Annotated[
        int, integer("Quantum work in one exact game, or in one sample.")
    ] = Limits.amplitudes,
    max_memory: Annotated[str, Option(help="Memory for the engine, in each process.")] = MEMORY,
) -> Limits:
    memory = options.parse_bytes(max_memory)
    return Limits(queries=max_queries, calls=max_calls, amplitudes=max_amplitudes, memory=memory)


GROUPS: dict[type, Callable[..., Any]] = {Sizes: Sizes, Measuring: Measuring, Limits: _limits}
"""For each type of a command's parameter that stands for several options, what builds it."""


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of each group in place of its parameter for that group."""
    own = signature(command).parameters
    groups = {name: GROUPS[p.annotation] for name, p in own.items() if p.annotation in [*GROUPS]}
    members = {name: signature(build).parameters for name, build in groups.items()}

    @wraps(command, ["__name__", "__doc__"])
    def parsed(**given: Any) -> None:
        for name, build in groups.items():
            given[name] = build(**{member: given.pop(member) for member in members[name]})
        command(**given)

    flat = (one for name in own for one in members.get(name, {name: own[name]}).values())
    parsed.__signature__ = Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    return parsed

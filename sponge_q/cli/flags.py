"""The options that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from sponge_q.bounds.theorems import PRESETS
from sponge_q.common.limits import Limits, format_bytes
from sponge_q.engines.job import DEFAULT_TRIALS
from sponge_q.engines.table import methods
from . import options

MEMORY = format_bytes(Limits.memory)
TARGET_HELP = "A name from `sponge-q list`, FILE.py:OBJECT, MODULE:OBJECT, FILE.json or FILE.qasm."


def integer(meaning: str, *names: str) -> Any:
    return Option(*names, help=meaning, parser=options.integer_option, metavar="N")


def size(meaning: str) -> Any:
    return Option(help=meaning, parser=options.size_option, metavar="BITS")


def real(meaning: str) -> Any:
    return Option(help=meaning, parser=options.float_option, metavar="X")


Distinguisher = Annotated[str, Argument(metavar="DISTINGUISHER", help=TARGET_HELP)]
Rate = Annotated[int | None, size("Outer bits, r.")]
Capacity = Annotated[int | None, size("Inner bits, c.")]
Padding = Annotated[str | None, Option(help="pad10* or pad10*1.")]
Preset = Annotated[str | None, Option(help=f"Instead of the sizes: {', '.join(PRESETS)}.")]
Construction = Annotated[
    str | None, Option(metavar="FILE.py:OBJECT", help="In place of the default one.")
]
Options = Annotated[
    list[str] | None,
    Option(metavar="NAME=VALUE", help="Of the construction, as overwrite=true; repeatable."),
]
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
Method = Annotated[str, Option(help=f"auto, or one of: {', '.join(methods())}.")]
Trials = Annotated[
    int | None, integer(f"Runs of each game, when sampling. Default {DEFAULT_TRIALS}.")
]
Precision = Annotated[
    float | None, real("Instead of --trials, sample until every interval is within +-this.")
]
Confidence = Annotated[float, real("Of each interval.")]
Jobs = Annotated[int | None, integer("The most processes for a long run. Default all cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler instead.")
]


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


def with_limits(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the --max options in place of its first parameter, which takes `Limits`."""
    own, flags = list(signature(command).parameters.values()), signature(_limits).parameters

    @wraps(command, ["__name__", "__doc__"])
    def parsed(**given: Any) -> None:
        command(_limits(**{name: given.pop(name) for name in flags}), **given)

    parsed.__signature__ = Signature([*own[1:], *flags.values()])  # type: ignore[attr-defined]
    return parsed

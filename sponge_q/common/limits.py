"""How large a run may grow before it is refused."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

from .checks import brief, instance_of, whole_number
from .errors import LimitError

ASTRONOMICAL = 1 << 256


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Past any of these a run ends in `LimitError`. None of them changes a result.

    Before a classical run, random probes or a few trials estimate its size. A refusal names the
    number of trials that would fit, or a smaller capacity at which the function runs. The probes
    can miss work that hides behind a rare event; the run then stops when it reaches the limit.

    A quantum run is checked before each allocation, and starts with the game that tends to be
    largest. The estimate is cautious, so a run can be refused although its real peak would be well
    below the limit. A refusal says how many of the circuit's calls should fit. "exact" advises
    sampling only after a brief trial has worked, and "auto" says why the other methods were
    refused.

    A run on words forecasts its work, from the growth over its queries or the work of its recent
    branches, and ends once that is clearly past the limit. One that is only a little too large may
    use most of the limit first.

    Attributes:
        queries: the cost of one run of a distinguisher. It also caps that run's coins, and the
            operations of a circuit once its subcircuits are unrolled. In the quantum games, each
            query or `run` of a function counts as 20 more operations.
        calls: classical work: calls, coins and runs, over all games or in one search. A symbolic
            call counts as about 4.
        amplitudes: quantum work: those written in one exact game, or in a whole sample. Work in
            Python is converted, so that a symbolic game gets about 200 million steps of a
            microsecond.
        memory: bytes for the compiled circuit and the quantum state, the exact classical method's
            record of runs, or the symbolic branches. Python and its libraries come on top.
    """

    queries: int = 100_000
    calls: int = 100_000_000
    amplitudes: int = 20_000_000_000
    memory: int = 4 << 30

    def __post_init__(self) -> None:
        for field in fields(self):
            limit = whole_number(f"the {field.name} limit", getattr(self, field.name), 1, 1 << 62)
            object.__setattr__(self, field.name, limit)


def capped(limits: Limits, brief: Limits) -> Limits:
    """These limits, with no more work than `brief` allows."""
    calls, amplitudes = min(limits.calls, brief.calls), min(limits.amplitudes, brief.amplitudes)
    return replace(limits, calls=calls, amplitudes=amplitudes)


def checked_limits(limits: Limits | None) -> Limits:
    limits = Limits() if limits is None else limits
    instance_of("limits", limits, Limits)
    return limits


def at_most(limit: int, count: int, what: str) -> None:
    """Enforce a fixed limit, one that `Limits` cannot raise."""
    if count > limit:
        raise LimitError(f"{what} must be at most {limit:,}, not {brief(count)}")


def how_to_raise(limit: str) -> str:
    """Advice for both the library and the command. `limit` names a field of `Limits`."""
    return f"raise --max-{limit} (in Python, limits=Limits({limit}=...))"


def over_limit(limit: str, reason: str, advice: str = "") -> LimitError:
    """The advice ends with how to raise that limit."""
    return LimitError(reason, advice=", or ".join(filter(None, [advice, how_to_raise(limit)])))


def out_of_memory(what: str, limits: Limits, advice: str) -> LimitError:
    reason = f"{what} outgrew the memory limit of {format_bytes(limits.memory)}"
    return over_limit("memory", reason, advice)


def format_bytes(count: int) -> str:
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB")):
        if count < 1000 * 1024**power:
            return f"{count / 1024**power:.3g} {unit}"
    return f"2^{count.bit_length() - 1} bytes"


def capped_sum(counts: Iterable[int]) -> int:
    """The sum, cut off above 2^256, since the later counts may be slow to compute."""
    total = 0
    for count in counts:
        if (total := total + count) > ASTRONOMICAL:
            break
    return total


def roughly(count: int) -> str:
    if count > ASTRONOMICAL:
        return "more than 2^256"
    if count >= 10**12:
        return f"about 2^{count.bit_length() - 1}"
    return f"about {round(count, 3 - len(str(count))):,}"

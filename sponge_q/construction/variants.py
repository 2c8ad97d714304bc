"""How far a construction is from the standard sponge on bits, which some methods need."""

from types import FunctionType

from sponge_q.common.errors import InputError
from .base import Construction, has_states, name_of
from .group_sponge import GroupSponge
from .sponge import Sponge, output_string


def is_on_bits(construction: Construction) -> bool:
    """Whether outer and inner parts are all strings of their bits."""
    if not has_states(construction):
        return True
    counts = 1 << construction.rate, 1 << construction.capacity
    is_whole = (construction.outer_count, construction.inner_count) == counts
    return is_whole and not isinstance(construction, GroupSponge)


def overridden(construction: Construction) -> list[str]:
    """What a subclass of a built-in construction has redefined."""
    if (kind := type(construction)) in (Sponge, GroupSponge) or not issubclass(kind, Sponge):
        return []
    standard = GroupSponge if issubclass(kind, GroupSponge) else Sponge
    members = {**vars(Construction), **vars(Sponge)}.items()
    methods = (n for n, m in members if isinstance(m, FunctionType | property) and n[1] != "_")
    return [name for name in methods if getattr(kind, name) is not getattr(standard, name)]


def require_standard(construction: Construction, user: str) -> None:
    """Refuse all but a sponge on bit strings whose methods are our own."""
    if not isinstance(construction, Sponge) or isinstance(construction, GroupSponge):
        raise InputError(
            f"{user} can follow only a sponge on bits, not the {name_of(construction)} given; "
            "run a function in the classical games"
        )
    if names := ", ".join(overridden(construction)):
        raise InputError(
            f"the subclass {type(construction).__name__} of Sponge overrides {names}, which {user} "
            "cannot follow; use a plain Sponge, or run a function in the classical games"
        )


def message_of(sponge: Sponge, blocks: list[int]) -> str | None:
    """The inverse of `blocks`, even where a subclass has a `pad` but no `unpad` of its own."""
    bits = output_string(blocks, sponge._message_rate, len(blocks) * sponge._message_rate)
    if (message := sponge.unpad(bits)) is not None and sponge.blocks(message) == blocks:
        return message
    ends = range(len(bits) + 1 if overridden(sponge) else 0)
    parts = (bits[start:end] for start in ends for end in reversed(ends[start:]))
    return next((part for part in parts if sponge.blocks(part) == blocks), None)

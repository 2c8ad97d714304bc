"""Choosing the construction of a run: its source, and then its sizes and options."""

from collections.abc import Mapping
from typing import Any

from sponge_q.common.checks import instance_of
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction, changed, check_construction
from sponge_q.construction.group_sponge import GroupSponge
from sponge_q.construction.sponge import Sponge
from sponge_q.games.proof import Proof
from sponge_q.user_code.failures import USER_FAILURES, describe_failure
from .family import DEFAULT_SPONGE, DistinguisherFamily
from .loading import Target, family_of, proof_for
from .sources import load_source

GROUP_OPTIONS = frozenset({"group", "inner_size"})


def load_construction(target: str) -> Construction:
    """`target` is FILE.py:OBJECT or MODULE:OBJECT. A class is built with its defaults.

    Loading runs its code.
    """
    instance_of("a construction's source", target, str)
    found: Any = load_source("construction", target)
    if isinstance(found, type) and issubclass(found, Construction):
        try:
            found = found()
        except USER_FAILURES as error:
            raise InputError(f"{describe_failure(error)} (building {target})") from error
    check_construction(target, found)
    return found  # type: ignore[no-any-return]


def default_construction(family: DistinguisherFamily, proof: str | Proof | None) -> Construction:
    """A plain function has none of its own, and takes the proof's."""
    if family.default_sponge is DEFAULT_SPONGE and proof is not None:
        return proof_for(proof, is_circuit=False).construction or DEFAULT_SPONGE
    return family.default_sponge


def family_and_construction(
    distinguisher: Target, given: Construction | None, proof: str | Proof | None
) -> tuple[DistinguisherFamily, Construction]:
    if given is not None:
        check_construction("sponge", given)
    family = family_of(distinguisher)
    return family, default_construction(family, proof) if given is None else given


def varied(base: Construction, changes: Mapping[str, Any]) -> Construction:
    """Change these sizes and options. A group or an inner size makes a sponge a group's."""
    if type(base) is Sponge and GROUP_OPTIONS & changes.keys():
        base = GroupSponge((2,) * base.rate, base.inner_count, overwrite=base.overwrite)
    return changed(base, changes) if changes else base

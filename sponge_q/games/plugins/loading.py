"""From a name, a file or a module to a distinguisher or a proof."""

from dataclasses import replace
from os import PathLike, fspath

from sponge_q.checks import brief
from sponge_q.errors import InputError
from sponge_q.games.plugins.family import DistinguisherFamily, as_family
from sponge_q.games.plugins.registry import Kind, Registry
from sponge_q.games.plugins.sources import load_source, names_source
from sponge_q.games.proof import Proof


def load_distinguisher(target: str | PathLike[str]) -> DistinguisherFamily:
    """`target` is a registered name, FILE.py:OBJECT, MODULE:OBJECT or CIRCUIT.json.

    Loading anything but JSON runs its code, with your rights.
    """
    target = _as_text(target)
    if target.lower().endswith(".json"):
        from sponge_q.games.plugins.circuit_file import family_of_circuit_file

        return family_of_circuit_file(target)
    return named_family(*_load("distinguisher", target))


def load_proof(target: str) -> Proof:
    """`target` is a registered name, FILE.py:OBJECT or MODULE:OBJECT. Loading runs its code."""
    target = _as_text(target)
    return checked_proof(*_load("proof", target))


def named_family(found: object, target: str) -> DistinguisherFamily:
    """Named as it was asked for, so that a report says how to run it again."""
    return replace(as_family(found), name=target)


def checked_proof(found: object, target: str) -> Proof:
    if not isinstance(found, Proof):
        raise InputError(f"{target} must be a Proof, not {brief(found)}")
    return found


def _as_text(target: object) -> str:
    if not isinstance(target, str | PathLike):
        raise InputError(f"a plug-in is named by a string, not by {brief(target)}")
    return str(fspath(target))


def _load(kind: Kind, target: str) -> tuple[object, str]:
    """And its name, as it is registered."""
    if names_source(target):
        return load_source(kind, target), target
    try:
        entry = Registry(kind).find(target)
    except InputError as error:
        advice = (
            f"for a parameter give --param {target}" if "=" in target else "give FILE.py:OBJECT"
        )
        raise InputError(f"{error}; or {advice}") from error
    return entry.load(), entry.name

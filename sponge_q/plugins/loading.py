"""From a name, a file or a module to a distinguisher or a proof."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike, fspath

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.construction.base import Construction
from sponge_q.construction.named import is_named_construction
from sponge_q.games.permutation_simulator import CLASSICAL_PERMUTATION
from sponge_q.games.proof import Proof
from sponge_q.games.real_and_ideal import real_and_ideal
from .family import DistinguisherFamily, as_family
from .registry import Kind, Registry
from .sources import load_source, names_source

Target = Callable[..., object] | CircuitDistinguisher | DistinguisherFamily | str | PathLike[str]
"""Any way to name a distinguisher."""


def family_of(distinguisher: Target) -> DistinguisherFamily:
    if isinstance(distinguisher, str | PathLike):
        return load_distinguisher(distinguisher)
    return as_family(distinguisher)


def load_distinguisher(target: str | PathLike[str]) -> DistinguisherFamily:
    """`target` is a registered name, FILE.py:OBJECT, MODULE:OBJECT, CIRCUIT.json or CIRCUIT.qasm.

    Loading anything but those two files runs its code, with your rights.

    A file can import its neighbours. A module is sought among the installed packages, and then in
    the current folder. sponge-q installs only the top-level name `sponge_q`, so your own folder can
    be called `distinguishers` or `simulators`.

    A name is an entry point of the group `sponge_q.distinguishers`, or for a proof of
    `sponge_q.proofs`. If a plug-in fails to load, `sponge-q list` shows its error, and the others
    still work. No package can take over a built-in name. If two packages claim one name, it is
    refused, and the error gives the MODULE:OBJECT of each.
    """
    target = _as_text(target)
    if target.lower().endswith(".json"):
        from .circuit_file import family_of_circuit_file

        return family_of_circuit_file(target)
    if target.lower().endswith((".qasm", ".qasm2", ".qasm3")):
        from .qasm_file import family_of_qasm_file

        return family_of_qasm_file(target)
    return named_family(*_load("distinguisher", target))


def load_proof(target: str) -> Proof:
    """`target` is a registered name, FILE.py:OBJECT or MODULE:OBJECT. Loading runs its code."""
    target = _as_text(target)
    return checked_proof(*_load("proof", target))


def proof_for(
    proof: str | Proof | None, is_circuit: bool, construction: Construction | None = None
) -> Proof:
    """By default a circuit plays the quantum one, and a function the classical.

    A construction over named primitives plays real against ideal, by default and under "quantum".
    """
    if proof in (None, "quantum") and is_named_construction(construction):
        return real_and_ideal(construction, is_circuit or proof is not None)
    if proof is None:
        proof = "quantum" if is_circuit else "classical"
    if not isinstance(proof, Proof):
        proof = load_proof(proof)
    if is_circuit and not proof.is_quantum and any(game.is_permutation for game in proof.games):
        raise InputError(CLASSICAL_PERMUTATION)
    if is_circuit and not proof.is_quantum:
        raise InputError(f"a circuit cannot play the {proof.name} games; use the quantum proof")
    return proof


def named_family(found: object, target: str) -> DistinguisherFamily:
    """The family under the name that the user gave, so that a report says how to run it again."""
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
    """The object, and its name in the registered spelling."""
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

"""`audit`: every claim of a proof against the searches and the attack library."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from sponge_q.common.checks import instance_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, checked_limits
from sponge_q.common.progress import Progress, no_progress
from sponge_q.construction.sponge import Sponge
from sponge_q.games.proof import Proof
from sponge_q.oracles.coins import MAX_SEED
from sponge_q.plugins.loading import Target, family_of, proof_for
from sponge_q.sweeps.grid import axis
from . import render, scripts
from .classical import search_classical
from .evidence import Evidence
from .findings import AuditData
from .library import library_for, play_attack


class Audit(AuditData):
    """What an audit found for each claim. It prints as a table."""

    def write_violations(self, folder: str | PathLike[str]) -> list[Path]:
        """A script for each violation, in the order printed. No file is overwritten."""
        return scripts.write_all(self, folder)

    def __repr__(self) -> str:
        return render.as_text(self)


def default_size(proof: Proof) -> tuple[Sponge, int]:
    """The sponge and the cost."""
    return (Sponge(1, 2), 3) if proof.is_quantum else (Sponge(1, 8), 4)


def audit(
    proof: str | Proof = "classical",
    sponge: Sponge | None = None,
    *,
    cost: int | None = None,
    attacks: Target | Iterable[Target] = (),
    library: bool = True,
    search: bool = True,
    seed: int = 0,
    jobs: int = 1,
    limits: Limits | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Look for the worst case of each claim that a proof makes.

    Args:
        sponge, cost: of the searches. By default rate 1, with capacity 8 and cost 4 for a classical
            proof, and capacity 2 and cost 3 for a quantum one.
        attacks: your own, beside the library's. Each runs at its own size and at `sponge`.
        jobs: processes for sampling.

    Raises:
        LimitError: the classical search is too large. A quantum one is then listed as skipped.
    """
    source, proof = proof if isinstance(proof, str) else None, proof_for(proof, is_circuit=False)
    sponge = default_size(proof)[0] if sponge is None else sponge
    instance_of("sponge", sponge, Sponge)
    cost = whole_number("cost", default_size(proof)[1] if cost is None else cost, 1)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    own = [] if attacks in ((), []) else axis("attacks", attacks)
    if not (library or search or own):
        raise InputError("an audit needs the search, the library, or an attack of your own")
    for attack in own:
        family_of(attack)  # So that a mistyped name does not wait for the search.

    evidence = Evidence(proof, sponge, seed, jobs, checked_limits(limits), progress or no_progress)
    if search:
        _search(evidence, cost)
    for attack in own:
        play_attack(evidence, attack, must_run=True)
    for attack in list(library_for(evidence)) if library else ():
        play_attack(evidence, attack, must_run=False)
    return Audit(
        proof=proof.name,
        proof_source=source,
        sponge=sponge,
        cost=cost if search else None,
        seed=seed,
        findings=evidence.findings(),
        skipped=tuple(dict.fromkeys(evidence.skipped)),
        limits=evidence.limits,
    )


def _search(evidence: Evidence, cost: int) -> None:
    if evidence.proof.is_quantum:
        from .quantum import search_circuits

        search_circuits(evidence, cost)
    else:
        search_classical(evidence, cost)

"""The commands `audit` and `bounds`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from sponge_q.audits.render import as_text as describe_audit
from sponge_q.audits.run import audit, default_sponges
from sponge_q.common.checks import whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits
from sponge_q.plugins.loading import load_proof
from . import flags, options
from .bounds_table import describe_bounds
from .presets import warn_of
from .progress import progress_on_stderr
from .terminal import EXIT_VIOLATED, has_colour, show, stdout_to_stderr


@flags.with_groups
def audit_proof(
    *,
    name: Annotated[str | None, Argument(metavar="[PROOF]", help="Default classical.")] = None,
    proof: flags.Proof = None,
    sizes: flags.Sizes,
    cost: Annotated[
        int | None, flags.integer("Of the search. Default 4 for most; 3 if wide or quantum.")
    ] = None,
    attack: Annotated[list[str] | None, Option(help="One of your own; repeatable.")] = None,
    library: Annotated[bool, Option(help="Play the installed attacks.")] = True,
    search: Annotated[bool, Option(help="Search for the best distinguishers.")] = True,
    out: Annotated[Path, Option(metavar="FOLDER", help="For the scripts.")] = Path("violations"),
    seed: Annotated[int, flags.integer("Fixes the samples and the quantum search.")] = 0,
    jobs: flags.Jobs = None,
    limits: Limits,
) -> None:
    """Look for the worst case of each claim of a proof.

    By default r = 1 and c = 8. A quantum proof gets c = 256, with r = 1 and r = 2c + 64.
    Each violation gets a script that reproduces it, and the exit status is then 4.
    """
    if name is not None and proof is not None:
        raise InputError("the proof is given twice; leave out --proof")
    source = next(text for text in (name, proof, "classical") if text is not None)
    with progress_on_stderr() as progress, stdout_to_stderr():
        sponges = default_sponges(load_proof(source), sizes.changes(), sizes.base())
        found = audit(
            source,
            sponges if sponges[1:] else sponges[0],
            cost=cost,
            attacks=attack or (),
            library=library,
            search=search,
            seed=seed,
            jobs=jobs,
            limits=limits,
            progress=progress,
        )
    files: list[Path] = []
    try:
        files = found.write_violations(out)
    finally:
        show(describe_audit(found, files, has_colour()))
    warn_of(sizes.preset)
    if found.violated:
        raise typer.Exit(EXIT_VIOLATED)


def bounds(
    capacity: Annotated[int | None, flags.size("Inner bits, c.")] = None,
    rate: Annotated[int | None, flags.size("Outer bits, r; for the permutation's bound.")] = None,
    preset: flags.Preset = None,
    cost: Annotated[int | None, flags.integer("As in 1000 or 2^64.", "--cost", "--queries")] = None,
    advantage: Annotated[
        Fraction | None,
        Option(
            parser=options.fraction_option,
            metavar="X",
            help="Find the largest q for this, as in 2^-32.",
        ),
    ] = None,
    proof: Annotated[str | None, Option(help="Add this proof's total bound.")] = None,
) -> None:
    """Evaluate the theorems at any size."""
    cost = None if cost is None else whole_number("--cost", cost, 0)
    with stdout_to_stderr():
        own = None if proof is None else load_proof(proof)
        text = describe_bounds(preset, rate, capacity, cost, advantage, own)
    show(text)

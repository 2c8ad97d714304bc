"""Scripts that reproduce violations. They use the public API alone, so later releases run them."""

import re
from functools import partial
from hashlib import sha256
from inspect import getfile
from os import PathLike, fspath
from pathlib import Path
from pprint import pformat

from sponge_q.circuits.distinguisher import CircuitDistinguisher
from sponge_q.common.checks import brief, is_scalar
from sponge_q.common.errors import InputError
from sponge_q.common.files import write_bytes
from sponge_q.common.libraries import cirq
from sponge_q.common.limits import Limits
from sponge_q.construction.base import Construction, settings_of
from sponge_q.construction.group_sponge import GroupSponge
from sponge_q.construction.padding import Padding
from sponge_q.construction.records import padding_of
from sponge_q.construction.sponge import Sponge
from sponge_q.games.real_and_ideal import QUANTUM_REAL_AND_IDEAL, REAL_AND_IDEAL
from sponge_q.plugins.constructions import load_construction
from sponge_q.plugins.loading import load_proof
from sponge_q.plugins.sources import MODULE_NAME
from sponge_q.search.classical.queries import FoundAttack
from sponge_q.search.classical.strategy import Strategy
from sponge_q.search.classical.xor_strategy import XorStrategy
from .findings import AuditData, Case, Finding

HEAD = '''\
"""Reproduces a violation that an audit found. Run it from the folder that the audit ran in."""

import sponge_q as sq

'''
SIDES = """\
for game in report.games.values():
    accepted, good = game.accept.value - game.accept_and_bad.value, 1 - game.bad.value
    print(f"Game {game.number} accepts given no {report.event} with {float(accepted / good)!r}")
"""


def write_all(audit: AuditData, folder: str | PathLike[str]) -> list[Path]:
    texts = [(f.claim, _script(audit, f, case)) for f in audit.findings for case in f.violations]
    paths = []
    for claim, text in texts:
        # The name has a hash of the content, so an existing file is this script, perhaps edited.
        name = "-".join(re.findall("[a-z0-9]+", claim.lower()))[:60]
        paths.append(Path(folder, f"{name}-{sha256(text.encode()).hexdigest()[:8]}.py"))
        try:
            paths[-1].parent.mkdir(parents=True, exist_ok=True)
            if not paths[-1].exists():
                write_bytes(paths[-1], text.encode())
        except OSError as error:
            raise InputError(
                f"cannot write in {folder}: {error.strerror}; check the path"
            ) from None
    return paths


def _script(audit: AuditData, finding: Finding, case: Case) -> str:
    if audit.proof_source is None and audit.proof not in (REAL_AND_IDEAL, QUANTUM_REAL_AND_IDEAL):
        raise InputError("a script must load the proof; audit it by name, or as FILE.py:OBJECT")
    report = case.report
    proof = "quantum" if audit.proof == QUANTUM_REAL_AND_IDEAL else audit.proof_source
    names = ("method", "trials", "seed", "confidence")
    options: dict[str, object] = {"proof": proof, "games": tuple(report.games)}
    options |= {name: value for name in names if (value := getattr(report, name)) is not None}
    options |= {"params": dict(case.params)} if case.params else {}
    arguments = "".join(f"    {name}={value!a},\n" for name, value in options.items())
    if audit.limits != Limits():
        arguments += f"    limits=sq.{audit.limits!r},\n"
    before, construction = _construction_source(report.sponge, audit.proof_source)
    return (
        f"{HEAD}{_source_of(case.distinguisher)}\n{before}"
        f"report = sq.run_games(\n    distinguisher,\n    {construction},\n{arguments})\n"
        f'print(report, end="\\n\\n")\nprint("The claim:", {ascii(finding.claim)!r})\n'
        + SIDES
        * bool(case.sides)
    )


def _construction_source(construction: Construction, proof: str | None) -> tuple[str, str]:
    """Lines to run first, and an expression. Code of one's own is taken from the proof's."""
    settings, kind = settings_of(construction), type(construction)
    has_own_padding = isinstance(settings.get("padding"), Padding)
    if kind in (Sponge, GroupSponge) and not has_own_padding:
        return "", f"sq.{construction!r}"
    own, own_text = _loadable(kind, proof)
    if own and type(own).__name__ == kind.__name__:
        changes = {name: new for name, new in settings.items() if new != getattr(own, name)}
        # Loading the file again has made a second copy of its padding.
        if has_own_padding and padding_of(own) == padding_of(construction):
            changes.pop("padding", None)
        if all(map(is_scalar, changes.values())):
            arguments = "".join(f", {name}={value!a}" for name, value in changes.items())
            return "from dataclasses import replace\n\n", f"replace({own_text}{arguments})"
    raise InputError(
        f"a script cannot build {brief(construction)}; name it in the Proof, as construction=..."
    )


def _loadable(kind: type[Construction], proof: str | None) -> tuple[Construction | None, str]:
    """The proof's construction, or with no proof this class's default one, and how to load it."""
    if proof:
        return load_proof(proof).construction, f"sq.load_proof({proof!a}).construction"
    if kind.__module__ == "__main__":
        return None, ""  # Loading it would run the audit again.
    is_file = kind.__module__ == MODULE_NAME
    target = f"{getfile(kind.real_answer) if is_file else kind.__module__}:{kind.__qualname__}"
    return load_construction(target), f"sq.load_construction({target!a})"


def _source_of(distinguisher: object) -> str:
    if isinstance(distinguisher, str | PathLike):
        return f"distinguisher = {fspath(distinguisher)!a}"
    if isinstance(distinguisher, FoundAttack):
        return f"\n{distinguisher.source}\n\n\ndistinguisher = attack"
    if isinstance(distinguisher, Strategy):
        picture = "".join(f"# {line}\n" for line in repr(distinguisher).splitlines())
        tree = pformat(distinguisher.tree, width=100)
        call = f"Strategy(tree, {distinguisher.constants}"
        if isinstance(distinguisher, XorStrategy):
            call = f"XorStrategy(tree, {distinguisher.constants}, {distinguisher.plain_bits}"
        call += ", follows_xor=True)" if distinguisher.follows_xor else ")"
        picture += "InnerLabel = sq.InnerLabel\n" * ("InnerLabel" in tree)
        return f"{picture}tree = {tree}\ndistinguisher = sq.{call}"
    if isinstance(distinguisher, CircuitDistinguisher):
        from sponge_q.search.quantum.best import KEY, is_below

        accept = distinguisher.accept
        if isinstance(accept, partial) and accept.func is is_below:
            stored = cirq.to_json(distinguisher.circuit, indent=None, separators=(",", ":"))
            return (
                f"import cirq\n\nstored = {stored!a}\n"
                "resolvers = [sq.json_resolver, *cirq.DEFAULT_RESOLVERS]\n"
                "circuit = cirq.read_json(json_text=stored, resolvers=resolvers)\n"
                "distinguisher = sq.CircuitDistinguisher("
                f"circuit, lambda m: m[{KEY!r}] < {accept.args[0]})"
            )
    raise InputError(f"a script cannot load {brief(distinguisher)}; give it as FILE.py:OBJECT")

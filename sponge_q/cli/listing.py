"""`sponge-q list`: what is installed, in words."""

from collections.abc import Iterator
from textwrap import wrap

from sponge_q.common.checks import brief
from sponge_q.common.errors import SpongeQError
from sponge_q.construction.records import description_of, kind_of, size_text
from sponge_q.games.proof import Proof
from sponge_q.plugins.family import DistinguisherFamily, parameters_of
from sponge_q.plugins.loading import checked_proof, load_distinguisher, named_family
from sponge_q.plugins.parameters import Parameter
from sponge_q.plugins.registry import OWN_PACKAGE, Kind, Registered, Registry
from sponge_q.reports.render import LINE_WIDTH, printable

INDENT = "    "
KINDS: tuple[Kind, ...] = ("distinguisher", "proof")


def describe_all() -> str:
    lines = []
    for kind in KINDS:
        registry = Registry(kind)
        lines += [f"{kind.capitalize()}s", ""]
        for entry in registry.entries:
            lines += _entry(kind, entry, registry)
        lines.append("")
    lines += [f"Cannot read {problem}" for problem in registry.unreadable]
    lines.append("For what to expect of a distinguisher, and its parameters: sponge-q list NAME")
    return "\n".join(map(printable, lines))


def describe_one(target: str) -> str:
    family = load_distinguisher(target)
    lines = [_heading(family), "", *family.description.expandtabs().splitlines()]
    if parameters := parameters_of(family):
        lines += ["", "Parameters, as --param NAME=VALUE:"]
    for parameter in parameters.values():
        lines += [f"  {_with_default(parameter)} ({parameter.allowed})", *_indented(parameter.help)]
    return "\n".join(map(printable, lines))


def _entry(kind: Kind, entry: Registered, registry: Registry) -> Iterator[str]:
    origin = "" if entry.package == OWN_PACKAGE else f" [{entry.package}]"
    try:
        if kind == "proof":
            heading, details = _proof(checked_proof(entry.load(), entry.name), entry.name)
        else:
            heading, details = _family(named_family(entry.load(), entry.name))
    except SpongeQError as error:
        heading, details = f"{entry.name} (broken)", [str(error)]
    if not registry.answers_to_its_name(entry):
        details.append(f"Another package has this name too; ask for {entry.source}")
    yield heading + origin
    for detail in details:
        yield from _indented(detail)


def _family(family: DistinguisherFamily) -> tuple[str, list[str]]:
    parameters = ", ".join(map(_with_default, parameters_of(family).values()))
    summary = family.description.partition("\n\n")[0]
    return _heading(family), [summary, parameters and f"Parameters: {parameters}"]


def _proof(proof: Proof, name: str) -> tuple[str, list[str]]:
    games = ", ".join(str(game.number) for game in proof.games)
    kind = "quantum" if proof.is_quantum else "classical"
    return f"{name} ({kind}; Games {games})", [proof.description]


def _heading(family: DistinguisherFamily) -> str:
    proof, sponge = family.proof, family.default_sponge
    plays = f"proof {proof.name if isinstance(proof, Proof) else proof}; " if proof else ""
    describe = size_text if kind_of(sponge) == "sponge" else description_of
    return f"{family.name} ({plays}{describe(sponge)})"


def _with_default(parameter: Parameter) -> str:
    return parameter.name + ("" if parameter.required else f"={brief(parameter.default)}")


def _indented(text: str) -> list[str]:
    return wrap(text, LINE_WIDTH, initial_indent=INDENT, subsequent_indent=INDENT)

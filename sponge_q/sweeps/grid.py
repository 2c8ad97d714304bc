"""From a sweep's axes to its tasks, all checked and named before any runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from math import prod
from os import PathLike
from typing import Any, TypeVar

from sponge_q.checks import brief, spelled_as
from sponge_q.errors import InputError
from sponge_q.games.plan import Options, games_of, proof_for
from sponge_q.games.plugins.family import DistinguisherFamily, distinguisher_name
from sponge_q.games.plugins.parameters import Parameter
from sponge_q.games.proof import Proof
from sponge_q.games.run import Run
from sponge_q.inspection.fingerprint import Fingerprints
from sponge_q.inspection.locations import own_digest
from sponge_q.limits import at_most
from sponge_q.sweeps.points import SweepPoint

MAX_POINTS = 100_000

T = TypeVar("T")


@dataclass(frozen=True)
class Task:
    """`point` names it, and has no result yet."""

    run: Run
    point: SweepPoint


@dataclass(frozen=True)
class Grid:
    """`sizes` has the values of each part of a sponge that is not left to the family."""

    families: Sequence[tuple[DistinguisherFamily, Mapping[str, Sequence[object]]]]
    sizes: Mapping[str, Sequence[Any]]
    proof: str | Proof | None
    games: Iterable[int] | None
    options: Options

    def tasks(self) -> list[Task]:
        choices = sum(prod(map(len, params.values())) for _, params in self.families)
        at_most(MAX_POINTS, choices * prod(map(len, self.sizes.values())), "a sweep's points")
        games = list(self.games) if isinstance(self.games, Iterable) else self.games
        fingerprint = Fingerprints()
        tasks: dict[str, Task] = {}
        for family, params in self.families:
            named = family.proof if self.proof is None else self.proof
            proof = None if named is None else proof_for(named, is_circuit=False)
            numbers = [game.number for game in games_of(proof, games)] if proof else games
            # With no proof named, only building the distinguisher tells which is played.
            proofs = [proof or proof_for(None, is_circuit) for is_circuit in (False, True)]
            code = fingerprint(own_digest(), family.build, proofs)
            for sizes, values in product(_choices(self.sizes), _choices(params)):
                sponge = replace(family.default_sponge, **sizes)
                run = Run(family, sponge, values, proof, games, self.options)
                point = _point_of(run, code, numbers, fingerprint)
                tasks.setdefault(point.task, Task(run, point))
        return list(tasks.values())


def axis(name: str, values: Any) -> list[Any]:
    """One value stands for a list of one."""
    if isinstance(values, str | bytes | PathLike | Mapping) or not isinstance(values, Iterable):
        return [values]
    listed = list(islice(values, MAX_POINTS + 1))
    if not listed:
        raise InputError(f"{name} must list one or more values, not {brief(values)}")
    return listed


def shared_out(
    families: Sequence[DistinguisherFamily],
    params: Mapping[str, T],
    values_of: Callable[[Parameter, T], Sequence[object]],
) -> list[tuple[DistinguisherFamily, dict[str, Sequence[object]]]]:
    """Each family with the axes of those parameters that it has."""
    known = list(dict.fromkeys(name for family in families for name in family._parameters))
    given, params = params, {spelled_as(name, known): values for name, values in params.items()}
    if len(params) < len(given):
        raise InputError(f"a parameter is given in two spellings, among: {', '.join(given)}")
    for name in params:
        if name not in known:
            choice = f"choose from: {', '.join(known)}" if known else "none is taken here"
            raise InputError(f"unknown parameter {brief(name)}; {choice}")
    return [
        (family, {n: values_of(p, params[n]) for n, p in family._parameters.items() if n in params})
        for family in families
    ]


def _choices(axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _point_of(run: Run, code: str, games: object, fingerprint: Fingerprints) -> SweepPoint:
    name = str(run.family.name or distinguisher_name(run.family.build))
    # Limits are left out, so that raising one keeps what is done.
    options = {**vars(run.options), "limits": None}
    task = fingerprint(code, name, run.sponge, run.arguments, games, options)
    # The letters keep a spreadsheet from reading digits and an e as a number.
    return SweepPoint(
        task=f"t{task[:24]}",
        code=f"c{code[:12]}",
        distinguisher=name,
        parameters=run.parameters,
        sponge=run.sponge,
        status="partial",
    )

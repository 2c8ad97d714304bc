"""From a sweep's axes to its tasks, all checked and named before any runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from math import prod
from os import PathLike
from typing import Any, TypeVar

from sponge_q.common.checks import brief, spelled_as
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from sponge_q.construction.base import Construction
from sponge_q.construction.named import is_named_construction
from sponge_q.engines.job import Options
from sponge_q.games.proof import Proof, games_of
from sponge_q.games.real_and_ideal import real_and_ideal
from sponge_q.plugins.constructions import default_construction, varied
from sponge_q.plugins.family import DistinguisherFamily, distinguisher_name, parameters_of
from sponge_q.plugins.loading import proof_for
from sponge_q.plugins.parameters import Parameter
from sponge_q.runs.run import Task
from sponge_q.user_code.fingerprint import Fingerprints
from sponge_q.user_code.locations import own_digest
from .points import SweepPoint

MAX_POINTS = 100_000

T = TypeVar("T")


@dataclass(frozen=True)
class Grid:
    """`sizes` has the values of each size or option that is not left to the family.

    `sponges` are whole constructions, in place of the family's.
    """

    families: Sequence[tuple[DistinguisherFamily, Mapping[str, Sequence[object]]]]
    sizes: Mapping[str, Sequence[Any]]
    proof: str | Proof | None
    games: Iterable[int] | None
    options: Options
    sponges: Sequence[Construction] = ()

    def tasks(self) -> list[tuple[Task, SweepPoint]]:
        """Each with its point, which names it and has no result yet."""
        choices = sum(prod(map(len, params.values())) for _, params in self.families)
        choices *= len(self.sponges) or 1
        at_most(MAX_POINTS, choices * prod(map(len, self.sizes.values())), "a sweep's points")
        games = list(self.games) if isinstance(self.games, Iterable) else self.games
        fingerprint = Fingerprints()
        tasks: dict[str, tuple[Task, SweepPoint]] = {}
        for family, params in self.families:
            named = family.proof if self.proof is None else self.proof
            proof = None if named is None else proof_for(named, is_circuit=False)
            # With no proof named, only building the distinguisher tells which is played.
            proofs = [proof or proof_for(None, is_circuit) for is_circuit in (False, True)]
            code = fingerprint(own_digest(), family.build, proofs)
            bases = self.sponges or [default_construction(family, proof)]
            for base, sizes, values in product(bases, _choices(self.sizes), _choices(params)):
                sponge = varied(base, sizes)
                played = proof
                if named == "quantum" and is_named_construction(sponge):
                    played = real_and_ideal(sponge, is_quantum=True)
                numbers = [game.number for game in games_of(played, games)] if played else games
                task = Task(family, sponge, values, played, games, self.options)
                point = _point_of(task, code, numbers, fingerprint)
                tasks.setdefault(point.task, (task, point))
        return list(tasks.values())


def axis(name: str, values: Any) -> list[Any]:
    """One value stands for a list of one."""
    if isinstance(values, str | bytes | PathLike | Mapping) or not isinstance(values, Iterable):
        return [values]
    listed = list(islice(values, MAX_POINTS + 1))
    if not listed:
        raise InputError(f"{name} must list one or more values, not {brief(values)}")
    return listed


def parameter_axes(
    families: Sequence[DistinguisherFamily],
    params: Mapping[str, T],
    values_of: Callable[[Parameter, T], Sequence[object]],
) -> list[tuple[DistinguisherFamily, dict[str, Sequence[object]]]]:
    """Each family with the axes of those parameters that it has."""
    known = list(dict.fromkeys(name for family in families for name in parameters_of(family)))
    given, params = params, {spelled_as(name, known): values for name, values in params.items()}
    if len(params) < len(given):
        raise InputError(f"a parameter is given in two spellings, among: {', '.join(given)}")
    for name in params:
        if name not in known:
            choice = f"choose from: {', '.join(known)}" if known else "none is taken here"
            raise InputError(f"unknown parameter {brief(name)}; {choice}")
    return [
        (
            family,
            {n: values_of(p, params[n]) for n, p in parameters_of(family).items() if n in params},
        )
        for family in families
    ]


def _choices(axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _point_of(task: Task, code: str, games: object, fingerprint: Fingerprints) -> SweepPoint:
    name = str(task.family.name or distinguisher_name(task.family.build))
    # Limits are left out, so that raising one keeps what is done.
    options = {**vars(task.options), "limits": None}
    arguments = parameters_of(task.family).with_defaults(task.params)
    digest = fingerprint(code, name, task.construction, arguments, games, options)
    # The letters keep a spreadsheet from reading digits and an e as a number.
    return SweepPoint(
        task=f"t{digest[:24]}",
        code=f"c{code[:12]}",
        distinguisher=name,
        parameters=parameters_of(task.family).recorded(task.params),
        sponge=task.construction,
        status="partial",
    )

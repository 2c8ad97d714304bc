"""Proofs and distinguishers that installed packages register by name, as entry points."""

from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, distributions
from typing import Literal

from sponge_q.common.checks import named
from sponge_q.common.errors import InputError
from sponge_q.user_code.failures import USER_FAILURES, describe_cause, describe_failure

Kind = Literal["distinguisher", "proof"]
OWN_PACKAGE = "sponge-q"


@dataclass(frozen=True, order=True)
class Registered:
    name: str
    package: str
    source: str
    entry_point: EntryPoint = field(compare=False)

    def load(self) -> object:
        try:
            return self.entry_point.load()
        except USER_FAILURES as error:
            raise InputError(
                f"{self.name}, from the package {self.package}, does not load: "
                + describe_failure(error)
            ) from error


class Registry:
    """The group `sponge_q.<kind>s`. `unreadable` describes packages with damaged entry points."""

    def __init__(self, kind: Kind) -> None:
        self._kind = kind
        self.unreadable: list[str] = []
        found, packages = set(), set()
        # Package by package, since entry_points() fails as a whole if one is damaged.
        for package in distributions():
            try:
                points = package.entry_points.select(group=f"sponge_q.{kind}s")
                if points and (name := package.name.lower().replace("_", "-")) not in packages:
                    packages.add(name)  # As for an import, the first copy on the path counts.
                    found |= {Registered(point.name, name, point.value, point) for point in points}
            except Exception as error:
                place = getattr(package, "_path", "an unknown place")
                self.unreadable.append(f"the entry points in {place}: {describe_cause(error)}")
        self.entries = sorted(found)

    def find(self, name: str) -> Registered:
        """A built-in name always wins. A name that two other packages register is an error."""
        if not self.entries:
            raise InputError(
                f"no {self._kind}s are registered; install sponge-q, with pip install ."
            )
        name = named(self._kind, name, dict.fromkeys(entry.name for entry in self.entries))
        first, *rivals = claims = self._claims(name)
        if rivals:
            sources = " or ".join(entry.source for entry in claims)
            raise InputError(f"more than one package registers {name}; ask for {sources}")
        return first

    def answers_to_its_name(self, entry: Registered) -> bool:
        return self._claims(entry.name) == [entry]

    def _claims(self, name: str) -> list[Registered]:
        claims = [entry for entry in self.entries if entry.name == name]
        return [entry for entry in claims if entry.package == OWN_PACKAGE] or claims

"""An adaptive distinguisher as a decision tree."""

from collections.abc import Iterator, Sequence
from itertools import count
from string import ascii_lowercase
from typing import Any

from sponge_q.common.checks import bit_string, brief, one_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.oracles.interfaces import Oracles

Tree = bool | tuple[str, Any, int, dict[Any, Any]]


class Strategy:
    """A distinguisher that prints as its decision tree.

    A tree is a verdict, or (kind, first, second, branches). The kind "private" takes a message and
    a length, and branches on the digest. "public" and "inverse" take an outer part and a label, and
    branch on such a pair. Labels number the inner values from 0: `constants`, then the others as
    they appear. Asking for the next label picks the least value not seen yet. An answer with no
    branch is rejected.
    """

    __name__ = "strategy"

    def __init__(self, tree: Tree, constants: Sequence[int] = (0,)) -> None:
        self.constants = tuple(whole_number("a constant", value, 0) for value in constants)
        _check(tree, len(self.constants))
        self.tree = tree

    def __call__(self, oracles: Oracles) -> bool:
        seen, node = list(self.constants), self.tree
        while not isinstance(node, bool):
            kind, first, second, branches = node
            if kind == "private":
                node = branches.get(oracles.private(first, second), False)
                continue
            if second == len(seen):
                seen.append(next(value for value in count(1) if value not in seen))
            outer, inner = getattr(oracles, kind)(first, seen[second])
            if inner not in seen:
                seen.append(inner)
            node = branches.get((outer, seen.index(inner)), False)
        return node

    def __repr__(self) -> str:
        return "\n".join(self._lines(self.tree, len(self.constants), "", ""))

    def _lines(self, node: Tree, seen: int, indent: str, case: str) -> Iterator[str]:
        if isinstance(node, bool):
            yield f"{indent}{case}{'accept' if node else 'reject'}"
            return
        kind, first, second, branches = node
        if kind == "private":
            yield f"{indent}{case}private({first!r}, {second})"
        else:
            yield f"{indent}{case}{kind}({first}, {self._name(second, seen)})"
            seen = max(seen, second + 1)
        alike: dict[object, list[Any]] = {}
        for answer, child in branches.items():
            is_new = not isinstance(child, bool) and kind != "private" and answer[1] == seen
            alike.setdefault((id(child), is_new), []).append(answer)
        for answers in alike.values():
            if kind == "private":
                cases, later = list(map(repr, answers)), seen
            else:
                cases = [f"({outer}, {self._name(label, seen)})" for outer, label in answers]
                later = max(seen, answers[0][1] + 1)
            yield from self._lines(
                branches[answers[0]], later, indent + "  ", f"{', '.join(cases)}: "
            )
        yield f"{indent}  else: reject"

    def _name(self, label: int, seen: int) -> str:
        if label < len(self.constants):
            return str(self.constants[label])
        turn, letter = divmod(label - len(self.constants), len(ascii_lowercase))
        return "new " * (label == seen) + ascii_lowercase[letter] + "'" * turn


def _check(node: object, seen: int) -> None:
    if isinstance(node, bool):
        return
    if not (isinstance(node, tuple) and len(node) == 4 and isinstance(node[3], dict)):
        raise InputError(f"a tree is a bool or (kind, first, second, branches), not {brief(node)}")
    kind, first, second, branches = node
    one_of("kind of query", kind, ("public", "inverse", "private"))
    if kind != "private":
        seen = max(seen, 1 + whole_number("a query's label", second, 0, seen))
    for answer, child in branches.items():
        if kind == "private":
            bit_string("the message", first)
            bit_string("a digest", answer)
            _check(child, seen)
        elif isinstance(answer, tuple) and len(answer) == 2:
            _check(child, max(seen, 1 + whole_number("an answer's label", answer[1], 0, seen)))
        else:
            raise InputError(f"an answer is an outer part and a label, not {brief(answer)}")

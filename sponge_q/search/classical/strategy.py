"""An adaptive distinguisher as a decision tree."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from string import ascii_lowercase
from typing import Any

from sponge_q.common.checks import bit_string, brief, one_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.sponge import Sponge, output_string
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
        self._check(tree, len(self.constants))
        self.tree = tree

    def __call__(self, oracles: Oracles) -> bool:
        seen, node = list(self.constants), self.tree
        ask_private, to_value, to_name = self._interpreter(oracles)
        while not isinstance(node, bool):
            kind, first, second, branches = node
            if kind == "private":
                node = branches.get(ask_private(first, second), False)
                continue
            if second == len(seen):
                seen.append(next(value for value in count(1) if value not in seen))
            outer, inner = getattr(oracles, kind)(to_value(first), seen[second])
            if inner not in seen:
                seen.append(inner)
            node = branches.get((to_name(outer), seen.index(inner)), False)
        return node

    def _interpreter(self, oracles: Oracles) -> tuple[Callable[..., Any], ...]:
        """For one run: the private query, and from the tree's outer parts to values and back."""
        return oracles.private, lambda name: name, lambda value: value

    def _outer_text(self, outer: int) -> str:
        return str(outer)

    def _private_text(self, message: Any, length: int) -> str:
        return f"private({message!r}, {length})"

    def _digest_text(self, digest: Any) -> str:
        return repr(digest)

    def _check_private(self, message: Any, digest: Any) -> None:
        bit_string("the message", message)
        bit_string("a digest", digest)

    def __repr__(self) -> str:
        return "\n".join(self._lines(self.tree, len(self.constants), "", ""))

    def _lines(self, node: Tree, seen: int, indent: str, case: str) -> Iterator[str]:
        if isinstance(node, bool):
            yield f"{indent}{case}{'accept' if node else 'reject'}"
            return
        kind, first, second, branches = node
        if kind == "private":
            yield f"{indent}{case}{self._private_text(first, second)}"
        else:
            yield f"{indent}{case}{kind}({self._outer_text(first)}, {self._name(second, seen)})"
            seen = max(seen, second + 1)
        alike: dict[object, list[Any]] = {}
        for answer, child in branches.items():
            is_new = not isinstance(child, bool) and kind != "private" and answer[1] == seen
            alike.setdefault((id(child), is_new), []).append(answer)
        for answers in alike.values():
            if kind == "private":
                cases, later = list(map(self._digest_text, answers)), seen
            else:
                cases = [
                    f"({self._outer_text(outer)}, {self._name(label, seen)})"
                    for outer, label in answers
                ]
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

    def _check(self, node: object, seen: int) -> None:
        if isinstance(node, bool):
            return
        if not (isinstance(node, tuple) and len(node) == 4 and isinstance(node[3], dict)):
            raise InputError(
                f"a tree is a bool or (kind, first, second, branches), not {brief(node)}"
            )
        kind, first, second, branches = node
        one_of("kind of query", kind, ("public", "inverse", "private"))
        if kind != "private":
            seen = max(seen, 1 + whole_number("a query's label", second, 0, seen))
        for answer, child in branches.items():
            if kind == "private":
                self._check_private(first, answer)
                self._check(child, seen)
            elif isinstance(answer, tuple) and len(answer) == 2:
                self._check(
                    child, max(seen, 1 + whole_number("an answer's label", answer[1], 0, seen))
                )
            else:
                raise InputError(f"an answer is an outer part and a label, not {brief(answer)}")


def with_strings(tree: Tree, sponge: Sponge) -> Tree:
    """From a tree whose private queries are on blocks. Subtrees that are one object stay so."""
    done: dict[int, Tree] = {}

    def text(blocks: Sequence[int]) -> str:
        return output_string(blocks, sponge.rate, len(blocks) * sponge.rate)

    def converted(node: Tree) -> Tree:
        if isinstance(node, bool) or id(node) in done:
            return done.get(id(node), node)
        kind, first, second, branches = node
        branches = {answer: converted(child) for answer, child in branches.items()}
        if kind == "private":
            first, second = sponge.unpad(text(first)), second * sponge.rate
            branches = {text(digest): child for digest, child in branches.items()}
        return done.setdefault(id(node), (kind, first, second, branches))

    return converted(tree)

"""An adaptive distinguisher as a decision tree."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from string import ascii_lowercase
from typing import Any

from sponge_q.common.checks import bit_string, brief, instance_of, one_of, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.sponge import output_string
from sponge_q.construction.variants import is_on_bits
from sponge_q.oracles.interfaces import Oracles
from sponge_q.words.forms import set_bits
from .naming import add_value, by_label, count_with
from .patterns import InnerLabel, labels_in

Tree = bool | tuple[str, Any, int, dict[Any, Any]]


class Strategy:
    """A distinguisher that prints as its decision tree.

    A tree is a verdict, or (kind, first, second, branches). The kind "private" takes a message and
    a length, and branches on the digest. "public" and "inverse" take an outer part and a label, and
    branch on such a pair. Labels number the inner values from 0: `constants`, then the others as
    they appear. Asking for the next label picks the least value not seen yet. An answer with no
    branch is rejected.

    The kind "query" is for any construction. It takes a query and its cost, and branches on the
    answer, with an `InnerLabel` for each inner value that is no constant.

    With `follows_xor`, each XOR of the inner values so far has a label too. A new value doubles
    their number, and labels XOR as their values do. `constants` lists such XORs as well.

    `Strategy(s.tree, s.constants, follows_xor=s.follows_xor)` rebuilds `s` from plain tuples.
    """

    __name__ = "strategy"

    def __init__(
        self, tree: Tree, constants: Sequence[int] = (0,), *, follows_xor: bool = False
    ) -> None:
        instance_of("follows_xor", follows_xor, bool)
        self.follows_xor = follows_xor
        self.constants = tuple(whole_number("a constant", value, 0) for value in constants)
        if follows_xor and by_label(self.constants, follows_xor) != self.constants:
            raise InputError("with follows_xor, list the constants' XORs in order: (0, 5, 2, 7)")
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
            if kind == "query":
                answer, inners = oracles.private_query(*first), oracles.construction.inner_count
                fitting = (
                    child
                    for one, child in branches.items()
                    if self._fits(one, answer, seen, inners)
                )
                node = next(fitting, False)
                continue
            if second == len(seen):
                add_value(seen, next(n for n in count(1) if n not in seen), self.follows_xor)
            outer, inner = getattr(oracles, kind)(to_value(first), seen[second])
            if inner not in seen:
                add_value(seen, inner, self.follows_xor)
            node = branches.get((to_name(outer), seen.index(inner)), False)
        return node

    def _interpreter(self, oracles: Oracles) -> tuple[Callable[..., Any], ...]:
        """One run's private query, and its maps from names to outer parts and back."""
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
        elif kind == "query":
            yield f"{indent}{case}private_query({', '.join(map(repr, first))})"
        else:
            yield f"{indent}{case}{kind}({self._outer_text(first)}, {self._name(second, seen)})"
            seen = self._count_with(seen, second)
        alike: dict[tuple[int, int], list[Any]] = {}
        for answer, child in branches.items():
            labels = labels_in(answer) if kind in ("private", "query") else answer[1:]
            later = seen if isinstance(child, bool) else self._count_with(seen, max([0, *labels]))
            alike.setdefault((id(child), later), []).append(answer)
        for (_, later), answers in alike.items():
            cases = ", ".join(self._answer_text(kind, answer, seen) for answer in answers)
            yield from self._lines(branches[answers[0]], later, indent + "  ", f"{cases}: ")
        yield f"{indent}  else: reject"

    def _answer_text(self, kind: str, answer: Any, seen: int) -> str:
        if kind == "private":
            return self._digest_text(answer)
        if kind != "query":
            return f"({self._outer_text(answer[0])}, {self._name(answer[1], seen)})"
        if type(answer) is tuple:
            return f"({', '.join(self._answer_text(kind, part, seen) for part in answer)})"
        return self._name(answer.label, seen) if type(answer) is InnerLabel else repr(answer)

    def _name(self, label: int, seen: int) -> str:
        if label < len(self.constants):
            return str(self.constants[label])
        numbers, constant = [label - len(self.constants)], 0
        if self.follows_xor:
            variables, index = divmod(label, len(self.constants))
            numbers, constant = sorted(set_bits(variables)), self.constants[index]
        names = [ascii_lowercase[number % 26] + "'" * (number // 26) for number in numbers]
        is_new = label >= seen and len(names) == 1 and not constant
        return "new " * is_new + " ^ ".join(names + [str(constant)] * bool(constant))

    def _count_with(self, seen: int, label: int) -> int:
        return count_with(seen, label, self.follows_xor)

    def _check(self, node: object, seen: int) -> None:
        if isinstance(node, bool):
            return
        if not (isinstance(node, tuple) and len(node) == 4 and isinstance(node[3], dict)):
            raise InputError(
                f"a tree is a bool or (kind, first, second, branches), not {brief(node)}"
            )
        kind, first, second, branches = node
        one_of("kind of query", kind, ("public", "inverse", "private", "query"))
        if kind == "query":
            instance_of("a query", first, tuple)
        elif kind != "private":
            seen = self._count_with(seen, whole_number("a query's label", second, 0, seen))
        for answer, child in branches.items():
            if kind == "private":
                self._check_private(first, answer)
                self._check(child, seen)
            elif kind == "query":
                later = seen
                for label in labels_in(answer):
                    later = self._count_with(
                        later, whole_number("an answer's label", label, 0, later)
                    )
                self._check(child, later)
            elif isinstance(answer, tuple) and len(answer) == 2:
                label = whole_number("an answer's label", answer[1], 0, seen)
                self._check(child, self._count_with(seen, label))
            else:
                raise InputError(f"an answer is an outer part and a label, not {brief(answer)}")

    def _fits(self, pattern: Any, answer: Any, seen: list[int], inner_count: int) -> bool:
        """If it fits, its new inner values are added to `seen`."""
        known = seen.copy()

        def fits(pattern: Any, value: Any) -> bool:
            if type(pattern) is tuple:
                is_alike = isinstance(value, tuple) and len(value) == len(pattern)
                return is_alike and all(map(fits, pattern, value))
            if type(pattern) is not InnerLabel:
                return not isinstance(value, tuple) and bool(pattern == value)
            if pattern.label < len(known):
                return not isinstance(value, tuple) and bool(value == known[pattern.label])
            is_inner = isinstance(value, int) and (
                type(value) is not int or 0 <= value < inner_count
            )
            if is_new := is_inner and value not in known:
                add_value(known, value, self.follows_xor)
            return is_new

        if is_fitting := fits(pattern, answer):
            seen[:] = known
        return is_fitting


def as_asked(tree: Tree, construction: Any) -> Tree:
    """Turn a tree's queries on blocks into messages. Subtrees that are one object stay so."""
    done: dict[int, Tree] = {}

    def text(blocks: Sequence[int]) -> str:
        return output_string(blocks, construction.rate, len(blocks) * construction.rate)

    def converted(node: Tree) -> Tree:
        if isinstance(node, bool) or id(node) in done:
            return done.get(id(node), node)
        kind, first, second, branches = node
        branches = {answer: converted(child) for answer, child in branches.items()}
        if kind == "private" and not is_on_bits(construction):
            kind, first, second = "query", (first, second), construction.query_cost(first, second)
        elif kind == "private":
            first, second = construction.unpad(text(first)), second * construction.rate
            branches = {text(digest): child for digest, child in branches.items()}
        return done.setdefault(id(node), (kind, first, second, branches))

    return converted(tree)

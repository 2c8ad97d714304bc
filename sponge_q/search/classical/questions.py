"""What a distinguisher can ask, and all that a world may reply."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from .worlds import Event, Transition, World, Worlds

_ONLY_BAD = {bad: World(0, bad, None) for bad in (False, True)}


class Question(NamedTuple):
    """`arguments` are an outer part and a label, or for "private" a message and a length.

    The label after the last one seen is a value that the distinguisher makes up.
    """

    kind: str
    arguments: tuple[Any, int]
    cost: int = 1


Reply = tuple[Any, Fraction, World]
"""The answer, its probability, and the world after it."""


def public_questions(sponge: Sponge, seen: int, with_inverse: bool) -> list[Question]:
    labels = range(min(seen + 1, 1 << sponge.capacity))
    kinds = ("public", "inverse") if with_inverse else ("public",)
    points = product(kinds, labels, range(1 << sponge.rate))
    return [Question(kind, (outer, label)) for kind, label, outer in points]


def private_questions(sponge: Sponge, budget: int) -> list[Question]:
    """Whole output blocks only, since fewer bits cost the same."""
    questions = []
    for cost in range(1, budget + 1):
        for length in range(1, cost + 1):
            for blocks in product(range(1 << sponge.rate), repeat=length):
                path = SpongePath(sponge).then(*blocks)
                if path.output_index == 0:
                    bits = (cost + 1 - length) * sponge.rate
                    questions.append(Question("private", (path.message, bits), cost))
    return questions


def seen_after(seen: int, question: Question, answer: Any) -> int:
    if question.kind == "private":
        return seen
    return max(seen, question.arguments[1] + 1, int(answer[1]) + 1)


def replies(
    worlds: Worlds, world: World, seen: int, question: Question, is_last: bool
) -> Iterator[Reply]:
    """All replies. After the last question only the Bad flag matters, so no world is built."""
    if question.kind == "private":
        yield from _digests(worlds, world, seen, question, is_last)
        return
    event, is_new = (question.kind, question.arguments), question.arguments[1] == seen
    for before, chance in _with_new_value(worlds, world, seen) if is_new else [(world, None)]:
        unseen = seen + is_new
        for step in worlds.steps(before, event):
            outer, label = step.answer
            weight = step.weight if chance is None else chance * step.weight
            if is_last:
                yield (outer, min(label, unseen)), weight, _ONLY_BAD[step.bad]
                continue
            after = worlds.after(before, event, step)
            if label > unseen:
                after = _swapped(worlds, after, label, unseen)
            yield (
                (outer, min(label, unseen)),
                weight,
                worlds.tidied(after, unseen + (label >= unseen)),
            )


def _with_new_value(worlds: Worlds, world: World, seen: int) -> list[tuple[World, Fraction | None]]:
    """The distinguisher makes up an inner value. It may hit a hidden one, each equally likely."""
    if world.known == seen:
        return [(world._replace(known=seen + 1), None)]
    unseen, hidden = (1 << worlds.sponge.capacity) - seen, range(seen, world.known)
    cases: list[tuple[World, Fraction | None]] = [
        (_swapped(worlds, world, label, seen), Fraction(1, unseen)) for label in hidden
    ]
    if unseen > len(hidden):
        missed = _swapped(worlds, world._replace(known=world.known + 1), world.known, seen)
        cases.append((missed, Fraction(unseen - len(hidden), unseen)))
    return cases


def _swapped(worlds: Worlds, world: World, one: int, other: int) -> World:
    names = list(range(world.known))
    names[one], names[other] = other, one
    return worlds.renamed(world, names)


def _digests(
    worlds: Worlds, world: World, seen: int, question: Question, is_last: bool
) -> Iterator[Reply]:
    sponge, (message, bits) = worlds.sponge, question.arguments
    padded = sponge.blocks(message)
    path = (*padded, *[0] * (bits // sponge.rate - 1))
    is_sponge = worlds.game.private == "sponge"

    def go_on(world: World, done: int, at: Any, digest: str, weight: Fraction) -> Iterator[Reply]:
        event: Event = (
            ("public", (at[0] ^ path[done], at[1])) if is_sponge else ("block", path[: done + 1])
        )
        for step in worlds.steps(world, event):
            block = step.answer[0] if is_sponge else step.answer
            longer = digest + format(block, f"0{sponge.rate}b") * (done + 1 >= len(padded))
            if done + 1 < len(path):
                after = worlds.after(world, event, step)
                yield from go_on(after, done + 1, step.answer, longer, weight * step.weight)
            else:
                yield longer, weight * step.weight, end(world, event, step)

    def end(world: World, event: Event, step: Transition) -> World:
        return (
            _ONLY_BAD[step.bad]
            if is_last
            else worlds.tidied(worlds.after(world, event, step), seen)
        )

    return go_on(world, 0 if is_sponge else len(padded) - 1, (0, 0), "", Fraction(1))

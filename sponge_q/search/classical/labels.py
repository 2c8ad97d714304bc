"""Numbering the inner values of a view in a standard way."""

from collections.abc import Sequence
from typing import Any

from .patterns import relabelled
from .questions import Question

View = tuple[tuple[Question, Any], ...]


def standard_order(view: View, seen: int, fixed: int) -> list[int]:
    """The labels in an order given by the edges seen, so that equivalent beliefs look alike.

    A tie only keeps two equivalent beliefs from being merged.
    """
    if seen - fixed < 2:
        return list(range(seen))
    edges = [
        (*q.arguments, *answer) if q.kind == "public" else (*answer, *q.arguments)
        for q, answer in view
        if q.kind in ("public", "inverse")
    ]
    colours = [min(label, fixed) for label in range(seen)]
    for _ in range(3):
        refined = colours.copy()
        for outer, source, answer, target in edges:
            refined[source] += hash((0, outer, answer, colours[target], source == target))
            refined[target] += hash((1, outer, answer, colours[source]))
        colours = refined
    return [*range(fixed), *sorted(range(fixed, seen), key=colours.__getitem__)]


def renamed(question: Question, names: Sequence[int]) -> Question:
    outer, label = question.arguments
    if question.kind in ("private", "query") or label == len(names):
        return question
    return Question(question.kind, (outer, names[label]), 1, question.dimension)


def renamed_answer(question: Question, answer: Any, names: Sequence[int]) -> Any:
    if question.kind == "query":
        return relabelled(answer, names.__getitem__)
    return answer if question.kind == "private" else (answer[0], names[answer[1]])

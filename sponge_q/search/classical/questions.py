"""What a distinguisher can ask, and all that a world may reply."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice, product
from math import inf
from typing import Any, NamedTuple, cast

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError, LimitError
from sponge_q.construction.base import Construction, name_of
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.games.game import is_real
from sponge_q.games.private_side import PrivateSide, as_data, cost_of, private_failure
from sponge_q.user_code.failures import USER_FAILURES
from .naming import Naming
from .patterns import labels_in, relabelled
from .worlds import Event, Transition, World, Worlds

MOST_QUERIES = 10_000
_SURE = Fraction(1)
_ONLY_BAD = {bad: World(0, bad, None) for bad in (False, True)}


class Question(NamedTuple):
    """`arguments` are an outer part and a label, or for "private" blocks and an output length.

    For "query", which is any other construction's, they are the query and its cost.

    The label after the last one seen is a value that the distinguisher makes up. `dimension` is
    that of the outer parts seen, with those of this question.
    """

    kind: str
    arguments: tuple[Any, int]
    cost: int = 1
    dimension: int = 0


Reply = tuple[Any, Fraction, World]
"""The answer, its probability, and the world after it."""


def public_questions(
    worlds: Worlds, seen: int, dimension: int, with_inverse: bool
) -> list[Question]:
    labels = range(min(seen + 1, worlds.construction.inner_count))
    kinds = ("public", "inverse") if with_inverse else ("public",)
    points = product(kinds, labels, worlds.naming.outer_choices(dimension))
    return [Question(kind, (outer, label), 1, after) for kind, label, (outer, after) in points]


def private_questions(worlds: Worlds, dimension: int, budget: int) -> list[Question]:
    """Whole output blocks only, since fewer bits cost the same."""
    if not isinstance(worlds.construction, Sponge):
        listed = (
            (q, cost)
            for cost in range(1, budget + 1)
            for q in queries_of(worlds.construction, cost)
        )
        return [Question("query", (query, cost), cost) for query, cost in listed]
    questions, paths = [], [(SpongePath(worlds.construction), dimension)]
    for length in range(1, budget + 1):
        paths = [
            (p.then(b), after)
            for p, size in paths
            for b, after in worlds.naming.outer_choices(size)
        ]
        questions += [
            Question("private", (path.blocks, cost + 1 - length), cost, size)
            for cost in range(length, budget + 1)
            for path, size in paths
            if path.output_index == 0
        ]
    return sorted(questions, key=lambda question: question.cost)


def queries_of(construction: Construction, cost: int) -> list[tuple[Any, ...]]:
    try:
        if (listed := construction.possible_queries(cost)) is not None:
            queries = list(
                dict.fromkeys(as_data("a query", q) for q in islice(listed, MOST_QUERIES + 1))
            )
            for query in queries:
                if type(query) is not tuple or cost_of(construction, query) != cost:
                    raise InputError(f"it lists {brief(query)}, which is no tuple of cost {cost}")
    except USER_FAILURES as error:
        raise private_failure(PrivateSide.real, construction, error) from error
    if listed is None:
        raise InputError(f"the search needs {name_of(construction)} to define possible_queries")
    if len(queries) > MOST_QUERIES:
        reason = f"the search takes at most {MOST_QUERIES:,} private queries of one cost"
        raise LimitError(reason, advice="use smaller sizes")
    return queries


def dimension_after(worlds: Worlds, question: Question, answer: Any) -> int:
    if question.kind == "query":
        return 0
    outers = answer if question.kind == "private" else answer[:1]
    return max(question.dimension, *map(worlds.naming.dimension_of, outers))


def seen_after(naming: Naming, seen: int, question: Question, answer: Any) -> int:
    if question.kind == "private":
        return seen
    if question.kind == "query":
        return naming.count_with(seen, max(labels_in(answer), default=0))
    return naming.count_with(seen, max(question.arguments[1], answer[1]))


def replies(
    worlds: Worlds,
    world: World,
    seen: int,
    question: Question,
    is_last: bool,
    most_rare: float = inf,
) -> Iterator[Reply]:
    """All replies that take at most `most_rare` rare steps.

    After the last question only the Bad flag matters, so no world is built.
    """
    if question.kind in ("private", "query"):
        private = _own_answers if worlds.next_move else _digests
        yield from private(worlds, world, seen, question, is_last, most_rare)
        return
    event, is_new = (question.kind, question.arguments), question.arguments[1] == seen
    count_with = worlds.naming.count_with
    for before, chance in _with_new_value(worlds, world, seen) if is_new else [(world, None)]:
        unseen = count_with(seen, question.arguments[1])
        left = most_rare - bool(chance and worlds.is_rare(chance))
        for step, _ in _affordable(worlds, before, event, left):
            outer, label = step.answer
            weight = step.weight if chance is None else worlds.product(chance, step.weight)
            after = _ONLY_BAD[step.bad] if is_last else worlds.after(before, event, step)
            (outer,), after = worlds.shown([outer], after, question.dimension)
            if not is_last:
                if label > unseen:
                    after = _seen_next(worlds, after, label, unseen)
                after = worlds.tidied(after, count_with(unseen, min(label, unseen)))
            yield (outer, min(label, unseen)), weight, after


def _affordable(
    worlds: Worlds, world: World, event: Event, most_rare: float
) -> list[tuple[Transition, float]]:
    """The steps, each with the number of rare ones that may follow it."""
    steps = worlds.steps(world, event) if most_rare >= 0 else ()
    return [(one, most_rare - one.is_rare) for one in steps if most_rare >= one.is_rare]


def _with_new_value(worlds: Worlds, world: World, seen: int) -> list[tuple[World, Fraction | None]]:
    """The distinguisher makes up an inner value. It may hit a hidden one, each equally likely."""
    larger = world._replace(known=worlds.naming.count_with(world.known, world.known))
    if world.known == seen:
        return [(larger, None)]
    unseen, hidden = worlds.construction.inner_count - seen, range(seen, world.known)
    cases: list[tuple[World, Fraction | None]] = [
        (_seen_next(worlds, world, label, seen), worlds.chance(1, unseen)) for label in hidden
    ]
    if unseen > len(hidden):
        missed = _seen_next(worlds, larger, world.known, seen)
        cases.append((missed, worlds.chance(unseen - len(hidden), unseen)))
    return cases


def _seen_next(worlds: Worlds, world: World, label: int, seen: int) -> World:
    """The world in which a hidden label has become the first after those seen."""
    return worlds.renamed(world, worlds.naming.starting_with([*range(seen), label], world.known))


def _digests(
    worlds: Worlds, world: World, seen: int, question: Question, is_last: bool, most_rare: float
) -> Iterator[Reply]:
    padded, output_blocks = question.arguments
    path = (*padded, *[0] * (output_blocks - 1))
    is_sponge = is_real(worlds.game)

    def go_on(
        world: World, done: int, at: Any, digest: list[int], weight: Fraction, rare: float
    ) -> Iterator[Reply]:
        event: Event = ("block", path[: done + 1])
        if is_sponge:
            event = (
                worlds.private_call,
                (worlds.construction.outer_with_block(at[0], path[done]), at[1]),
            )
        goes_on = done + 1 < len(path)
        for step, left in _affordable(worlds, world, event, rare):
            block = step.answer[0] if is_sponge else step.answer
            longer = digest + [block] * (done + 1 >= len(padded))
            chance = worlds.product(weight, step.weight)
            is_needed = goes_on or not is_last
            after = worlds.after(world, event, step) if is_needed else _ONLY_BAD[step.bad]
            if goes_on:
                yield from go_on(after, done + 1, step.answer, longer, chance, left)
            else:
                longer, after = worlds.shown(longer, after, question.dimension)
                after = after if is_last else worlds.tidied(after, seen)
                yield tuple(longer), chance, after

    return go_on(world, 0 if is_sponge else len(padded) - 1, (0, 0), [], _SURE, most_rare)


def _own_answers(
    worlds: Worlds, world: World, seen: int, question: Question, is_last: bool, most_rare: float
) -> Iterator[Reply]:
    next_move = cast(Callable[..., Event], worlds.next_move)
    query = question.arguments[0] if question.kind == "query" else question.arguments

    def go_on(world: World, script: Any, weight: Fraction, rare: float) -> Iterator[Reply]:
        event = next_move(query, script)
        if event[0] != "answer":
            for step, left in _affordable(worlds, world, event, rare):
                longer = (*script, (event, step.answer))
                chance = worlds.product(weight, step.weight)
                yield from go_on(worlds.after(world, event, step), longer, chance, left)
            return
        answer, shown = event[1], seen
        if question.kind == "query" and max(labels := labels_in(answer), default=0) >= seen:
            # The hidden values that it shows become the next ones seen.
            names = worlds.naming.starting_with([*range(seen), *labels], world.known)
            answer = relabelled(answer, names.__getitem__)
            shown = seen_after(worlds.naming, seen, question, answer)
            world = world if is_last else worlds.renamed(world, names)
        yield answer, weight, _ONLY_BAD[world.bad] if is_last else worlds.tidied(world, shown)

    return go_on(world, (), _SURE, most_rare)

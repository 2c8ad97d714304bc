"""The best attack on named primitives with wide parts, up to coincidences of random values.

Without coincidences each game is deterministic, and all that a distinguisher sees is which XORs of
its values are 0. So an attack is a list of queries, whose inputs are XORs of earlier values or
fresh. The search starts with all inputs fresh. Whenever a game compares two values that a choice of
one input can make equal, it also tries that choice. Any other attack on the same queries takes the
same path through the code as one of these, and sees no more.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import xor
from typing import Any, NamedTuple

from sponge_q.common.errors import LimitError
from sponge_q.construction.scheme import Scheme
from sponge_q.engines.classical.play import play_once
from sponge_q.engines.classical.primitive_oracles import PrimitiveOracles
from sponge_q.engines.classical_words.slicing import Slicing, Sorts
from sponge_q.engines.on_words.hashes import HashWatch
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Label, UnlabelledDraws
from sponge_q.words.forms import Equations, Forms
from sponge_q.words.signals import Signal
from sponge_q.words.words import MOST_ENUMERATED_BITS, Decider, forms_of
from .goals import Goal
from .queries import CALLS_VARY, MOST_CALLS, FoundAttack, QueryKind, query_kinds

WORK_PER_CALL = 100


class NarrowDraw(Signal):
    """A run drew a value with so few bits that its coincidences are not rare."""


class _Query(NamedTuple):
    """`narrow` has the value of each narrow input part, and None for each wide one."""

    kind: QueryKind
    narrow: tuple[int | None, ...]


class _Run(Decider, UnlabelledDraws):
    """One game on one attack. The words that the distinguisher sends or gets are its *places*.

    A *view* is a form whose variables are places. It means the same in every game.

    Attributes:
        values: the form that stands in each place.
        relations: for each place, the view in earlier places that it equals, or None.
        inputs: the places that the distinguisher chooses.
        tests: the forms of each comparison that failed.
    """

    def __init__(self, scheme: Scheme, slicing: Slicing, forms: Forms, chosen: Equations) -> None:
        Decider.__init__(self, forms)
        UnlabelledDraws.__init__(self, scheme.construction, has_primitives=True)
        self._slicing, self._chosen = slicing, chosen
        self.values: list[int] = []
        self.relations: list[int | None] = []
        self.inputs: set[int] = set()
        self.tests: set[tuple[int, ...]] = set()
        self.sorts: list[int] = []
        self._rows: dict[int, tuple[int, int]] = {}

    def play(self, queries: Sequence[_Query], oracles: PrimitiveOracles) -> bool:
        for kind, narrow in queries:
            parts = []
            for bits, value in zip(kind.inputs, narrow, strict=True):
                parts.append(self._input(self._slicing.of_width(bits)) if value is None else value)
            answer = oracles.ask(kind.name, kind.is_inverse, tuple(parts))
            for bits, part in zip(kind.outputs, answer, strict=True):
                for form in forms_of(part, self._slicing.of_width(bits), self.forms):
                    self._see(form)
        return False

    def choices(self) -> Iterator[Equations]:
        """The attacks with one more choice of inputs, by which a failed comparison holds."""
        for test in sorted(self.tests):
            views = [self._reduced(form) for form in test]
            if any(hidden for hidden, _ in views):
                continue
            chosen = self._chosen.given(view for _, view in views)
            first = self.forms.shift + 1
            if chosen and all(length - first in self.inputs for length in chosen.rows):
                yield chosen

    def are_zero(self, forms: Sequence[int]) -> bool:
        self.tests.add(tuple(forms))
        return not any(forms)

    def parts(self, widths: Sequence[int], excluded: Set[int], label: Label) -> Any:
        sorts = sum(map(self._slicing.of_width, widths), ())
        return self.number(sorts, list(map(self._variable, sorts)))

    def outside(self, bound: int, excluded: Set[int], label: Label = ()) -> Any:
        if bound.bit_count() > 1 or bound < 2:
            raise NarrowDraw
        return self.parts([bound.bit_length() - 1], excluded, label)

    def _variable(self, sort: int) -> int:
        if self.forms.widths[sort] <= MOST_ENUMERATED_BITS:
            raise NarrowDraw
        self.sorts.append(sort)
        return self.forms.variable(len(self.sorts) - 1)

    def _input(self, sorts: Sorts) -> Any:
        forms, constants = self.forms, (1 << self.forms.shift) - 1
        for sort in sorts:
            self.inputs.add(place := len(self.values))
            if (view := self._chosen.reduced(forms.variable(place))) == forms.variable(place):
                self._see(self._variable(sort))
            else:
                earlier = map(self.values.__getitem__, forms.variables_in(view))
                self._see(reduce(xor, earlier, view & constants))
        return self.number(sorts, self.values[-len(sorts) :])

    def _see(self, form: int) -> None:
        hidden, view = self._reduced(form)
        if hidden:
            self._rows[hidden.bit_length()] = hidden, view ^ self.forms.variable(len(self.values))
        self.values.append(form)
        self.relations.append(None if hidden else view)

    def _reduced(self, form: int) -> tuple[int, int]:
        """The form as a hidden part and a view. The first is 0 if the places give all of it."""
        view = form & (1 << self.forms.shift) - 1
        hidden = form ^ view
        while row := self._rows.get(hidden.bit_length()):
            hidden, view = hidden ^ row[0], view ^ row[1]
        return hidden, view


class _Played(NamedTuple):
    """Queries with a choice of inputs, as played in each game.

    Attributes:
        place: the first in which the games differ, if any.
    """

    queries: Sequence[_Query]
    chosen: Equations
    runs: list[_Run]
    bad: list[bool]
    place: int | None

    def earnings(self, goal: Goal) -> list[tuple[int, int]]:
        """What accepting and rejecting earn in each game, or in all if they look alike."""
        masses = [[int(i == 2 * game + bad) for i in range(4)] for game, bad in enumerate(self.bad)]
        if self.place is None:
            masses = [list(map(sum, zip(*masses, strict=True)))]
        return list(map(goal.earnings, masses))

    def value(self, goal: Goal) -> int:
        return sum(map(max, self.earnings(goal)))


class WideSearch:
    """It may raise `NarrowDraw`, and the signals of words. `slicing` must then start it again."""

    def __init__(
        self, scheme: Scheme, slicing: Slicing, hashes: HashWatch, spend: Callable[[int], None]
    ) -> None:
        self._scheme, self._slicing, self._hashes, self._spend = scheme, slicing, hashes, spend
        self._forms = slicing.forms()
        self._most_words, self._narrowest = 0, max(slicing.widths)

    def best(
        self, games: Sequence[Game], goals: Sequence[Goal], cost: int
    ) -> list[tuple[Fraction, FoundAttack]]:
        """Each goal's value, and the shortest attack that has it."""
        best: dict[Goal, _Played] = {}
        most = [goal.most([1, 0, len(games) - 1, 0]) for goal in goals]
        for attack in (
            one for queries in self._lists(cost) for one in self._attacks(games, queries)
        ):
            for goal in goals:
                if goal not in best or attack.value(goal) > best[goal].value(goal):
                    best[goal] = attack
            if [best[goal].value(goal) for goal in goals] == most:
                break
        plain = [(self._with_zeros(games, best[goal], goal), goal) for goal in goals]
        return [
            (Fraction(attack.value(goal)), self._written(attack, goal)) for attack, goal in plain
        ]

    @property
    def slack(self) -> Fraction:
        """It bounds the chance that in one game some new word is an XOR of those before it."""
        values = self._most_words and self._most_words + len(self._forms.basis)
        return Fraction(4 << values if values else 0, 1 << self._narrowest)

    def _lists(self, cost: int) -> Iterator[tuple[_Query, ...]]:
        """All lists of queries within the cost, the shortest first."""
        choices = []
        for kind in query_kinds(self._scheme, cost):
            narrow = [range(1 << b) if b <= MOST_ENUMERATED_BITS else [None] for b in kind.inputs]
            for values in product(*narrow):
                self._spend(WORK_PER_CALL)
                choices.append(_Query(kind, values))

        def of_length(length: int, budget: int) -> Iterator[tuple[_Query, ...]]:
            if not length:
                yield ()
            for first in choices if length else ():
                if first.kind.cost + length - 1 <= budget:
                    later = of_length(length - 1, budget - first.kind.cost)
                    yield from ((first, *rest) for rest in later)

        cheapest = min((query.kind.cost for query in choices), default=cost + 1)
        for length in range(cost // cheapest + 1):
            yield from of_length(length, cost)

    def _attacks(self, games: Sequence[Game], queries: Sequence[_Query]) -> Iterator[_Played]:
        """Each choice of inputs for these queries, those that fix the least first."""
        waiting, seen = [Equations(self._forms.shift)], set[frozenset[tuple[int, int]]]()
        for chosen in waiting:  # It grows.
            yield (attack := self._attack(games, queries, chosen))
            for further in (one for run in attack.runs for one in run.choices()):
                key = frozenset((n, further.reduced(1 << n - 1)) for n in further.rows)
                if key not in seen:
                    seen.add(key)
                    waiting.append(further)

    def _attack(
        self, games: Sequence[Game], queries: Sequence[_Query], chosen: Equations
    ) -> _Played:
        runs, bad = zip(*(self._play(game, queries, chosen) for game in games), strict=True)
        columns = enumerate(zip(*(run.relations for run in runs), strict=True))
        place = next((place for place, column in columns if len({*column}) > 1), None)
        return _Played(queries, chosen, list(runs), list(bad), place)

    def _with_zeros(self, games: Sequence[Game], attack: _Played, goal: Goal) -> _Played:
        """The same attack, with 0 in place of each fresh value that need not be one."""
        for place in sorted(attack.runs[0].inputs):
            if attack.chosen.reduced(free := self._forms.variable(place)) == free:
                other = self._attack(
                    games, attack.queries, attack.chosen.given([free]) or attack.chosen
                )
                attack = other if other.value(goal) == attack.value(goal) else attack
        return attack

    def _play(self, game: Game, queries: Sequence[_Query], chosen: Equations) -> tuple[_Run, bool]:
        self._spend(WORK_PER_CALL * (1 + sum(query.kind.cost for query in queries)))
        self._hashes.restore_caches()
        run = _Run(self._scheme, self._slicing, self._forms, chosen)
        with run.running():
            oracles = PrimitiveOracles(game, self._scheme.construction, run, MOST_CALLS)
            record = play_once(
                lambda one: run.play(queries, one),
                oracles,
                lambda: oracles.is_bad,
                lambda: f"Game {game.number}, in the search",
            )
        if record.cost != sum(query.kind.cost for query in queries):
            raise LimitError(CALLS_VARY)
        self._most_words = max(self._most_words, len(run.sorts))
        self._narrowest = min([self._narrowest, *(self._forms.widths[s] for s in run.sorts)])
        return run, record.bad

    def _written(self, attack: _Played, goal: Goal) -> FoundAttack:
        queries, chosen, runs, _, place = attack
        accepts = [accepting > rejecting for accepting, rejecting in attack.earnings(goal)]
        forms, names, lines = self._forms, list[str](), []

        def text(view: int) -> str:
            terms = [names[index] for index in sorted(forms.variables_in(view))]
            constant = forms.constant_in(view)
            return " ^ ".join(terms + [_number(constant)] * bool(constant or not terms))

        def words_of(bits: int) -> Iterator[tuple[int, int]]:
            """The shift and the width of each word of a part."""
            for sort in self._slicing.of_width(bits):
                yield (bits := bits - forms.widths[sort]), forms.widths[sort]

        for number, (kind, narrow) in enumerate(queries, 1):
            parts = []
            for bits, value in zip(kind.inputs, narrow, strict=True):
                pieces = []
                for shift, width in words_of(bits) if value is None else ():
                    own = forms.variable(len(names))
                    if (view := chosen.reduced(own)) == own:
                        names.append(f"x{sum(name[0] == 'x' for name in names) + 1}")
                        lines.append(f"{names[-1]} = oracles.coin(2**{width})")
                    else:
                        names.append(f"({text(view)})")
                    word = names[-1] if view == own else text(view)
                    pieces.append(word if width == bits else f"{names[-1]} << {shift}")
                parts.append(" | ".join(pieces) or str(value))
            count = len(kind.outputs)
            answers = [f"y{number}" + f"_{n + 1}" * (count > 1) for n in range(count)]
            lines.append(f"{', '.join(answers)} = {kind.written(parts)}")
            for name, bits in zip(answers, kind.outputs, strict=True):
                for shift, width in words_of(bits):
                    names.append(name if width == bits else f"({name} >> {shift} & 2**{width} - 1)")
        if place is None or len({*accepts}) == 1:
            return FoundAttack([*lines, f"return {accepts[0]}"])
        seen = (run.relations[place] for run in runs)
        game, equal = next((game, view) for game, view in enumerate(seen) if view is not None)
        sign = "==" if accepts[game] else "!="
        return FoundAttack([*lines, f"return {names[place]} {sign} {text(equal)}"])


def _number(value: int) -> str:
    return str(value) if value < 1 << 16 else hex(value)

"""Splitting a long term into factors that share no variable, so that inner products stay small.

A factor is *plain* if a classical program could have made it: it has no sign, its registers and
entries show all of its variables, its entries' inputs are constants, and its reads can be ordered
so that each has a value of its own. Whatever g and H are, its squared norm is one monomial. So a
plain factor that two terms share multiplies their inner product by that monomial.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Any, NamedTuple

from sponge_q.words.forms import Equations, Forms
from .monomials import size_of
from .terms import Entry, WordTerm, sort_of_function

MOST_REMEMBERED = 20_000


class Factor(NamedTuple):
    """`weight` is None unless it is plain. Like the kernel, it leaves out the entries' sqrt(N)."""

    term: WordTerm
    weight: int | None


class Factors:
    """Numbers the factors of all terms, each written in variables of its own."""

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self.known: list[Factor] = []
        self._numbers: dict[WordTerm, int] = {}
        self._as_written: dict[tuple[WordTerm, tuple[int, ...]], int] = {}

    def number(self, part: WordTerm, variables: tuple[int, ...]) -> int:
        """`part` has the sorts of `variables`, and is written in those."""
        if (number := self._as_written.get((part, variables))) is None:
            shift = self.forms.shift
            names = {1 << shift + old: 1 << shift + new for new, old in enumerate(variables)}
            term = _mapped(part, _renaming(names, shift))
            number = self._numbers.setdefault(term, len(self.known))
            if number == len(self.known):
                self.known.append(Factor(term, _weight_if_plain(term, self.forms)))
            if len(self._as_written) == MOST_REMEMBERED:
                self._as_written.clear()
            self._as_written[part, variables] = number
        return number

    def product(self, numbers: Iterable[int]) -> WordTerm:
        shift, parts, sorts = self.forms.shift, [], list[int]()
        for number in numbers:
            term, offset = self.known[number].term, len(sorts)
            parts.append(_mapped(term, lambda f, by=offset: _moved(f, by, shift)))  # type: ignore[misc]
            sorts += term.sorts
        fields: list[Any] = [tuple(item for part in parts for item in part[n]) for n in range(4)]
        return WordTerm(tuple(sorted(fields[0])), fields[1], fields[2], fields[3], tuple(sorts))

    def without_shared(
        self, one: FactoredTerm, other: FactoredTerm
    ) -> tuple[WordTerm, WordTerm, int]:
        """Two smaller terms, and the monomial that makes their inner product that of these."""
        if one.has_open_input or other.has_open_input:
            # An unknown input must differ from each of the others, so no entry can be left out.
            own, theirs = (
                {n for n in term.plain if self.known[n].term.database} for term in (one, other)
            )
        else:
            own, theirs = set(), set()
        own, theirs = own | one.plain - other.plain, theirs | other.plain - one.plain
        weight = one.weight - sum(self.known[number].weight or 0 for number in own)
        return self.product([*one.others, *own]), self.product([*other.others, *theirs]), weight


class FactoredTerm:
    """A term that is split into factors which share no variable.

    Attributes:
        plain, others: its factors' numbers.
        weight: the product of the plain ones' weights.
    """

    def __init__(self, term: WordTerm, factors: Factors) -> None:
        self._factors, shift = factors, factors.forms.shift
        self._numbers: list[int] = []
        # For each variable, the index of its factor and its number there.
        self._places: dict[int, tuple[int, int]] = {}
        for variables, *fields in _connected(term, shift):
            part = WordTerm._make([*map(tuple, fields), tuple([term.sorts[v] for v in variables])])
            self._places.update(
                (old, (len(self._numbers), new)) for new, old in enumerate(variables)
            )
            self._numbers.append(factors.number(part, tuple(variables)))
        weights = [factors.known[number].weight for number in self._numbers]
        self._open = [index for index, weight in enumerate(weights) if weight is None]
        self.others = [self._numbers[index] for index in self._open]
        self.plain = set(self._numbers).difference(self.others)
        self.weight = sum(filter(None, weights))
        self.has_open_input = any(form >> shift for entry in term.database for form in entry.input)

    def near(self, equations: Equations) -> tuple[WordTerm, Equations, int]:
        """Drop the plain factors that the equations do not touch, and give their weight too."""
        factors, forms, rows = self._factors, self._factors.forms, equations.rows.values()
        places = {old: self._places[old] for old in forms.variables_in(reduce(or_, rows, 0))}
        offsets, count, weight = {}, 0, self.weight
        for index in sorted({*self._open, *(index for index, _ in places.values())}):
            factor, offsets[index] = factors.known[self._numbers[index]], count
            count, weight = count + len(factor.term.sorts), weight - (factor.weight or 0)
        names = {forms.variable(v): forms.variable(offsets[i] + n) for v, (i, n) in places.items()}
        renamed = Equations(forms.shift).given(map(_renaming(names, forms.shift), rows))
        assert renamed
        return factors.product(self._numbers[index] for index in offsets), renamed, weight


def _connected(term: WordTerm, shift: int) -> list[Any]:
    """Each factor's variables, and then its words, entries, reads and sign."""
    leaders = list(range(len(term.sorts)))

    def leader(variable: int) -> int:
        while leaders[variable] != variable:
            variable = leaders[variable]
        return variable

    forms_by_field: Sequence[Iterable[Sequence[int]]] = (
        (word[1:] for word in term.words),
        (entry.input + entry.value for entry in term.database),
        (read.input + read.value for read in term.reads),
        term.sign,
    )
    firsts = []
    for forms in (forms for field in forms_by_field for forms in field):
        mask = reduce(or_, forms) >> shift
        firsts.append(first := mask.bit_length() - 1)
        while mask & mask - 1:
            lowest = (mask & -mask).bit_length() - 1
            leaders[leader(lowest)], mask = leader(first), mask & mask - 1
    groups: dict[int, list[list[Any]]] = defaultdict(lambda: [[], [], [], [], []])
    for variable in range(len(leaders)):
        groups[leader(variable)][0].append(variable)
    items = ((field, item) for field in range(4) for item in term[field])
    for index, ((field, item), first) in enumerate(zip(items, firsts, strict=True)):
        groups[~index if first < 0 else leader(first)][field + 1].append(item)
    return list(groups.values())


def _weight_if_plain(term: WordTerm, forms: Forms) -> int | None:
    shift = forms.shift
    if term.sign or any(form >> shift for entry in term.database for form in entry.input):
        return None
    visible = term._replace(reads=()).all_forms()
    shown = Equations(shift).given(form >> shift << shift for form in visible)
    if not (shown and shown.rows and len(shown.rows) == len(term.sorts)) and term.sorts:
        return None
    reads = term.reads
    while reads:
        free = WordTerm(reads=reads).free_variables(forms)
        if len(used := tuple(read for read in reads if not read.value[0] & free)) == len(reads):
            return None
        reads = used
    values = sum(size_of(sort_of_function(read.function)) for read in term.reads)
    return values - sum(map(size_of, term.sorts))


def _mapped(term: WordTerm, new: Callable[[int], int]) -> WordTerm:
    def entries(old: Iterable[Entry]) -> tuple[Entry, ...]:
        return tuple([Entry(f, tuple(map(new, key)), tuple(map(new, to))) for f, key, to in old])

    words = tuple([(slot, new(form)) for slot, form in term.words])
    sign = tuple([(new(left), new(right)) for left, right in term.sign])
    return WordTerm(words, entries(term.database), entries(term.reads), sign, term.sorts)


def _moved(form: int, offset: int, shift: int) -> int:
    return form >> shift << shift + offset | form & (1 << shift) - 1


def _renaming(names: dict[int, int], shift: int) -> Callable[[int], int]:
    constants = (1 << shift) - 1

    def renamed(form: int) -> int:
        new, rest = form & constants, form & ~constants
        while rest:
            new, rest = new | names[rest & -rest], rest & rest - 1
        return new

    return renamed

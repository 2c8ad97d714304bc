"""A term as a product of factors that share no variable, so that a step can leave most alone.

A factor is *plain* if a classical program could have made it: it has no sign, its registers and
entries show all of its variables, its entries' inputs are constants, and its reads can be ordered
so that each has a value of its own. Whatever g and H are, its squared norm is one monomial. So it
multiplies the norm of all that stands beside it by one number, and likewise the inner product of
two terms that share it. All other factors of a term are kept together, as its *core*.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from itertools import accumulate, chain, filterfalse
from operator import attrgetter, iadd, or_
from typing import Any

from sponge_q.words.forms import BIT, Equations, Forms, set_bits
from .budget import WorkBudget
from .monomials import size_of
from .terms import Entry, Words, WordTerm, sort_of_function

Product = tuple[int, ...]
"""The number of a term's core, and then those of its plain factors in rising order."""
Place = tuple[int, Words]
"""A function and a constant input."""

BYTES_PER_FACTOR, BYTES_PER_ITEM = 1200, 250
WORK_PER_SPLIT, WORK_PER_ITEM = 10, 4
_NUMBER, _TERM, _DERIVED, _BITS = map(attrgetter, ("number", "term", "derived", "bits"))


class Factor:
    """A core or a plain factor, in variables of its own.

    Attributes:
        slots: those that it fills, as a mask.
        places: those of its entries and reads whose inputs are constants.
        weight: if it is plain, its squared norm without the factor that its entries carry.
    """

    __slots__ = ("has_open_input", "is_plain", "places", "shifted", "slots", "term", "weight")

    def __init__(self, term: WordTerm, weight: int | None, shift: int) -> None:
        self.term, self.slots = term, sum([1 << slot for slot, _ in term.words if slot >= 0])
        fixed = [one for one in term.database + term.reads if not any_unknown(one.input, shift)]
        self.places = frozenset([one[:2] for one in fixed])
        self.has_open_input = not set(fixed).issuperset(term.database)
        self.weight, self.is_plain = weight or 0, weight is not None
        self.shifted: dict[int, Shifted] = {}


class Shifted:
    """A factor whose variables start at some offset.

    Attributes:
        derived, bits: if it is plain, its variables in the values of reads and its single bits.
    """

    __slots__ = ("bits", "count", "derived", "number", "term")

    def __init__(self, number: int, factor: Factor, offset: int, shift: int) -> None:
        term, constants = factor.term, (1 << shift) - 1
        if offset and term.sorts:
            term = _mapped(term, lambda form: (form & ~constants) << offset | form & constants)
        self.number, self.term, self.count = number, term, len(term.sorts)
        self.derived = self.bits = 0
        if factor.is_plain:
            self.derived = reduce(or_, [read.value[0] for read in term.reads], 0) & ~constants
            bits = (index for index, sort in enumerate(term.sorts, offset) if sort == BIT)
            self.bits = sum([1 << shift + index for index in bits])


class SpreadTerm:
    """A product, written out as one term.

    Attributes:
        uniform: the variables of plain factors that are in no read's value, as a form. Whatever the
            tables are and the core holds, measuring them gives independent uniform words.
        opaque: the other variables of plain factors, and any that the term may yet get.
    """

    def __init__(self, parts: Sequence[Shifted], shift: int) -> None:
        self.parts, self.term, derived = parts, _product(parts), sum(map(_DERIVED, parts))
        core, end = 1 << shift + parts[0].count, 1 << shift + len(self.term.sorts)
        self.uniform, self.opaque = end - core - derived, derived - end

    @property
    def wide_uniform(self) -> int:
        return self.uniform & ~sum(map(_BITS, self.parts))

    def is_uniform(self, equations: Equations, shift: int) -> bool:
        """Whether these tests pass with the chance that they have for independent words."""
        rows = equations.rows.values()
        if reduce(or_, rows, 0) & self.opaque:
            return False
        own = Equations(shift).given([row & self.uniform for row in rows])
        return own is not None and len(own.rows) == len(rows)

    def holding(self, variables: int) -> set[Shifted]:
        """The core, and the parts with a variable in this mask."""
        parts, ends = self.parts, self._ends
        places = (bisect_right(ends, v) for v in set_bits(variables & (1 << ends[-1]) - 1))
        return {parts[0], *map(parts.__getitem__, places)}

    def part(self, parts: Iterable[Shifted]) -> WordTerm:
        """Some of its parts, in its variables."""
        return _product(sorted(parts, key=_NUMBER))._replace(sorts=self.term.sorts)

    def changed_in(
        self, image: WordTerm, variables: int, shift: int
    ) -> tuple[set[Shifted], WordTerm]:
        """The parts that `image` has changed or that hold these variables, and what is left of
        `image` without the others.
        """
        if len(self.parts) == 1:
            return {self.parts[0]}, image
        gone, added = zip(*map(_changes, self.term[:3], image[:3]), strict=True)
        forms = chain(
            WordTerm(*gone).all_forms(), WordTerm(*added)._replace(sign=image.sign).all_forms()
        )
        touched = self.holding(variables | reduce(or_, forms, 0) >> shift)
        if any(gone):
            bare = (part for part in self.parts if not part.term.sorts)
            touched.update(part for part in bare if any(map(_have_common, part.term, gone)))
        if len(touched) == len(self.parts):
            return touched, image
        fields: Any = (
            (*[item for item in field if item not in old], *new)
            for field, old, new in zip(self.part(touched), gone, added, strict=False)
        )
        words, entries, reads = fields
        return touched, WordTerm(tuple(sorted(words)), entries, reads, *image[3:])

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate([len(part.term.sorts) for part in self.parts]))


class Factors:
    """Numbers all factors. Number 0 is the empty core.

    Attributes:
        weights: the squared norm of each plain one, as a monomial, and 0 for each core.
        at: those that fill each place.
    """

    def __init__(
        self, forms: Forms, value_sorts: Iterable[Sequence[int]], budget: WorkBudget
    ) -> None:
        """`value_sorts` has those of the words of each database's values."""
        self._forms, self._budget = forms, budget
        self._per_entry = [sum(map(size_of, sorts)) for sorts in value_sorts]
        self.known: list[Factor] = []
        self.weights: list[int] = []
        self.at: dict[Place, set[int]] = defaultdict(set)
        self._cores = {WordTerm(): self._add(WordTerm(), None)}
        self._plain: dict[WordTerm, int | None] = {}
        self._products: dict[WordTerm, Product] = {}

    def scale(self, term: WordTerm) -> int:
        """The square of the factor that its entries carry, as a monomial."""
        return sum([self._per_entry[~entry.function] for entry in term.database])

    def product_of(self, term: WordTerm) -> Product:
        """`term` is canonical, and so are its factors."""
        if (product := self._products.get(term)) is None:
            self._budget.spend(WORK_PER_SPLIT + WORK_PER_ITEM * term.items)
            self._budget.hold(BYTES_PER_ITEM * (1 + term.items))
            product = self._products[term] = self._split(term)
        return product

    def spread(self, product: Iterable[int]) -> SpreadTerm:
        parts, offset, known = [], 0, self.known
        for number in product:
            part = known[number].shifted.get(offset) or self._shifted(number, offset)
            parts.append(part)
            offset += part.count
        return SpreadTerm(parts, self._forms.shift)

    def without_shared(self, one: Product, other: Product) -> tuple[Product, Product, int]:
        """Two shorter products, and the monomial that makes their inner product that of these.

        Like the kernel, it leaves out the factor that entries carry.
        """
        known, shared = self.known, set(one[1:]).intersection(other[1:])
        if known[one[0]].has_open_input or known[other[0]].has_open_input:
            # An unknown input must differ from each of the others, so no entry can be left out.
            shared = {number for number in shared if not known[number].term.database}
        weight = sum([known[number].weight for number in shared])
        left, right = (tuple([n for n in both if n not in shared]) for both in (one, other))
        return left, right, weight

    def _split(self, term: WordTerm) -> Product:
        shift, plain, taken = self._forms.shift, [], set[object]()
        variables_left = (1 << len(term.sorts)) - 1
        for variables, items in _connected(term, shift):
            words, entries, reads, sign = items
            if sign or any(any_unknown(entry.input, shift) for entry in entries):
                continue
            part = _compact(WordTerm._make([*map(tuple, items), term.sorts]), variables, shift)
            if part not in self._plain:
                weight = _weight_if_plain(part, self._forms)
                self._plain[part] = None if weight is None else self._add(part, weight)
            if (number := self._plain[part]) is not None:
                plain.append(number)
                taken.update(words, entries, reads)
                variables_left ^= variables
        if plain:
            left: Any = [tuple([item for item in field if item not in taken]) for field in term[:3]]
            term = _compact(WordTerm._make([*left, *term[3:]]), variables_left, shift)
        if term not in self._cores:
            self._cores[term] = self._add(term, None)
        return self._cores[term], *sorted(plain)

    def _add(self, term: WordTerm, weight: int | None) -> int:
        self._budget.hold(BYTES_PER_FACTOR + BYTES_PER_ITEM * term.items)
        number = len(self.known)
        self.known.append(factor := Factor(term, weight, self._forms.shift))
        self.weights.append(0 if weight is None else weight + self.scale(term))
        for place in () if weight is None else factor.places:
            self.at[place].add(number)
        return number

    def _shifted(self, number: int, offset: int) -> Shifted:
        factor = self.known[number]
        self._budget.hold(BYTES_PER_ITEM * (2 + factor.term.items))
        part = factor.shifted[offset] = Shifted(number, factor, offset, self._forms.shift)
        return part


def any_unknown(words: Words, shift: int) -> bool:
    return bool(words and max(words) >> shift)


def _product(parts: Sequence[Shifted]) -> WordTerm:
    if len(parts) == 1:
        return parts[0].term
    fields: Any = [reduce(iadd, field, []) for field in zip(*map(_TERM, parts), strict=True)]
    fields[0].sort()
    return WordTerm._make(map(tuple, fields))


def _changes(old: tuple[Any, ...], new: tuple[Any, ...]) -> tuple[Any, Any]:
    """The items that are gone, and those that were added."""
    if new[: len(old)] == old:
        return (), new[len(old) :]
    before = set(old)
    return tuple(before.difference(new)), tuple(filterfalse(before.__contains__, new))


def _have_common(items: Iterable[object], others: Sequence[object]) -> bool:
    return any(item in others for item in items)


def _connected(term: WordTerm, shift: int) -> list[tuple[int, list[list[Any]]]]:
    """Each factor's variables as a mask, and its words, entries, reads and sign."""
    masks = (
        [form >> shift for _, form in term.words],
        *([reduce(or_, e.input + e.value) >> shift for e in field] for field in term[1:3]),
        [(left | right) >> shift for left, right in term.sign],
    )
    groups: list[int] = []
    for mask in chain(*masks):
        if mask & mask - 1:
            merged = reduce(or_, [group for group in groups if group & mask], mask)
            groups = [*[group for group in groups if not group & mask], merged]
    found: dict[int, list[list[Any]]] = defaultdict(lambda: [[], [], [], []])
    for field, (items, own_masks) in enumerate(zip(term, masks, strict=False)):
        for item, mask in zip(items, own_masks, strict=True):
            for group in groups:
                if group & mask:
                    mask = group
                    break
            found[mask or ~len(found)][field].append(item)
    return [(max(mask, 0), items) for mask, items in found.items()]


def _weight_if_plain(term: WordTerm, forms: Forms) -> int | None:
    """`term` has no sign and no unknown input. The weight leaves out what its entries carry."""
    shift = forms.shift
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


def _compact(term: WordTerm, variables: int, shift: int) -> WordTerm:
    """Number the variables in this mask from 0, in their order. `term` has no others."""
    if not variables & variables + 1:
        return term._replace(sorts=term.sorts[: variables.bit_length()])
    old = sorted(set_bits(variables))
    return _mapped(term._replace(sorts=tuple([term.sorts[i] for i in old])), renaming(old, shift))


def renaming(variables: Sequence[int], shift: int) -> Callable[[int], int]:
    """Takes forms in these variables to forms in the first ones."""
    names = {1 << shift + old: 1 << shift + new for new, old in enumerate(variables)}
    constants = (1 << shift) - 1

    def renamed(form: int) -> int:
        new = form & constants
        rest = form ^ new
        while rest:
            new, rest = new | names[rest & -rest], rest & rest - 1
        return new

    return renamed


def _mapped(term: WordTerm, new: Callable[[int], int]) -> WordTerm:
    def entries(old: Iterable[Entry]) -> tuple[Entry, ...]:
        return tuple([Entry(f, tuple(map(new, key)), tuple(map(new, to))) for f, key, to in old])

    words = tuple([(slot, new(form)) for slot, form in term.words])
    sign = tuple([(new(left), new(right)) for left, right in term.sign])
    return WordTerm(words, entries(term.database), entries(term.reads), sign, term.sorts)

"""A term as a product of factors that share no variable, so that a step can leave most alone.

A factor is *plain* if a classical program could have made it: it has no sign, its registers and
entries show all of its variables, its entries' inputs are constants, and its reads can be ordered
so that each has a value of its own. Whatever g and H are, its squared norm is one monomial. So it
multiplies the norm of all that stands beside it by one number, and likewise the inner product of
two terms that share it. All other factors of a term are kept together, as its *core*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from itertools import chain
from operator import iadd, or_
from typing import Any

from sponge_q.words.forms import Equations, Forms, set_bits
from .budget import WorkBudget
from .monomials import size_of
from .terms import Entry, Words, WordTerm, sort_of_function

Product = tuple[int, ...]
"""The number of a term's core, and then those of its plain factors in rising order."""
Place = tuple[int, Words]
"""A function and a constant input."""

BYTES_PER_FACTOR, BYTES_PER_ITEM = 1200, 250
WORK_PER_SPLIT, WORK_PER_ITEM = 10, 4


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
        owners: itself, for each of its variables.
        derived: if it is plain, the variables in the values of its reads, as a form.
    """

    __slots__ = ("derived", "number", "owners", "term")

    def __init__(self, number: int, term: WordTerm, derived: int) -> None:
        self.number, self.term, self.owners = number, term, [self] * len(term.sorts)
        self.derived = derived


class Spread:
    """A product, written out as one term.

    Attributes:
        uniform: the variables of plain factors that are in no read's value, as a form. Whatever the
            tables are and the core holds, measuring them gives independent uniform words.
        opaque: the other variables of plain factors, and any that the term may yet get.
    """

    def __init__(self, parts: Sequence[Shifted], shift: int) -> None:
        self.parts, self.term, derived = parts, parts[0].term, 0
        if len(parts) > 1:
            words, *others = map(_joined, zip(*[part.term for part in parts], strict=True))
            self.term = WordTerm(tuple(sorted(words)), *others)
            derived = sum([part.derived for part in parts])
        core, end = 1 << shift + len(parts[0].owners), 1 << shift + len(self.term.sorts)
        self.uniform, self.opaque = end - core - derived, derived - end

    def is_uniform(self, equations: Equations, shift: int) -> bool:
        """Whether these tests pass with the chance that they have for independent words."""
        rows = equations.rows.values()
        if reduce(or_, rows, 0) & self.opaque:
            return False
        own = Equations(shift).given([row & self.uniform for row in rows])
        return own is not None and len(own.rows) == len(rows)

    def holding(self, variables: int) -> set[Shifted]:
        """The core, and the parts with a variable in this mask."""
        owners = self._owners
        return {self.parts[0], *[owners[v] for v in set_bits(variables) if v < len(owners)]}

    def changed_in(
        self, image: WordTerm, variables: int, shift: int
    ) -> tuple[set[Shifted], WordTerm]:
        """The parts that `image` has changed or that hold these variables, and what is left of
        `image` without the others.
        """
        owners, touched = self._owners_of_items, set()
        for old, new in zip(self.term[:3], image[:3], strict=True):
            if old is not new:
                touched.update([owners[item] for item in set(old).difference(new)])
        words, entries, reads = (
            () if old is new else set(new).difference(old)
            for old, new in zip(self.term[:3], image[:3], strict=True)
        )
        added: Any = WordTerm(words, (*entries, *reads), (), image.sign)  # type: ignore[arg-type]
        touched |= self.holding(variables | reduce(or_, added.all_forms(), 0) >> shift)
        if len(touched) == len(self.parts):
            return touched, image
        core = self.parts[0]
        kept: Any = [tuple([i for i in new if owners.get(i, core) in touched]) for new in image[:3]]
        return touched, WordTerm(*kept, *image[3:])

    @cached_property
    def _owners(self) -> Sequence[Shifted]:
        return _joined([part.owners for part in self.parts])  # type: ignore[no-any-return]

    @cached_property
    def _owners_of_items(self) -> dict[object, Shifted]:
        return {item: part for part in self.parts for field in part.term[:3] for item in field}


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

    def spread(self, product: Iterable[int]) -> Spread:
        parts, offset, known = [], 0, self.known
        for number in product:
            part = known[number].shifted.get(offset) or self._shifted(number, offset)
            parts.append(part)
            offset += len(part.owners)
        return Spread(parts, self._forms.shift)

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
            part = _compact(WordTerm(*map(tuple, items), term.sorts), variables, shift)  # type: ignore[call-arg]
            if part not in self._plain:
                weight = _weight_if_plain(part, self._forms)
                self._plain[part] = None if weight is None else self._add(part, weight)
            if (number := self._plain[part]) is not None:
                plain.append(number)
                taken.update(words, entries, reads)
                variables_left ^= variables
        if plain:
            left: Any = [tuple([item for item in field if item not in taken]) for field in term[:3]]
            term = _compact(WordTerm(*left, *term[3:]), variables_left, shift)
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
        factor, shift = self.known[number], self._forms.shift
        term, constants = factor.term, (1 << shift) - 1
        if offset and term.sorts:
            self._budget.hold(BYTES_PER_ITEM * (2 + term.items))
            term = _mapped(term, lambda form: (form & ~constants) << offset | form & constants)
        values = reduce(or_, [read.value[0] for read in term.reads], 0) & ~constants
        part = factor.shifted[offset] = Shifted(number, term, values * factor.is_plain)
        return part


def any_unknown(words: Words, shift: int) -> bool:
    return bool(words and max(words) >> shift)


def _joined(parts: Iterable[Iterable[Any]]) -> Any:
    return tuple(reduce(iadd, parts, []))


def _connected(term: WordTerm, shift: int) -> list[tuple[int, list[list[Any]]]]:
    """Each factor's variables as a mask, and its words, entries, reads and sign."""
    masks = (
        [form >> shift for _, form in term.words],
        *([reduce(or_, e.input + e.value) >> shift for e in field] for field in term[1:3]),  # type: ignore[attr-defined]
        [(left | right) >> shift for left, right in term.sign],
    )
    groups: list[int] = []
    for mask in chain(*masks):
        if mask & mask - 1:
            merged = reduce(or_, [group for group in groups if group & mask], mask)
            groups = [*[group for group in groups if not group & mask], merged]
    found: dict[int, list[list[Any]]] = defaultdict(lambda: [[], [], [], []])
    for field, (items, own_masks) in enumerate(zip(term, masks, strict=False)):
        for item, mask in zip(items, own_masks, strict=True):  # type: ignore[call-overload]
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
    old, constants = sorted(set_bits(variables)), (1 << shift) - 1
    names = {1 << shift + index: 1 << shift + new for new, index in enumerate(old)}

    def renamed(form: int) -> int:
        new, rest = form & constants, form & ~constants
        while rest:
            new, rest = new | names[rest & -rest], rest & rest - 1
        return new

    return _mapped(term._replace(sorts=tuple([term.sorts[index] for index in old])), renamed)


def _mapped(term: WordTerm, new: Callable[[int], int]) -> WordTerm:
    def entries(old: Iterable[Entry]) -> tuple[Entry, ...]:
        return tuple([Entry(f, tuple(map(new, key)), tuple(map(new, to))) for f, key, to in old])

    words = tuple([(slot, new(form)) for slot, form in term.words])
    sign = tuple([(new(left), new(right)) for left, right in term.sign])
    return WordTerm(words, entries(term.database), entries(term.reads), sign, term.sorts)

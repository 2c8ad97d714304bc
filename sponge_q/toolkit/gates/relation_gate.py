"""V_R: the unitary that writes whether a database is in a relation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import comb

import cirq

from sponge_q.circuits.operations import when
from sponge_q.common.errors import LimitError
from sponge_q.common.limits import capped_sum, roughly
from sponge_q.oracles.relations import (
    BuiltInRelation,
    Database,
    Relation,
    built_in_form,
    checked_relation,
    deterministic,
)
from .cfo import DatabaseGate
from .composite import Registers
from .database_register import Slot
from .wires import Controls, Wires, add, holding, inverse, undone

MAX_TRUTH_TABLE = 100_000


class _StandardPictureTest(DatabaseGate):
    """Prepares every value, flips `flag` if some test passes, and unprepares them."""

    def _in_standard_picture(self, wires: Registers, test: cirq.OP_TREE) -> cirq.OP_TREE:
        prepare = [self._samp(slot) for slot in self._slots(wires)]
        return [undone(prepare), test, undone(inverse(prepare))]

    def _databases(self, times: int = 1) -> Iterator[dict[int, int]]:
        """All that fit the register, for a truth table with `times` rows for each."""
        function = self.register.distribution
        inputs, values = function.inputs.size, function.outputs.size
        sizes = range(min(self.register.slots, inputs) + 1)
        rows = times * capped_sum(comb(inputs, size) * values**size for size in sizes)
        if rows > MAX_TRUTH_TABLE:
            raise LimitError(
                f"a measurement given as a Python function becomes a truth table, here of "
                f"{roughly(rows)} rows, and the limit is {MAX_TRUTH_TABLE:,}; use fewer slots or a "
                "smaller function, or COLLISION and preimage, which have small circuits"
            )
        for size in sizes:
            for keys in combinations(range(inputs), size):
                for row in product(range(values), repeat=size):
                    yield dict(zip(keys, row, strict=True))

    def _holding(self, wires: Registers, database: Database) -> Controls:
        """Controls that test for `database`. Of an empty slot, only the `used` qubit is tested."""
        digits = holding(wires["database"], self.register.encode(database))
        slots = self._slots(wires)
        used = [wire for slot in slots[: len(database)] for wire in slot.wires]
        first_free = [slot.used for slot in slots[len(database) :][:1]]
        return {wire: digits[wire] for wire in used + first_free}


@dataclass(frozen=True)
class MarkRelation(_StandardPictureTest):
    """V_R: flips the flag if the database, in the standard picture, is in `relation`.

    The location is scratch space. It starts and ends at 0.

    `COLLISION`, `preimage` and their unions have small circuits, which count the matching entries
    and pairs. A Python predicate becomes a truth table of at most 100,000 rows, and so does the
    measurement of "quantum-rooted".
    """

    relation: Relation
    _names = ("database", "location", "flag")

    def __post_init__(self) -> None:
        super().__post_init__()
        checked_relation(self.relation, self.register.distribution.outputs.size)

    def _parts(self, wires: Registers) -> cirq.OP_TREE:
        flip = cirq.X(*wires["flag"])
        if form := built_in_form(self.relation):
            return self._in_standard_picture(wires, self._by_counting(form, wires, flip))
        with deterministic():
            members = [database for database in self._databases() if database in self.relation]
        table = [when(self._holding(wires, database), flip) for database in members]
        return self._in_standard_picture(wires, table)

    def _by_counting(
        self, form: BuiltInRelation, wires: Registers, flip: cirq.Operation
    ) -> cirq.OP_TREE:
        """Counts preimages and colliding pairs: at most q(q+1)/2, which q bits can hold."""
        slots = self._slots(wires)
        most = len(slots) * bool(form.preimages)
        most += comb(len(slots), 2) * form.has_collision
        counter = wires["location"][: most.bit_length()]
        count = list(cirq.flatten_to_ops(self._count(form, slots, counter)))
        unless_zero = [flip, when(dict.fromkeys(counter, 0), flip)]
        return [undone(count), unless_zero, undone(inverse(count))]

    def _count(
        self, form: BuiltInRelation, slots: list[Slot], counter: Wires
    ) -> Iterator[cirq.OP_TREE]:
        outputs = self.register.distribution.outputs
        for slot, value in product(slots, form.preimages):
            yield _increment(counter, {slot.used: 1, **holding(slot.value, outputs.digits(value))})
        for earlier, slot in combinations(slots, 2) if form.has_collision else ():
            yield add(earlier.value, slot.value, -1)
            yield _increment(counter, {slot.used: 1, **dict.fromkeys(slot.value, 0)})
            yield add(earlier.value, slot.value)


@dataclass(frozen=True)
class MarkCall(_StandardPictureTest):
    """Marks the databases as `MarkRelation` does, for a test that also sees the input."""

    test: Callable[[int, Database], bool]
    _names = ("input", "database", "flag")

    def _parts(self, wires: Registers) -> cirq.OP_TREE:
        inputs, flip = self.register.distribution.inputs, cirq.X(*wires["flag"])
        table = [
            when({**holding(wires["input"], inputs.digits(x)), **self._holding(wires, held)}, flip)
            for held in self._databases(times=inputs.size)
            for x in range(inputs.size)
            if self.test(x, held)
        ]
        return self._in_standard_picture(wires, table)


def _increment(counter: Wires, controls: Controls) -> Iterator[cirq.Operation]:
    for place, bit in enumerate(counter):
        yield when({**controls, **dict.fromkeys(counter[place + 1 :], 1)}, cirq.X(bit))

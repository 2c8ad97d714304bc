"""Playing a run on opaque values again, to check that real values would go the same way.

Comparisons of opaque values are all seen, so a run that hashes none needs no assumption. But a set
or a dictionary compares two keys only if their hashes are equal, and `inner in {5}` would hide the
constant 5. A run that hashes is therefore played again with the hash of each candidate.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice, permutations, repeat
from random import Random

from sponge_q.common.errors import SpongeQError
from sponge_q.words.values import MAX_CONSTANTS, SteeringError, Unknowns, opaque_error
from .candidates import Candidates

SMALL_NUMBERS = (1, 2, 3, 4, 8)  # 8 takes the first place in a small set.
REPLAYS_PER_GROUP = 24
REPEATS_TO_SHOW_RANDOMNESS = 64
NO_COINCIDENCE_BITS = 32


class Replays:
    """
    Attributes:
        hashers: the functions that hashed an opaque value in any run so far.
    """

    def __init__(self, unknowns: Unknowns, has_declared_constants: bool) -> None:
        self.hashers: set[str] = set()
        self._unknowns = unknowns
        self._has_declared_constants = has_declared_constants
        self._stand_ins: dict[int, Unknowns] = {}

    @property
    def assumptions(self) -> list[str]:
        return hashing_assumptions(self.hashers, self._unknowns.constants)

    def check(
        self,
        replay_agrees: Callable[[Unknowns], bool],
        labels: int,
        unrepeatable: Callable[[], SpongeQError],
    ) -> int:
        """Call it right after the run. Returns the number of replays.

        New constants are left in `unknowns.noticed`.

        Args:
            replay_agrees: whether the run goes the same way on the values of these `Unknowns`.
            labels: how many inner values the run met, the constants included.
        """
        unknowns = self._unknowns

        def agrees(values: Unknowns) -> bool:
            try:
                return replay_agrees(values)
            except SpongeQError:
                return False

        outcomes = list(self._with_other_hashes(agrees)) if unknowns.hashed else []
        if not unknowns.noticed:
            outcomes.append(agrees(self._with_stand_ins(labels)))
        if not (all(outcomes) or unknowns.noticed):
            if not all(agrees(unknowns) for _ in range(REPEATS_TO_SHOW_RANDOMNESS)):
                raise unrepeatable()
            raise opaque_error(
                "steer a run by their type, their hash or a set's order", SteeringError
            )
        return len(outcomes)

    def _with_other_hashes(self, agrees: Callable[[Unknowns], bool]) -> Iterator[bool]:
        unknowns, labels = self._unknowns, sorted(self._unknowns.hashed)
        candidates = Candidates(unknowns)
        with candidates.collecting():
            agreed = agrees(unknowns)
        yield agreed
        self.hashers |= candidates.hashers or {"a library"}
        if candidates.reads_hash:
            raise opaque_error("be given to hash()", SteeringError)
        if not (candidates.is_complete or self._has_declared_constants):
            raise opaque_error(
                "be hashed by code that holds so much data, unless it has @sq.constants(...)",
                SteeringError,
            )
        found = candidates.numbers if candidates.is_complete else set()
        if unknowns.capacity >= NO_COINCIDENCE_BITS:  # A user's cache may have kept stand-ins.
            found -= {*islice(_random_values(unknowns), MAX_CONSTANTS)}
        waiting, tried = {*found, *SMALL_NUMBERS, unknowns.inner_count - 1}, set(unknowns.constants)
        try:
            while waiting := {n for n in waiting - tried if 0 <= n < unknowns.inner_count}:
                tried.add(number := waiting.pop())
                unknowns.hashed_as = dict.fromkeys(labels, number)
                yield agrees(unknowns)
                # A constant may be the end of a range, so try its neighbours too.
                met = {*unknowns.noticed, *unknowns.constants[1:]}
                waiting |= {constant + step for constant in met for step in (-1, 1)}
            for group in candidates.groups if candidates.is_complete else ():
                for assignment in _assignments(labels, group - {*unknowns.constants}):
                    unknowns.hashed_as = assignment
                    yield agrees(unknowns)
        finally:
            unknowns.hashed_as = {}

    def _with_stand_ins(self, labels: int) -> Unknowns:
        """`Unknowns` that give each label a random integer instead of an opaque value."""
        if labels not in self._stand_ins:
            unknowns = self._unknowns
            values, others = dict.fromkeys(unknowns.constants), _random_values(unknowns)
            while len(values) < labels:
                values[next(others)] = None
            self._stand_ins[labels] = _StandIns(unknowns, [*values])
        return self._stand_ins[labels]


class _StandIns(Unknowns):
    def notice(self, state: int) -> None:
        pass


def _random_values(unknowns: Unknowns) -> Iterator[int]:
    values = map(Random(0).getrandbits, repeat(unknowns.capacity))
    return (value for value in values if value < unknowns.inner_count)


def _assignments(labels: list[int], group: frozenset[int]) -> Iterator[dict[int, int]]:
    """Ways to give the labels different numbers, for a key that holds several opaque values."""
    for size in range(2, min(len(labels), len(group)) + 1):
        pairs = (
            dict(zip(chosen, numbers, strict=True))
            for chosen in permutations(labels, size)
            for numbers in combinations(sorted(group), size)
        )
        yield from islice(pairs, REPLAYS_PER_GROUP)


def hashing_assumptions(hashers: Iterable[str], constants: Iterable[int]) -> list[str]:
    if not (names := ", ".join(sorted(hashers))):
        return []
    listed = ", ".join(map(str, sorted(constants)))
    return [
        f"The code of {names} puts inner values in a set or a dictionary, which can hide a "
        "comparison. The numbers hold only if no move follows a set's order or a hash, and the "
        f"only constants that such values are compared with are: {listed}. Declare others with "
        "@sq.constants(...). A list, sq.inner_dict() and sq.inner_set() need no assumption."
    ]

"""Looking for a word in a list, a tuple or a range, as one question."""

import operator
from collections.abc import Sequence
from typing import Any

from .words import MOST_ENUMERATED_BITS, Word, WordRefused, is_among

MOST_LISTED = 50_000
_INTEGERS = frozenset({int, Word})


class Searched:
    __slots__ = ("_members",)

    def __init__(self, members: Sequence[Any]) -> None:
        self._members = members

    def __contains__(self, key: Any) -> bool:
        members = self._members
        if type(key) is Word and type(members) is range and members[MOST_LISTED:]:
            return _is_in_long_range(key, members)
        if type(key) is Word and _INTEGERS.issuperset(map(type, members)):
            return is_among(key, members)
        return key in members


def _is_in_long_range(word: Word, members: range) -> bool:
    """A range of all values that share their high bits asks only about those."""
    if word.wide_bits <= MOST_ENUMERATED_BITS:
        return operator.index(word) in members
    least, most = sorted((members[0], members[-1]))
    word.gap_to(most)  # A wider word might give another answer.
    least, most = max(least, word.known), min(most, word.known | word.mask)
    if most - least < MOST_LISTED:
        return is_among(word, [one for one in range(least, most + 1) if one in members])
    bits = (most - least).bit_length()
    if abs(members.step) > 1 or most - least + 1 != 1 << bits or least % (1 << bits):
        raise WordRefused("be looked up in a long range, except of all values with some high bits")
    return bool(word >> bits == least >> bits)

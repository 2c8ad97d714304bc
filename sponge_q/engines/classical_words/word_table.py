"""The words of one job, kept so that one can be compared with many at once."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sponge_q.words.words import Word

NEVER_ZERO = 1


class WordTable:
    """It keeps its words alive, so `ids` stay theirs."""

    def __init__(self) -> None:
        self._words: dict[object, Word] = {}
        self.ids: set[int] = set()
        # The form of each word of one piece, by all else about the word and then by its id.
        self._forms: defaultdict[object, dict[int, int]] = defaultdict(dict)

    def one_like(self, word: Word) -> Word:
        """Equal words are one object, so that a container knows one that it has just missed."""
        same = self._words.setdefault((word.pieces, word.known), word)
        self.ids.add(id(same))
        if same is word and len(word.pieces) == 1:
            ((_, sort, form),) = word.pieces
            self._forms[word.mask, word.known, sort][id(word)] = form
        return same

    def gaps(self, key: Word, others: Sequence[Any]) -> list[int] | None:
        """For each of `others` a form that is 0 where it equals `key`, without a word for each.

        None unless the key has one piece, and the others are such words or integers.
        """
        if len(key.pieces) > 1:
            return None
        ((_, sort, form),), mask = key.pieces, key.mask

        def to_another(other: Any) -> Any:
            if type(other) is not Word and type(other) is not int:
                return None
            if type(gap := key.gap_to(other)) is int or gap.known:
                return NEVER_ZERO if gap else 0
            return gap.pieces[0].form if (gap.mask, gap.pieces[0].sort) == (mask, sort) else None

        forms = map(self._forms[mask, key.known, sort].get, map(id, others))
        pairs = zip(others, forms, strict=True)
        gaps = [to_another(one) if its is None else form ^ its for one, its in pairs]
        return None if None in gaps else gaps

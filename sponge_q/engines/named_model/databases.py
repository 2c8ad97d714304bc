"""The databases of one basis state, as simulators and relations see them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from sponge_q.common.checks import brief
from sponge_q.common.errors import InputError
from sponge_q.construction.primitives import as_value, split
from sponge_q.engines.model.programs import CompressedFunction
from sponge_q.words.words import is_on_words

Pairs = Iterable[tuple[int, int]]


class Databases:
    """Each compressed primitive's database, as `databases.f` and `databases["f"]`."""

    def __init__(
        self,
        functions: Mapping[str, CompressedFunction],
        pairs_of: Callable[[CompressedFunction], Pairs],
    ) -> None:
        self._functions, self._pairs_of = functions, pairs_of

    def __getitem__(self, name: str) -> Mapping[Any, Any]:
        if (function := self._functions.get(name)) is None:
            listed = ", ".join(self._functions) or "none"
            raise InputError(
                f"{brief(name)} has no database; the compressed primitives are: {listed}"
            )
        return _Entries(function, self._pairs_of(function))

    def __getattr__(self, name: str) -> Mapping[Any, Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class _Entries(Mapping[Any, Any]):
    """It maps inputs to answers, where several parts are a tuple. It compares, and never hashes."""

    def __init__(self, function: CompressedFunction, pairs: Pairs) -> None:
        inputs, outputs = function.inputs.widths, function.outputs.widths
        # Integers stand in a fixed order, since a database has none.
        self._pairs = [
            (as_value(split(argument, inputs)), as_value(split(answer, outputs)))
            for argument, answer in (pairs if is_on_words() else sorted(pairs))
        ]

    def __getitem__(self, wanted: Any) -> Any:
        for argument, answer in self._pairs:
            if argument == wanted:
                return answer
        raise KeyError("the database has no entry there")

    def items(self) -> list[tuple[Any, Any]]:  # type: ignore[override]
        return list(self._pairs)

    def values(self) -> list[Any]:  # type: ignore[override]
        return [answer for _, answer in self._pairs]

    def __iter__(self) -> Iterator[Any]:
        return (argument for argument, _ in self._pairs)

    def __len__(self) -> int:
        return len(self._pairs)

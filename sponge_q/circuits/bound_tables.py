"""The tables that a query gate over named primitives can be bound to."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.construction.primitives import Parts, checked_answer, input_widths, joined, split
from sponge_q.construction.scheme import Scheme

Table = Sequence[int] | Callable[..., Any]


def entry_of(
    scheme: Scheme, tables: Mapping[str, Any], name: str, is_inverse: bool, parts: Parts
) -> Parts:
    """Given its first two arguments, it is the `Answerer` of these tables."""
    if name not in tables:
        raise InputError(f"there is no table for {name}, only for: {', '.join(tables) or 'none'}")
    table, declared = tables[name], scheme.primitives[name]
    if callable(table):
        return checked_answer(f"the table of {name}", declared, table(*parts))
    widths = input_widths(declared, len(parts))
    try:
        answer = table[joined(parts, widths)] if len(table) == 1 << sum(widths) else None
    except (LookupError, TypeError):
        answer = None
    if answer is None:
        raise InputError(
            f"a table for {name} lists the answers to all 2^{sum(widths)} inputs in order, "
            f"not {brief(table)}"
        )
    top = (1 << sum(declared.outputs)) - 1
    return split(
        whole_number(f"an answer in the table of {name}", answer, 0, top), declared.outputs
    )


def checked_answers(stored: object, input_bits: int, output_bits: int) -> tuple[int, ...]:
    """A bound gate's answers, as a file holds them."""
    if not isinstance(stored, list) or len(stored) != 1 << min(input_bits, 64):
        raise InputError(f"a query's table lists 2^{input_bits} answers")
    return tuple(whole_number("a table's answer", one, 0, (1 << output_bits) - 1) for one in stored)

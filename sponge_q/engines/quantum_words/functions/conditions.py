"""Cirq's classical conditions, on outcomes that may be unknown words."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cirq
import sympy

from sponge_q.circuits.checks import check_condition


class MeasuredValue(NamedTuple):
    value: Any
    bits: int


Outcomes = Mapping[cirq.MeasurementKey, Sequence[MeasuredValue]]


def holds(condition: cirq.Condition, outcomes: Outcomes) -> bool:
    check_condition(condition, outcomes)
    if type(condition) is cirq.KeyCondition:
        return bool(outcomes[condition.key][condition.index].value)
    if type(condition) is cirq.BitMaskKeyCondition:
        value = outcomes[condition.key][condition.index].value
        value = value if condition.bitmask is None else value & condition.bitmask
        return bool(value == condition.target_value) == bool(condition.equal_target)
    if type(condition) is cirq.SympyCondition and _only_compares(condition.expr):
        return bool(_value(condition.expr, {str(key): outcomes[key][-1] for key in condition.keys}))
    store = cirq.ClassicalDataDictionaryStore()
    for key in dict.fromkeys(condition.keys):
        for value, bits in outcomes[key]:
            digits = cirq.big_endian_int_to_bits(operator.index(value), bit_count=bits)
            store.record_measurement(key, digits, cirq.LineQubit.range(bits))
    return bool(condition.resolve(store))


_COMPARISONS: dict[type, Any] = {
    sympy.Eq: operator.eq,
    sympy.Ne: operator.ne,
    sympy.Not: operator.not_,
    sympy.And: lambda *parts: all(parts),
    sympy.Or: lambda *parts: any(parts),
}


def _only_compares(expression: Any) -> bool:
    if type(expression) in _COMPARISONS:
        return all(map(_only_compares, expression.args))
    return isinstance(expression, sympy.Symbol | sympy.Integer)


def _value(expression: Any, last: Mapping[str, MeasuredValue]) -> Any:
    if isinstance(expression, sympy.Symbol):
        return last[expression.name].value
    if isinstance(expression, sympy.Integer):
        return int(expression)
    return _COMPARISONS[type(expression)](*(_value(part, last) for part in expression.args))

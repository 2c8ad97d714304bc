"""Circuits in Cirq's JSON. Once this is imported, `cirq.read_json` knows our gates.

Each of our objects has `"cirq_type": "sponge_q.CLASS"`, `"version": 1`, and its constructor's
arguments. It has version 2 only if one further field is true: `overwrite` of a sponge, `inverse` of
a `PublicQuery`, or `backward` of an `OracleQuery`. A `Query` has `construction`, as in a report;
`name`; `inverse`; the widths in `inputs` and `outputs`; and `table`, which lists a bound gate's
answers. A relation that holds a Python predicate or a pattern of your own cannot be stored.
"""

import json
import sys
from collections import Counter
from collections.abc import Callable
from numbers import Real
from os import PathLike
from pkgutil import resolve_name
from typing import Any

import cirq
from cirq.protocols.json_serialization import ObjectHook

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.files import read_bytes
from sponge_q.common.json_value import NAMESPACE
from sponge_q.user_code.failures import describe_cause

# By module. A module is imported only when a file needs it, since the toolkit is slow to load.
_CLASSES = {
    "sponge_q": "Sponge Relation PublicQuery PrivateQuery Query",
    "sponge_q.toolkit": "Bits Cyclic Distribution DatabaseRegister OracleQuery QFT Shift Larger "
    "Samp MarkRelation Locate Permute Add Rem Clean Upd CFOGate",
    "sponge_q.toolkit.gates.composite": "Inverse",
}
_BY_NAME = {
    f"{NAMESPACE}.{name}": f"{module}:{name}"
    for module, names in _CLASSES.items()
    for name in names.split()
}
_KINDS_OF_ITEMS: dict[str, type] = {
    "moments": cirq.Moment,
    "operations": cirq.Operation,
    "conditions": cirq.Condition,
    "invert_mask": int,
}
_KINDS_OF_FIELDS: dict[str, dict[str, type]] = {
    **{name: {"x": Real} for name in ("LineQubit", "LineQid")},
    **{name: {"row": Real, "col": Real} for name in ("GridQubit", "GridQid")},
    **{name: {"name": str} for name in ("NamedQubit", "NamedQid", "MeasurementKey")},
    "KeyCondition": {"key": cirq.MeasurementKey},
}


def json_resolver(cirq_type: str) -> Any:
    """The class with this JSON name. Pass this function in `cirq.read_json`'s `resolvers`.

    Put it first, and it also keeps the index of a `KeyCondition`, which Cirq's own reader drops.
    """
    if cirq_type == "KeyCondition":
        return _key_condition
    return resolve_name(_BY_NAME[cirq_type]) if cirq_type in _BY_NAME else None


def read_circuit(path: str | PathLike[str]) -> cirq.AbstractCircuit:
    """Read what `cirq.to_json(circuit, path)` wrote.

    It keeps the index of a `KeyCondition`, which Cirq alone drops. If a file is damaged, the error
    names the line or the object, as in `moments[1].operations[0]`.
    """
    content = read_bytes(path)
    try:
        text = content.decode(json.detect_encoding(content))
        read = ObjectHook([json_resolver, *cirq.DEFAULT_RESOLVERS])
        circuit = _built(json.loads(text, object_pairs_hook=_Pairs), "", read)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is no circuit in Cirq's JSON: {describe_cause(error)}") from error
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(
            f"{path} holds {brief(circuit)}; write it with cirq.to_json(circuit, path)"
        )
    return circuit


class _Pairs(list[tuple[str, Any]]):
    """A JSON object as it stands in the file."""


def _built(value: Any, place: str, read: Callable[[dict[str, Any]], object]) -> object:
    """Build objects from the inside out, as `cirq.read_json` does, but say where an error is."""
    if type(value) is list:
        return [_built(item, f"{place}[{index}]", read) for index, item in enumerate(value)]
    if type(value) is not _Pairs:
        return value
    fields = {key: _built(item, f"{place}.{key}", read) for key, item in value}
    try:
        for key, count in Counter(key for key, _ in value).items():
            if count > 1:
                raise InputError(f"an object has the key {brief(key)} twice")
        _check_fields(fields)
        return read(fields)
    except Exception as error:  # Cirq hands the file's values to constructors unchecked.
        where = f"at {place.lstrip('.')}" if place else "at the top"
        raise InputError(f"{where}, {describe_cause(error)}") from error


def _check_fields(fields: dict[str, Any]) -> None:
    """Check the fields that Cirq would accept now, and fail on or misread later."""
    if "cirq_type" not in fields:
        return
    for name, kind in _KINDS_OF_ITEMS.items():
        items = fields.get(name, [])
        if type(items) is not list or not all(isinstance(item, kind) for item in items):
            raise InputError(f"{name} must be a list of {kind.__name__}s, not {brief(items)}")
    for name, kind in _KINDS_OF_FIELDS.get(str(fields["cirq_type"]), {}).items():
        if not isinstance(fields.get(name), kind):
            raise InputError(
                f"{name} must be of type {kind.__name__}, not {brief(fields.get(name))}"
            )


def _key_condition(key: cirq.MeasurementKey, index: int = -1) -> cirq.KeyCondition:
    return cirq.KeyCondition(key, whole_number("a condition's index", index, -sys.maxsize))


cirq.DEFAULT_RESOLVERS.append(json_resolver)

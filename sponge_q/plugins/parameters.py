"""A distinguisher's parameters: read from its signature, checked, and parsed from text."""

import ast
import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import isfinite
from numbers import Integral, Real
from types import NoneType, SimpleNamespace, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from sponge_q.common.checks import Scalar, brief, recorded, spelled_as, without_numpy
from sponge_q.common.errors import InputError
from .numerals import read_float, read_integer

REQUIRED = inspect.Parameter.empty
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_LISTS = (list, tuple, Sequence)


@dataclass(frozen=True)
class AtLeast:
    """The least value of a parameter, as in `Annotated[int, AtLeast(1), "What it means."]`."""

    least: float


@dataclass(frozen=True)
class Parameter:
    """`kind` is the annotation, or `Any` if there is none."""

    name: str
    kind: Any
    default: Any
    least: float | None
    help: str

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def allowed(self) -> str:
        """The parameter's type and range, in words."""
        kind = _name_of(self.kind)
        return kind if self.least is None else f"{kind}, at least {self.least}"

    def checked(self, value: object) -> Any:
        try:
            checked = _checked(self.kind, value)
        except ValueError:
            raise self._refusal(value) from None
        if self.least is not None and isinstance(checked, Real) and checked < self.least:
            raise self._refusal(value)
        return checked

    def takes_commas(self, text: str) -> bool:
        """Whether commas in this text belong to one value: a string or a list."""
        kind = self._parsed_kind
        kinds = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
        is_literal = kind is Any and text.lstrip().startswith(tuple("[({'\""))
        return is_literal or any(one is str or _is_list(one) for one in kinds)

    @property
    def _parsed_kind(self) -> Any:
        by_default = self.kind is Any and type(self.default) in (bool, int, float, str)
        return type(self.default) if by_default else self.kind

    def parse(self, text: str) -> Any:
        kind = self._parsed_kind
        # Plain spellings first, so that `int | float` reads 1.0 as a float.
        for is_plain in (True, False):
            with suppress(ValueError, KeyError):
                return self.checked(_parsed(kind, text, is_plain))
        raise self._refusal(text, _name_of(kind) if self.kind is Any else None)

    def _refusal(self, value: object, allowed: str | None = None) -> InputError:
        allowed = allowed or self.allowed
        return InputError(f"the parameter {self.name} takes {allowed}, not {brief(value)}")


class Parameters(dict[str, Parameter]):
    """A function's parameters after the first, which is the construction or the oracles."""

    def __init__(self, function: Callable[..., object]) -> None:
        try:
            others = list(inspect.signature(function).parameters.values())[1:]
        except (TypeError, ValueError):
            return
        scope = getattr(inspect.unwrap(function), "__globals__", {})
        named = (p for p in others if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY))
        self.update((parameter.name, _described(parameter, scope)) for parameter in named)

    def named(self, name: str) -> Parameter:
        if (name := spelled_as(name, self)) not in self:
            choice = f"choose from: {', '.join(self)}" if self else "this distinguisher takes none"
            raise InputError(f"unknown parameter {brief(name)}; {choice}")
        return self[name]

    def with_defaults(self, given: Mapping[str, object]) -> dict[str, object]:
        defaults = {name: parameter.default for name, parameter in self.items()}
        return dict(sorted({**defaults, **self.checked(given)}.items()))

    def recorded(self, given: Mapping[str, object]) -> dict[str, Scalar]:
        """A report holds them with the defaults, which a later version may change."""
        return {name: recorded(value) for name, value in self.with_defaults(given).items()}

    def checked(self, given: Mapping[str, object]) -> dict[str, Any]:
        checked = {}
        for name, value in given.items():
            if (parameter := self.named(name)).name in checked:
                raise InputError(f"the parameter {parameter.name} is given twice")
            checked[parameter.name] = parameter.checked(value)
        for name, parameter in self.items():
            if parameter.required and name not in checked:
                raise InputError(
                    f"the parameter {name} has no default; give --param {name}=VALUE "
                    "(in Python, params={...})"
                )
        return checked


def _described(parameter: inspect.Parameter, scope: dict[str, Any]) -> Parameter:
    kind: Any = Any
    if parameter.annotation is not REQUIRED:
        # One at a time, since a name that only type checkers import cannot be evaluated.
        holder = SimpleNamespace(__annotations__={"kind": parameter.annotation})
        with suppress(Exception):
            kind = get_type_hints(holder, scope, include_extras=True)["kind"]
    kind, *extras = get_args(kind) if get_origin(kind) is Annotated else (kind,)
    least = next((extra.least for extra in extras if isinstance(extra, AtLeast)), None)
    words = " ".join(extra for extra in extras if isinstance(extra, str))
    return Parameter(parameter.name, kind, parameter.default, least, words)


def _name_of(kind: Any) -> str:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return " or ".join(map(_name_of, arguments))
    if origin is Literal:
        return " or ".join(map(str, arguments))
    if _is_list(kind):
        return f"a list of {_name_of(arguments[0])}"
    return {NoneType: "None", Any: "anything"}.get(kind) or getattr(kind, "__name__", str(kind))


def _is_list(kind: Any) -> bool:
    arguments = get_args(kind)
    if get_origin(kind) is tuple:
        return arguments[1:] == (...,)
    return get_origin(kind) in _LISTS and len(arguments) == 1


def _first_that_works(convert: Callable[[Any, Any], Any], kinds: Sequence[Any], value: Any) -> Any:
    # None first, or `str | None` would take the text "None".
    for kind in sorted(kinds, key=lambda kind: kind is not NoneType):
        with suppress(ValueError, KeyError):
            return convert(kind, value)
    raise ValueError


def _checked(kind: Any, value: Any) -> Any:
    """Raises ValueError. Values of types that are not known here pass as they are."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _first_that_works(_checked, arguments, value)
    if _is_list(kind) or kind is bool:
        value = without_numpy(value)
    if _is_list(kind):
        if not isinstance(value, list | tuple | range):
            raise ValueError
        return (list if origin is list else tuple)(_checked(arguments[0], item) for item in value)
    if origin is Literal:
        fits = value in arguments
    elif kind in (int, float):
        fits = isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
        value = int(value) if fits and isinstance(value, Integral) else value
    else:
        fits = kind not in (bool, str, NoneType) or isinstance(value, kind)
    if not fits:
        raise ValueError
    return value


def _parsed(kind: Any, text: str, is_plain: bool) -> Any:
    """Raises ValueError or KeyError."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _first_that_works(partial(_parsed, is_plain=is_plain), arguments, text)
    if origin is Literal:
        choices = {str(choice): choice for choice in arguments}
        return choices[text if is_plain else spelled_as(text, choices)]
    if _is_list(kind):
        return [_parsed(arguments[0], item.strip(), is_plain) for item in text.split(",") if text]
    if kind is str:
        return text
    if kind in (int, float) and not is_plain:
        return read_integer(text) if kind is int else read_float(text)
    if kind is int:
        return int(text, 0 if text.lower().startswith(("0b", "0x")) else 10)
    if kind is float and isfinite(number := float(text)):
        return number
    if kind is bool:
        return _BOOLEANS[text.lower()]
    if kind is NoneType:
        return {"none": None}[text.lower()]
    if kind is not Any:
        raise ValueError
    try:
        return ast.literal_eval(text)
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return text


def checked_params(params: Mapping[str, Any] | None) -> Mapping[str, Any]:
    params = {} if params is None else params
    if not isinstance(params, Mapping) or not all(isinstance(name, str) for name in params):
        raise InputError(f"params must map names to values, not {brief(params)}")
    return params

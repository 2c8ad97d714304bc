"""Typed parameters, from Python and from text."""

from __future__ import annotations

import json
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
import pytest

import sponge_q as sq
from sponge_q.cli.options import parse_params

if TYPE_CHECKING:
    from decimal import Decimal

SPONGE = sq.Sponge(1, 1)


@sq.family(SPONGE)
def all_kinds(
    sponge,
    count: Annotated[int | None, sq.AtLeast(1), "How many."] = None,
    share: float = 0.5,
    flag: bool = False,
    message: str | None = "",
    side: Literal["left", "right"] = "left",
    guesses: tuple[int, ...] = (),
    bits="0",
    anything=None,
    hidden: Decimal | None = None,
    fraction: Fraction = Fraction(1, 3),
):
    return lambda oracles: flag


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("count=010", 10),
        ("count=0b101", 5),
        ("count=None", None),
        ("share=1e-3", 0.001),
        ("flag=False", False),
        ("flag=yes", True),
        ("message=0110", "0110"),
        ("message=", ""),
        ("message=a=b", "a=b"),
        ("side=right", "right"),
        ("guesses=1, 2", (1, 2)),
        ("guesses=", ()),
        ("bits=110", "110"),
        ("anything=[1, 2]", [1, 2]),
        ("anything=print(1)", "print(1)"),
        ("hidden=2", 2),
    ],
)
def test_text_is_read_by_type(text, value):
    (parsed,) = parse_params([text], all_kinds).values()
    assert (parsed, type(parsed)) == (value, type(value))


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["count=0"], "count takes int or None, at least 1, not '0'"),
        (["count=1.5"], "count takes int"),
        (["count=" + "9" * 5000], "count takes int"),
        (["share=nan"], "share takes float"),
        (["share=0,5"], "share takes float"),
        (["flag=maybe"], "flag takes bool"),
        (["side=up"], "takes left or right"),
        (["guesses=1,,2"], "a list of int"),
        (["fraction=1/2"], "fraction takes Fraction"),
        (["cont=1"], "unknown parameter 'cont'; choose from: count, share"),
        (["count"], "NAME=VALUE"),
        (["count=1", "count=2"], "given twice"),
    ],
)
def test_text_that_is_refused(texts, message):
    with pytest.raises(sq.InputError, match=message):
        parse_params(texts, all_kinds)


@pytest.mark.parametrize(
    "params",
    [{"count": True}, {"count": 2.0}, {"flag": "False"}, {"message": 110}, {"guesses": "12"}],
)
def test_values_of_another_type_are_refused(params):
    with pytest.raises(sq.InputError, match=f"the parameter {next(iter(params))} takes"):
        sq.run_games(all_kinds, SPONGE, params=params)


def test_a_report_records_every_parameter():
    params = {"count": np.int64(3), "flag": True, "guesses": range(2), "share": float("inf")}
    report = sq.run_games(all_kinds, SPONGE, params=params, games=[1])
    assert report.games[1].accept.value == 1
    assert report.parameters == {
        **{"count": 3, "flag": True, "guesses": "(0, 1)", "share": "inf", "message": ""},
        **{"side": "left", "bits": "0", "anything": None, "hidden": None},
        "fraction": "Fraction(1, 3)",
    }
    assert str(report).startswith("all-kinds (bits='0', count=3, flag=True, ")
    assert sq.Report.from_json(report.to_json()) == report


def test_a_functions_further_arguments_are_parameters():
    def below(oracles, sponge, n: int = 4):
        return oracles.coin(n) < sponge

    report = sq.run_games(below, SPONGE, params={"sponge": 3}, games=[1])
    assert (report.distinguisher, report.games[1].accept.value) == ("below", Fraction(3, 4))
    report = sq.run_games(partial(below, sponge=1), SPONGE, params={"n": 5}, games=[1])
    assert (report.distinguisher, report.parameters) == ("below", {"n": 5, "sponge": 1})
    with pytest.raises(sq.InputError, match="give --param sponge=VALUE"):
        sq.run_games(below, SPONGE)


def test_the_decorator_needs_its_sponge():
    with pytest.raises(sq.InputError, match=r"@family\(\.\.\.\) must be a Sponge"):
        sq.family(lambda sponge: None)


def test_numpy_parameters_are_recorded_as_plain_ones(tmp_path):
    def attack(oracles, count=1, share=0.5, flag: bool = False, items=(), listed: list[int] = ()):
        return flag

    given = {"count": np.int64(2), "share": np.float32(0.25), "flag": np.True_}
    given |= {"items": (np.int8(1), np.str_("a")), "listed": np.arange(2)}
    report = sq.run_games(attack, params=given, games=[1])
    plain = {"count": 2, "flag": True, "items": "(1, 'a')", "listed": "[0, 1]", "share": 0.25}
    assert json.dumps(report.parameters) == json.dumps(plain)
    points = sq.sweep(attack, tmp_path / "rows.csv", params={"count": np.arange(2)}, games=[1])
    assert json.dumps([point.parameters["count"] for point in points]) == "[0, 1]"

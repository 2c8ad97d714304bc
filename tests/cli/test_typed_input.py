"""Numbers, lists and names as people type them."""

import json
from fractions import Fraction
from typing import Literal, get_args, get_type_hints

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sponge_q as sq
from sponge_q.cli import main, options
from sponge_q.plugins.family import parameters_of
from sponge_q.plugins.numerals import read_number


@pytest.fixture
def command(run_here):
    """The exit status, and what the command printed."""

    def run(line):
        status, out, err = run_here(line)
        return status, err if status else out

    return run


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (["1e4", "1E+4", "10_000", "10 000", "10^4", "+10000.", "0x2710", "1*10**4"], 10_000),
        ([".5", "2^-1", "2^(-1)", "2^{-1}", "1/2", "5e-1", "50%", "2^\u22121"], Fraction(1, 2)),
        (["1e+18"], 10**18),
        (["1/2^300", "2**-300"], Fraction(1, 2**300)),
        (["-2^2"], -4),
    ],
)
def test_spellings(texts, value):
    assert list(map(read_number, texts)) == [value] * len(texts)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1,000",
        "0,5",
        "1/0",
        "0^-1",
        "2^0.5",
        "nan",
        "inf",
        "1e99999",
        "9^9^9",
        "2 4",
        "_1",
        "1-2",
    ],
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError):
        read_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers())
def test_what_python_prints_is_read_back(number):
    assert type(number)(read_number(repr(number))) == number


def test_no_option_reads_numbers_in_its_own_way():
    for command in main.app.registered_commands:
        for name, hint in get_type_hints(command.callback, include_extras=True).items():
            kind, option = get_args(hint) or (None, None)
            if {int, float, Fraction} & {kind, *get_args(kind)}:
                assert option.parser.__module__ == options.__name__, name


SAMPLE = "run birthday-search --method sample --json --games 1"


@pytest.mark.thinned(2)
@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (
            f"{SAMPLE} --capacity 2^2 --trials 1e2 --seed 1e+18 --confidence 95%",
            f"{SAMPLE} --capacity 4 --trials 100 --seed {10**18} --confidence 0.95",
        ),
        (f"{SAMPLE} --seed 0 --precision 2^-3", f"{SAMPLE} --seed 0 --precision 0.125"),
        ("run control --max-memory 1e9 --max-calls 1e6 --jobs 1.0", "run control"),
        ("bounds --capacity 2^8 --advantage .5", "bounds --capacity 256 --advantage 1/2"),
        ("inspect control --trial 1e1 --seed 1_0", "inspect control --trial 10 --seed 10"),
        ("run control --games 1 --games 5", "run control --games 1,5"),
        ("run control --games 1-6", "run control --games 1,6"),
        ("run control --games 3-4 --games 4-5", "run control --games 3..5"),
        ("inspect control --games 5-4", "inspect control --game 5 --game 4"),
        (
            "RUN Birthday_Search --Method EXACT --proof Classical --padding PAD10*1 --capacity 2 "
            "--param Queries=2^0",
            "run birthday-search --method exact --padding pad10*1 --capacity 2 --param queries=1",
        ),
        ("inspect CONTROL --where Accept", "inspect control --where accept"),
        (
            "sweep Birthday-Search --capacity 2^1..2^2 --param QUERIES=1e0 --games 1-6 --out a.csv",
            "sweep birthday-search --capacity 2,3,4 --param queries=1 --games 1,6 --out b.csv",
        ),
    ],
)
def test_two_spellings_of_a_command(command, typed, plain):
    assert command(typed) == command(plain) == (0, command(plain)[1])


def test_a_name_in_other_letters_is_the_same_task_and_can_be_plotted(command, tmp_path):
    for name in ("control", "CONTROL"):
        assert command(f"sweep {name} --games 1-6 --out a.csv")[0] == 0
    assert len(sq.read_sweep(tmp_path / "a.csv")) == 1
    assert (
        command("plot a.csv --only Control --x Cost --y ADVANTAGE --games 1-6 --out a.svg")[0] == 0
    )


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("run birthday --queries 5", "--param queries=VALUE"),
        ("inspect birthday --digest-bits=5", "--param digest-bits=VALUE"),
        ("run birthday queries=5", "--param queries=VALUE"),
        ("sweep birthday queries=5 --out a.csv", "--param queries=5"),
        ("run birthday --capacity 8..12", "use sponge-q sweep"),
        ("run birthday --rate 1,2", "use sponge-q sweep"),
        ("run birthday --capacity 8-12", "use sponge-q sweep"),
        ("run birthday --param queries=2..4", "use sponge-q sweep"),
        ("sweep birthday --capacity 8-12 --out a.csv", "such as 2,4..6"),
        ("run birthday --trials 10,000", "without a comma"),
        ("run birthday --trials 2.5", "'--trials': it takes a whole number"),
        ("run birthday --games '1 6'", "--games takes numbers"),
        ("bounds --capacity 8 --cost -1", "--cost must be"),
    ],
)
def test_a_slip_points_to_the_way(command, line, advice):
    status, message = command(line)
    assert (status, message.count("\n")) == (2, 1)
    assert advice in message


def test_a_parameter_keeps_the_type_of_its_plain_spelling():
    def attack(o, a: int | float = 0, b: int | str = 0, c: Literal["Low", "high"] = "high"):
        return True

    family = sq.load_distinguisher(f"{__file__}:undecorated")
    assert parameters_of(family).named("limit").parse("2^1") == 2
    parameters = parameters_of(sq.family(sq.Sponge(1, 1))(attack))
    values = [parameters[n].parse(text) for n, text in (("a", "1.0"), ("b", "1e3"), ("c", "low"))]
    assert json.dumps(values) == '[1.0, "1e3", "Low"]'


def undecorated(sponge, *, limit: int = 1):
    return lambda oracles: oracles.coin(1 << sponge.capacity) < limit


def undecorated_circuit(size: sq.Sponge):
    x, y = sq.StateRegister("x", size), sq.StateRegister("y", size)
    return sq.CircuitDistinguisher(
        sq.in_order(sq.public_query(x, y), y.measure()), lambda m: m["y"] == 0
    )


def test_a_family_without_its_decorator():
    def accepts(attack, **given):
        return sq.run_games(attack, sq.Sponge(1, 2), games=[2], **given).games[2].accept.value

    assert accepts(undecorated, params={"limit": 3}) == Fraction(3, 4)
    assert accepts(undecorated_circuit) == pytest.approx(1 / 8)
    assert accepts(lambda sponge: sponge.public(0, 0)[0]) == Fraction(1, 2)
    for hidden in (lambda s: undecorated(s), lambda s: undecorated_circuit(s)):
        with pytest.raises(sq.InputError, match=r"is a family; put @sq\.family"):
            accepts(hidden)

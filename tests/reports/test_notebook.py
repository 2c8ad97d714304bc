"""Results as a notebook's user handles them."""

import operator
import pickle
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sponge_q as sq

TINY = Fraction(3, 2**4096)
SAMPLED = sq.Estimate(0.5, 0.25, 0.75, exact=False)


def exact(value):
    return sq.Estimate(value, value, value, exact=True)


@pytest.mark.parametrize(
    ("estimate", "shown", "digits"),
    [
        (exact(Fraction(11, 32)), "<Estimate 11/32 (0.344), exact>", "0.344"),
        (exact(TINY), "<Estimate ~2^-4094.42, exact>", "2.87e-1233"),
        (exact(0.7421875000000003), "<Estimate 0.742188, floating point>", "0.742"),
        (SAMPLED, "<Estimate 0.5 [0.25, 0.75], sampled>", "0.5"),
        (
            sq.Estimate(TINY, TINY * 7 / 8, TINY, exact=False),
            "<Estimate ~2^-4094.42 +- 2^-4097, enclosed>",
            "2.87e-1233",
        ),
    ],
)
def test_an_estimate_prints_briefly(estimate, shown, digits):
    assert (repr(estimate), f"{estimate:.3g}") == (shown, digits)
    assert f"{estimate}" == str(estimate) and str(estimate) in shown


def test_a_float_never_becomes_0_in_silence():
    assert float(exact(Fraction(1, 2**256))) == 2.0**-256 and float(exact(Fraction(0))) == 0
    with pytest.warns(RuntimeWarning, match="is 0 as a float"):
        assert float(exact(TINY)) == 0


intervals = st.lists(st.integers(0, 4), min_size=2, max_size=2).map(sorted)


@given(intervals, intervals, st.sampled_from(["lt", "le", "gt", "ge"]))
def test_a_comparison_answers_only_where_all_values_agree(first, second, name):
    holds = getattr(operator, name)
    left, right = (
        sq.Estimate(Fraction(low), Fraction(low), Fraction(high), exact=low == high)
        for low, high in (first, second)
    )
    if right.exact:
        right, second = second[0], [second[0]] * 2
    xs, ys = (range(low, high + 1) for low, high in (first, second))
    answers = {holds(x, y) for x in xs for y in ys}
    if len(answers) == 1:
        assert holds(left, right) is answers.pop()
    else:
        with pytest.raises(sq.InputError, match="is not decided"):
            holds(left, right)


@pytest.mark.parametrize(
    ("estimate", "is_equal"),
    [
        (exact(Fraction(1, 4)), True),
        (exact(0.25), True),
        (exact(0.25 + 1e-12), False),
        (sq.Estimate(0.25, 0.2, 0.3, exact=False), False),
        (sq.Estimate(*map(Fraction, (0.25, 0.2, 0.3)), exact=False), False),
    ],
)
def test_equality_and_lookups_never_raise(estimate, is_equal):
    found = (
        estimate == 0.25,
        not operator.ne(estimate, 0.25),
        estimate in (None, "", 0.25),
        estimate in {0.25},
    )
    assert found == (is_equal,) * 4 and {estimate: 1}[estimate] == 1


def test_a_value_of_any_length_prints():
    tiny = Fraction(1, 10**9000)
    estimate = sq.Estimate(tiny, 0 * tiny, 2 * tiny, exact=False)
    for value in (estimate.value, pickle.loads(pickle.dumps(estimate)).value):
        assert value == tiny and str(value) == f"{value}" == "1/1" + "0" * 9000
        assert repr(value).startswith("Fraction(1, 1000") and f"{value:.1e}" == "1.0e-9000"
    with pytest.raises(sq.InputError, match="is not decided"):
        assert estimate < tiny


def test_the_state_vectors_rounding_decides_nothing():
    residue = exact(1e-17)
    assert residue < 1e-3 and residue != 0.5 and str(residue) == "0"
    with pytest.raises(sq.InputError, match="good to 1e-9"):
        assert residue > 0
    with pytest.raises(TypeError):
        assert residue < "1"


def test_a_tiny_bound_in_floating_point_keeps_its_size():
    played = sq.run_games("unquery", sq.Sponge(1, 256))
    for report in (played, sq.Report.from_json(played.to_json())):
        total = report.total
        assert total.bound.is_exact_float and str(total.bound) == "~2^-124.51"
        assert total.advantage < total.bound and 2**-125 < total.bound < 2**-124


def test_a_proof_has_a_short_repr():
    assert repr(sq.load_proof("classical")) == "<Proof 'classical': Games 1-6, total 8 f(q)>"


def test_an_attack_brings_its_own_sponge():
    for name in ("consistency", "length-extension"):
        own = sq.load_distinguisher(name).default_sponge
        assert sq.run_games(name, games=[1]).sponge == sq.trace(name).sponge == own
    assert sq.run_games(lambda oracles: True).sponge == sq.Sponge(1, 4)
    feistel = sq.load_proof("feistel")
    assert sq.run_games(lambda oracles: True, proof=feistel).sponge == feistel.construction


def test_a_report_as_rows():
    report = sq.run_games("consistency", sq.Sponge(1, 3))
    table = pd.DataFrame(report.to_rows())
    hop = table.query("quantity == 'advantage' and games == '5-6'")
    assert hop[["value", "bound_formula", "bound", "verdict"]].values.tolist() == [
        [1 / 16, "P[Bad in 5]", 11 / 32, "holds"],
        [1 / 16, "f(q)", 5 / 4, "vacuous"],
    ]
    assert list(table.query("quantity == 'accept'").value) == [1, 1, 1, 1, 15 / 16, 1]
    assert list(table.query("games == '1-6'").bound_formula) == ["8 f(q)"]
    assert {*table.obtained, *table.method} == {"exact"} and set(table.cost) == {4}


def test_rows_keep_a_number_that_no_float_holds():
    report = sq.run_games("consistency", sq.Sponge(1, 4096), games=(4, 5))
    row = pd.DataFrame(report.to_rows()).query("games == '4-5'").iloc[0]
    assert pd.isna(row.value) and (row.log2, row.formula) == (-4097, "1/(2*N)")


@pytest.mark.slow
def test_an_audit_as_rows():
    audit = sq.audit("flawed-ignores-h", sq.Sponge(1, 256), cost=2, library=False)
    worst = pd.DataFrame(audit.to_rows()).query("is_worst").set_index("claim")
    assert dict(worst.result) == {finding.claim: finding.result for finding in audit.findings}
    total = worst.loc["total 1-6 <= 8 f(q)"]
    assert (total.value, total.verdict, total.capacity) == (0.5, "violated", 256)


def test_repeated_queries_share_a_line():
    order = "aaabaa"
    queries = tuple(f"moment {2 * n}: public {name} -> y" for n, name in enumerate(order))
    report = replace(sq.run_games("control"), queries=queries)
    assert (
        "1-3    moment 0 to 4: public a -> y, 3 times\n"
        "4      moment 6: public b -> y\n"
        "5-6    moment 8 to 10: public a -> y, 2 times\n"
    ) in str(report)

"""Collapse 1 and 2, validity, and the reduction to indifferentiability."""

import itertools
from dataclasses import replace

import cirq
import pytest

import sponge_q as sq
from sponge_q import toolkit as tk
from tests.support.toolkit_cases import close, registers


def interfering(inputs, x, h, hashing):
    """Hashes a superposition of all messages, then looks whether the preimages still interfere."""
    qft = tk.QFT(inputs).on(*x)
    return tk.CollapsingAdversary(
        prepare=cirq.Circuit(qft, hashing),
        message=x,
        digest=h,
        guess=cirq.Circuit(qft**-1, cirq.measure(x, key="b")),
        accept=lambda m: m["b"] == 0,
    )


SPONGE = sq.Sponge(rate=1, capacity=1)
M, H = cirq.NamedQubit("m"), cirq.NamedQubit("h")
ON_SPONGE = interfering(tk.Bits(1), [M], [H], sq.PrivateQuery(SPONGE, 1, 1).on(M, H))


@pytest.mark.parametrize("kind", [tk.StO, tk.CStO, tk.CFO])
@pytest.mark.parametrize(
    ("inputs", "outputs"), [(tk.Bits(2), tk.Bits(1)), (tk.Cyclic(3), tk.Cyclic(5))], ids=repr
)
def test_a_random_oracle(kind, inputs, outputs):
    function = tk.uniform(inputs, outputs)
    x, h, query = registers(function)
    qft = tk.QFT(outputs).on(*h)
    adversary = interfering(inputs, x, h, query if kind.adds else [qft, query, qft**-1])
    result = tk.collapsing(adversary, kind(function))
    preimages = 1 + (inputs.size - 1) / outputs.size
    assert result.measured.value == close(1 / inputs.size)
    assert result.unmeasured.value == close(preimages / inputs.size)
    assert result.advantage.value == close((preimages - 1) / inputs.size)
    assert result.valid and result.validity.value == close(1)


def test_the_sponge_and_the_reduction():
    tables = list(itertools.product(range(4), repeat=4))
    collides = sum(SPONGE.digest(t, "0", 1) == SPONGE.digest(t, "1", 1) for t in tables) / 256
    result = tk.collapsing(ON_SPONGE, SPONGE)
    assert [result.measured.value, result.unmeasured.value] == close([0.5, (1 + collides) / 2])
    assert result.valid

    report = sq.run_games(ON_SPONGE.reduction(), SPONGE)
    assert report.games[1].accept.value == close(0.5 + collides / 4)
    assert report.games[5].accept.value == close(0.5 + 0.5 / 4)
    assert report.advantage(1, 5).value > 0.01
    measured, unmeasured = (sq.run_games(ON_SPONGE.game(n), SPONGE).games for n in (1, 2))
    for number, game in report.games.items():
        gap = unmeasured[number].accept.value - measured[number].accept.value
        assert game.accept.value == close(0.5 + gap / 2)


def test_an_adversary_that_does_not_hash_is_invalid():
    cheating = replace(ON_SPONGE, prepare=cirq.Circuit(cirq.H(M)))
    for function in (SPONGE, tk.CStO(tk.uniform(tk.Bits(1), tk.Bits(1)))):
        result = tk.collapsing(cheating, function)
        assert [result.advantage.value, result.validity.value] == close([0.5, 0.5])
        assert not result.valid and "NOT valid" in str(result)


def test_b_sees_h_but_neither_m_nor_the_coin():
    seen = set()
    nosy = replace(ON_SPONGE, accept=lambda m: seen.update(m) or m["h"] == 0)
    tk.collapsing(nosy, SPONGE)
    sq.run_games(nosy.reduction(), SPONGE, games=[5])
    assert seen == {"b", "h"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"message": M}, "message must be a list"),
        ({"digest": []}, "digest must be a list of one or more"),
        ({"digest": [M]}, "given twice"),
        ({"guess": None}, "guess must be"),
        ({"accept": True}, "accept must be a function"),
        ({"guess": cirq.Circuit(cirq.measure(M, key="h"))}, "uses the name 'h'"),
    ],
)
def test_bad_adversaries(change, cause):
    with pytest.raises(sq.InputError, match=cause):
        replace(ON_SPONGE, **change)


def test_registers_must_fit_the_oracle():
    with pytest.raises(sq.InputError, match=r"message must be a register of Bits\(2\)"):
        tk.collapsing(ON_SPONGE, tk.CStO(tk.uniform(tk.Bits(2), tk.Bits(1))))

import json
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations, product

import pandas
import pytest

import sponge_q as sq
from sponge_q.simulators.feistel import Feistel
from sponge_q.simulators.merkle_damgard import PLAIN, MerkleDamgard
from tests.support import SINCE_FORMAT_5, STORED

N = 2**128


def accepts(report):
    return [game.accept.value for game in report.games.values()]


def test_length_extension_at_a_real_size():
    family = sq.load_distinguisher("length-extension")
    report = sq.run_games(family, family.default_sponge)
    assert accepts(report) == [1, 1, Fraction(1, N)] and not report.assumptions
    assert report.total.verdict == "violated" and report.advantage(1, 3).exact
    chopped = sq.run_games(family, MerkleDamgard(512, 128, kept=256))
    hit, blind = Fraction(1, N), Fraction(1, 2**256)
    assert accepts(chopped) == [hit + (1 - hit) * blind] * 2 + [blind]
    assert chopped.total.verdict == "holds"


@pytest.mark.slow
def test_three_rounds_at_a_real_size():
    report = sq.run_games("feistel-three-rounds", Feistel())
    assert accepts(report)[0] == 1 and report.advantage(1, 2).exact and not report.assumptions
    assert float(accepts(report)[1] * N) == pytest.approx(1)
    four = sq.run_games("feistel-three-rounds", Feistel(rounds=4))
    assert four.advantage(1, 2).high * N < 1


def chosen_ciphertext(encrypt):
    decrypt = {image: block for block, image in encrypt.items()}
    (first, _), (second, right) = encrypt[0, 0], encrypt[1, 0]
    return decrypt[second, right ^ 1][1] == first ^ second


@pytest.mark.thinned(2)
@pytest.mark.parametrize("rounds", [2, 3, 4])
def test_feistel_equals_the_average_over_its_tables(rounds):
    blocks, real = list(product(range(2), repeat=2)), []
    for tables in product(blocks, repeat=rounds):
        images = blocks
        for table in tables:
            images = [(right, left ^ table[right]) for left, right in images]
        real.append(chosen_ciphertext(dict(zip(blocks, images, strict=True))))
    ideal = [chosen_ciphertext(dict(zip(blocks, one, strict=True))) for one in permutations(blocks)]
    expected = [Fraction(sum(runs), len(runs)) for runs in (real, ideal)]
    for method in ("exact", "symbolic"):
        report = sq.run_games("feistel-three-rounds", Feistel(2, 1, rounds), method=method)
        assert accepts(report) == expected


@pytest.mark.thinned(3)
@pytest.mark.parametrize(
    ("name", "construction"),
    [
        ("length-extension", MerkleDamgard(1, 3)),
        ("length-extension", MerkleDamgard(2, 2, kept=1)),
        ("feistel-three-rounds", Feistel(2, 2)),
    ],
)
def test_all_methods_agree(name, construction):
    exact, symbolic = (sq.run_games(name, construction, method=m) for m in ("exact", "symbolic"))
    sampled = sq.run_games(
        name, construction, method="sample", trials=500, seed=1, confidence=0.9999
    )
    for number, game in exact.games.items():
        for other in (symbolic, sampled):
            assert (
                other.games[number].accept.low
                <= game.accept.value
                <= other.games[number].accept.high
            )


def test_a_trace_shows_the_calls_and_the_ideal_answers():
    found = sq.trace("length-extension", MerkleDamgard(1, 8), games=[2, 3])
    real, ideal = (game.steps for game in found.games.values())
    assert [step.branch for step in real] == ["rooted", "rooted", "repeated", "repeated"]
    assert [step.branch for step in ideal] == ["random oracle", "unrooted", "random oracle"]
    assert real[0].outer_from == "H" and real[0].digest == ideal[0].digest
    assert "private_query(0, 1)" in str(found) and "MerkleDamgard" in str(found)


@pytest.mark.parametrize(
    ("name", "construction", "words"),
    [
        ("length-extension", MerkleDamgard(2, 2, 1), "MerkleDamgard, kept=1"),
        ("control", sq.GroupSponge((3, 2), 5), "sponge over Z_3 x Z_2 with 5 inner values"),
        ("control", sq.Sponge(1, 2, overwrite=True), "overwrite"),
        ("control", sq.Sponge(1, 2, sq.Padding("=ones", lambda bits, rate: "11")), "=ones"),
    ],
)
def test_reports_and_sweeps_say_which_construction(name, construction, words, tmp_path):
    (point,) = sq.sweep(name, tmp_path / "a.csv", construction=construction)
    again = sq.Report.from_json(point.report.to_json())
    assert again == point.report and again.sponge == construction == point.sponge
    assert words in str(again)
    (row,) = pandas.read_csv(tmp_path / "a.csv").fillna("").itertuples()
    assert words in f"{row.padding} {row.construction}" and not row.padding.startswith("=")


def test_a_sweep_tells_constructions_apart_and_adds_to_an_older_file(tmp_path):
    (file := tmp_path / "old.csv").write_bytes((STORED / "sweep-3.csv").read_bytes())
    before = sq.read_sweep(file)
    both = [MerkleDamgard(2, 2), MerkleDamgard(2, 2, 1)]
    points = sq.sweep("length-extension", file, construction=both, capacity=[1, 2])
    assert len({point.task for point in points}) == 4 and sq.read_sweep(file) == before + points
    assert list(pandas.read_csv(file).message)[-1].startswith("MerkleDamgard, kept=1")


def test_the_stored_files_of_other_constructions_open_whole():
    text = (STORED / "report-5-construction.json").read_text()
    report = sq.Report.from_json(text)
    assert report.sponge == MerkleDamgard(512, 128) and accepts(report) == [1, 1, Fraction(1, N)]
    assert json.loads(report.to_json()) == {**json.loads(text), **SINCE_FORMAT_5}
    points = sq.read_sweep(STORED / "sweep-4.csv")
    assert [point.sponge for point in points] == [sq.GroupSponge(3, 5), sq.GroupSponge(3, 7)]
    assert [point.report.advantage(1, 6).value for point in points] == [
        Fraction(1, 5),
        Fraction(1, 7),
    ]
    with pytest.raises(sq.InputError, match="not its code"):
        report.sponge.query_cost(0)
    circuit = sq.load_distinguisher(STORED / "circuit-2-overwrite.json")
    assert circuit.default_sponge == sq.Sponge(1, 1, overwrite=True)


@dataclass(frozen=True)
class Cheap(MerkleDamgard):
    def query_cost(self, *blocks):
        return 1


@dataclass(frozen=True)
class Floating(MerkleDamgard):
    def real_answer(self, primitive, *blocks):
        return 0.5


@dataclass(frozen=True)
class Inverting(MerkleDamgard):
    def real_answer(self, primitive, *blocks):
        return primitive.inverse(0, 0)


class Unfrozen(sq.Construction):
    rate = capacity = 1
    real_answer = ideal_answer = query_cost = None


@pytest.mark.parametrize(
    ("name", "construction", "options", "error", "message"),
    [
        ("length-extension", Cheap(1, 2), {}, sq.ProofError, "made 2 calls, and query_cost says 1"),
        ("length-extension", Floating(1, 2), {}, sq.ProofError, "Floating fails.*not 0.5"),
        ("length-extension", Inverting(1, 2), {}, sq.InputError, "no inverse"),
        ("length-extension", Unfrozen(), {}, sq.InputError, "frozen=True"),
        ("length-extension", Feistel(), {}, sq.InputError, "for a MerkleDamgard, not a Feistel"),
        ("birthday", Feistel(), {}, sq.InputError, "for a sponge, not a Feistel"),
        (lambda o: 1, Feistel(), {"proof": "quantum-rooted"}, sq.InputError, "for a sponge"),
        (
            lambda o: o.private("", 1),
            MerkleDamgard(1, 2),
            {"proof": PLAIN},
            sq.SpongeQError,
            "private_query",
        ),
        (
            lambda o: o.private_query(2),
            MerkleDamgard(1, 2),
            {"proof": PLAIN},
            sq.SpongeQError,
            "private holds 1 bits",
        ),
    ],
)
def test_a_misfit_is_refused_by_name(name, construction, options, error, message):
    with pytest.raises(error, match=message):
        sq.run_games(name, construction, **options)


def test_a_simulator_sees_every_call_with_its_interface():
    class Repeats(sq.load_proof("classical").games[0].public):
        calls = ()

        def query_from(self, interface, state):
            self.calls += (interface,)
            self.bad = self.calls == ("public", "public", "private", "private")
            return self.query(state)

    def attack(oracles):
        return oracles.public(1, 0) == oracles.public(1, 0) and oracles.private("", 2) == "00"

    proof = sq.load_proof("classical").with_simulators({4: Repeats, 5: Repeats}, name="own")
    for method, rate in [("exact", 1), ("symbolic", 1), ("sample", 1)]:
        report = sq.run_games(
            attack,
            sq.Sponge(rate, 2),
            proof=proof,
            games=[4, 5],
            method=method,
            trials=20 if method == "sample" else None,
        )
        assert [game.bad.value for game in report.games.values()] == [1, 0]


def test_an_own_private_interface_is_checked():
    def short(game, blocks, count):
        return []

    proof = sq.load_proof("classical")
    proof = replace(proof, games=(replace(proof.games[0], private=short), *proof.games[1:]))
    with pytest.raises(sq.ProofError, match=r"interface short fails.*0 blocks, where 1"):
        sq.run_games("consistency", sq.Sponge(1, 2), proof=proof)
    proof = sq.load_proof("quantum")
    proof = replace(proof, games=(*proof.games[:4], replace(proof.games[4], private=short)))
    with pytest.raises(sq.ProofError, match=r"interface short fails.*has 1 part.*not 0"):
        sq.run_games("quantum-consistency", sq.Sponge(1, 2), proof=proof)

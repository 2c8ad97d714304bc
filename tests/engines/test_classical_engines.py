import itertools
import random
import secrets
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom, chisquare, multinomial

import sponge_q as sq
from sponge_q.engines.classical.known_simulators import has_shortcut
from sponge_q.engines.classical.play import Match
from sponge_q.engines.classical.quick_oracles import QuickOracles
from sponge_q.engines.classical.shared_runs import SharedRuns
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.engines.classical.streamed_coins import SharedCoins, StreamedCoins
from sponge_q.engines.tally import Tally
from sponge_q.oracles.coins import draws_from
from sponge_q.reports.estimate import paired_distance, proportion
from tests.reference import classical_cases as cases
from tests.support.circuits import numbers

SMALL = sq.Sponge(1, 1)


class TableOracles:
    def __init__(self, table):
        self.table = table

    def public(self, outer, inner):
        return divmod(self.table[outer << 1 | inner], 2)

    def private(self, message, output_bits):
        return SMALL.digest(self.table, message, output_bits)


def random_strategy(seed, queries=3):
    """An adaptive distinguisher: each move is a seeded function of the answers so far."""

    def strategy(oracles):
        view = []
        for _ in range(queries):
            rng = random.Random(f"{seed}{view}")
            if rng.random() < 0.6:
                view.append(oracles.public(rng.randrange(2), rng.randrange(2)))
            else:
                view.append(oracles.private(rng.choice(["", "0", "1"]), rng.randint(1, 2)))
        return random.Random(f"{seed}{view}").random() < 0.5

    return strategy


@pytest.mark.thinned(2)
@pytest.mark.parametrize("seed", range(5))
def test_game_1_is_the_average_over_all_tables(seed):
    strategy = random_strategy(seed)
    accepted = sum(strategy(TableOracles(t)) for t in itertools.product(range(4), repeat=4))
    report = sq.run_games(strategy, SMALL, games=(1, 2, 3), method="exact")
    assert {game.accept.value for game in report.games.values()} == {Fraction(accepted, 256)}


def test_own_coins_are_enumerated_and_the_cost_is_the_dearest_run():
    def gambler(oracles):
        if oracles.coin(3):
            return False
        oracles.public(0, 0)
        oracles.public(0, 0)
        return oracles.private("00", 2) == "00"

    report = sq.run_games(gambler, SMALL, games=[6])
    assert (report.method, report.seed, report.trials) == ("exact", None, None)
    assert (report.games[6].accept.value, report.cost) == (Fraction(1, 12), 6)


@pytest.mark.thinned(4)
@pytest.mark.parametrize(
    "function", [cases.guessed_inner, cases.squeeze, cases.end_first, random_strategy(1, queries=2)]
)
def test_sampled_intervals_hold_the_exact_values(function):
    sponge = sq.Sponge(1, 2)
    exact = sq.run_games(function, sponge, method="exact")
    sampled = sq.run_games(
        function, sponge, method="sample", trials=4000, seed=1, confidence=0.9999
    )
    assert sampled.cost == exact.cost
    for number, game in sampled.games.items():
        estimates = game.accept, game.bad, game.accept_and_bad
        for estimate, value in zip(estimates, numbers(exact.games[number]), strict=True):
            assert estimate.low <= value <= estimate.high < estimate.low + 0.07
    for pair in sampled.advantages:
        assert pair.advantage.low <= exact.advantage(*pair.games).value <= pair.advantage.high


@pytest.mark.parametrize("chance", [0, 0.002, 0.1, 0.5, 0.97, 1])
def test_coverage_of_a_proportion(chance):
    intervals = [proportion(hits, 50, 0.9) for hits in range(51)]
    covers = [interval.low <= chance <= interval.high for interval in intervals]
    assert binom.pmf(range(51), 50, chance)[covers].sum() >= 0.9


def test_intervals_at_zero_and_one():
    edge = 0.005 ** (1 / 100)
    none, every = proportion(0, 100, 0.99), proportion(100, 100, 0.99)
    assert (none.low, none.high) == pytest.approx((0, 1 - edge))
    assert (every.low, every.high) == pytest.approx((edge, 1))


@pytest.mark.parametrize("chances", [(0, 0), (0.02, 0), (0.1, 0.3), (0.5, 0.5), (0, 1), (0.3, 0.3)])
def test_coverage_of_a_paired_distance(chances):
    covered, distance = 0, abs(chances[0] - chances[1])
    for first in range(31):
        for second in range(31 - first):
            interval = paired_distance(first, second, 30, 0.9)
            if interval.low <= distance <= interval.high:
                counts = [first, second, 30 - first - second]
                covered += multinomial.pmf(counts, 30, [*chances, 1 - sum(chances)])
    assert covered >= 0.9


def test_shared_coins_keep_all_six_games_in_step():
    def coin_like(oracles):
        digest = oracles.private("0110", 4)
        return (int(digest, 2) + cases.walk(oracles, [1, 2, 3])[1] + oracles.coin(2)) % 2

    report = sq.run_games(coin_like, sq.Sponge(2, 64), trials=1000, seed=0)
    assert 0.4 < report.games[1].accept.value < 0.6
    assert all(pair.advantage.value == 0 for pair in report.advantages)
    assert report.advantage(1, 6).high < 0.007
    assert report.hop(1, 2).verdict == "inconclusive"


def test_seeded_coins_are_uniform_and_independent_under_one_label():
    pairs = np.zeros((3, 4))
    for trial in range(3000):
        coins = sq.SeededCoins(0, trial)
        pairs[coins.below(3, ("x",)), coins.outside(6, {0, 5}, ("x",)) - 1] += 1
    assert chisquare(pairs.ravel()).pvalue > 0.01


@pytest.mark.parametrize("bits", [1, 3, 8, 9, 17, 32, 33, 64, 65, 200])
def test_streamed_coins_fill_every_bit_and_do_not_repeat(bits):
    coins = StreamedCoins(1, 2)
    streams = draws_from(coins, sq.Sponge(bits, bits))
    first, second = (list(itertools.islice(one, 4000)) for one in (streams.outers, streams.inners))
    assert max(first).bit_length() == bits
    for bit in range(bits):
        assert 1850 < sum(word >> bit & 1 for word in first) < 2150
        assert 1850 < sum((a ^ b) >> bit & 1 for a, b in zip(first, second, strict=True)) < 2150
    assert bits < 32 or len({*first, *second}) == 8000


@pytest.mark.thinned(3)
@pytest.mark.parametrize("function", [cases.guessed_inner, cases.end_first, random_strategy(3)])
def test_a_game_sampled_alone_holds_the_exact_values(function):
    sponge, options = sq.Sponge(1, 1), {"trials": 3000, "seed": 1, "confidence": 0.9999}
    for number, exact in sq.run_games(function, sponge, method="exact").games.items():
        game = sq.run_games(function, sponge, games=[number], method="sample", **options)
        for name in ("accept", "bad", "accept_and_bad"):
            estimate = getattr(game.games[number], name)
            assert estimate.low <= getattr(exact, name).value <= estimate.high


@pytest.mark.thinned(2)
@pytest.mark.parametrize("sponge", [sq.Sponge(1, 2), sq.Sponge(1, 5), sq.Sponge(2, 4, "pad10*1")])
@pytest.mark.parametrize("game", sq.load_proof("classical").games, ids=lambda game: game.number)
def test_the_quick_oracles_play_the_simulators_own_runs(sponge, game):
    def explore(oracles, rng):
        inners = [0]
        for step in range(30):
            if rng.random() < step / 100:
                oracles.private(format(rng.getrandbits(4), "b")[1:], 2 * sponge.rate)
            inner = rng.choice(inners) if rng.random() < 0.9 else rng.getrandbits(sponge.capacity)
            inners.append(oracles.public(rng.getrandbits(sponge.rate), inner)[1])
        return oracles._transcript, oracles._cost, oracles._simulator.bad

    for trial in range(150):
        quick, plain = (
            kind(game, sponge, StreamedCoins(0, trial), 1000)
            for kind in (QuickOracles, SimulatedOracles)
        )
        assert has_shortcut(game, sponge)
        assert explore(quick, random.Random(trial)) == explore(plain, random.Random(trial))


@pytest.mark.thinned(2)
@pytest.mark.parametrize("sponge", [sq.Sponge(1, 2), sq.Sponge(1, 4), sq.Sponge(2, 6, "pad10*1")])
@pytest.mark.parametrize("numbers", [(1, 2, 3, 4, 5, 6), (1, 6), (2, 3, 6), (1, 5)])
def test_shared_runs_give_each_game_the_result_of_its_own_run(sponge, numbers):
    def attack(oracles):
        seen, inners = [], [0]
        for _ in range(8):
            if not oracles.coin(12):
                seen.append(oracles.private(format(oracles.coin(8), "b")[1:], 2 * sponge.rate))
            inner = inners[oracles.coin(len(inners))] if oracles.coin(8) else 1
            seen.append(oracles.public(oracles.coin(1 << sponge.rate), inner))
            inners.append(seen[-1][1])
        return random.Random(str(seen)).random() < 0.5

    games = [sq.load_proof("classical").games[number - 1] for number in numbers]
    match = Match(attack, sponge, sq.Limits(), seed=4)
    shared = SharedRuns(match, games)
    for trial in range(100):
        shared.add_trial(tally := Tally(), trial)
        plain = (SimulatedOracles(game, sponge, SharedCoins(4, trial), 1000) for game in games)
        runs = [match.play_with(*pair, "", 0) for pair in zip(plain, games, strict=True)]
        assert tally.counts == {tuple(run[:2] for run in runs): 1}
        assert tally.cost == max(run.cost for run in runs)


@pytest.mark.parametrize("function", [cases.two_blocks, cases.private_first])
def test_games_stay_in_step_on_both_sides_of_a_private_query(function):
    def attack(oracles):
        return function(oracles) and oracles.public(0, 0)[0] == 1

    report = sq.run_games(attack, sq.Sponge(1, 30), method="sample", trials=300, seed=0)
    assert 0.3 < report.games[1].accept.value < 0.7
    assert report.advantage(1, 6).high < 0.02


def test_a_subclass_does_not_inherit_the_shortcut():
    options = {"proof": "flawed-ignores-h", "method": "sample", "trials": 200, "seed": 0}
    report = sq.run_games(cases.two_blocks, sq.Sponge(1, 20), games=[6], **options)
    assert report.games[6].accept.high < 0.7


def sample(**options):
    options = {"method": "sample", "trials": 3000, **options}
    return sq.run_games(lambda oracles: cases.squeeze(oracles), sq.Sponge(1, 3), **options)


@pytest.mark.slow
def test_a_seed_fixes_the_numbers_for_any_jobs_and_games():
    first = sample(seed=5)
    assert sample(seed=5, jobs=2) == first
    assert sample(seed=5, games=[2, 5]).games[5] == first.games[5]
    assert sample(seed=5, games=[5], jobs=2) == sample(seed=5, games=[5])
    assert sample(seed=6).games != first.games


def test_a_drawn_seed_is_reported():
    first = sample(trials=200)
    assert sample(trials=200, seed=first.seed) == first


def test_auto_says_why_it_sampled():
    report = sq.run_games(lambda o: cases.walk(o, [1, 1])[1] % 3 == 0, sq.Sponge(1, 32), trials=50)
    assert report.method == "sample"
    assert "Sampled, because enumerating every coin takes about 2^7" in report.notes[0]
    assert "cannot be ordered, used in arithmetic" in report.notes[0]


def test_auto_samples_a_loop_that_ends_only_almost_surely():
    def retry(oracles):
        while oracles.coin(2) == 0:
            pass
        return True

    assert sq.run_games(retry, SMALL, trials=50).method == "sample"


COUNTER, OWN_GENERATOR = itertools.count(), random.Random(1)


@pytest.mark.parametrize(
    "stray",
    [
        lambda oracles: random.random() < 1e-9,
        lambda oracles: np.random.random() < 1e-9,
        lambda oracles: secrets.randbits(1),
        lambda oracles: np.random.default_rng().random() < 0.05,
        lambda oracles: oracles.public(OWN_GENERATOR.randrange(2), 0)[0],
        lambda oracles: oracles.public(0, 0) == (1, 1) and OWN_GENERATOR.random() < 0.1,
        lambda oracles: next(COUNTER) % 7 == 0,
    ],
)
def test_stray_randomness_is_refused_when_exact(stray):
    with pytest.raises(sq.DistinguisherError, match=r"oracles\.coin"):
        sq.run_games(stray, SMALL, games=[1], method="exact")


def test_stray_randomness_is_noted_when_sampled():
    report = sq.run_games(lambda oracles: secrets.randbits(1), SMALL, method="sample", trials=50)
    assert any("does not reproduce" in note for note in report.notes)
    assert not any("does not reproduce" in note for note in sample(trials=50).notes)


@pytest.mark.parametrize("verdict", [None, 2, -1, "1", 1.0, (True,), np.array([1])])
def test_a_verdict_must_be_a_bit(verdict):
    with pytest.raises(sq.DistinguisherError, match="return True or False"):
        sq.run_games(lambda oracles: verdict, SMALL)


@pytest.mark.parametrize("verdict", [True, 1, np.True_, np.int64(1)])
def test_bits_of_any_integer_type_are_verdicts(verdict):
    assert sq.run_games(lambda oracles: verdict, SMALL).games[1].accept.value == 1


@pytest.mark.parametrize("method", ["exact", "sample"])
def test_a_failure_shows_the_line_the_game_and_the_seed(method):
    def fragile(oracles):
        return Fraction(1, cases.two_blocks(oracles)) == 1

    line = r"engines.py:\d+ `return Fraction\(1, .*`: ZeroDivisionError.*\(Game 5, seed 9, trial \d"
    with pytest.raises(sq.DistinguisherError, match=line) as caught:
        sq.run_games(fragile, sq.Sponge(1, 2), method=method, seed=9)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda oracles: oracles.public(2, 0), "outer part must be an integer from 0 to 1, not 2"),
        (lambda oracles: oracles.public(0, -1), "inner part must be"),
        (lambda oracles: oracles.public("1", 0), "outer part must be"),
        (lambda oracles: oracles.private("12", 1), "string of 0 and 1"),
        (lambda oracles: oracles.private(1, 1), "string of 0 and 1"),
        (lambda oracles: oracles.private("1", 0), "output length"),
        (lambda oracles: oracles.coin(0), "number of outcomes"),
        (lambda oracles: exit(0), "SystemExit"),
    ],
)
def test_mistakes_in_a_distinguisher(mistake, message):
    with pytest.raises(sq.DistinguisherError, match=message):
        sq.run_games(mistake, SMALL, games=[6])

"""The symbolic method, the search and the audit are right or say what they assume."""

import functools
import importlib.util
import inspect
import json
import linecache
import random
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.engines.classical import known_simulators
from sponge_q.simulators import classical, flawed, permutation
from sponge_q.simulators.classical import I6, S4, RandomFunction
from tests.support import hiding_places
from tests.support.hiding_places import hidden
from tests.support.slow_optimal import best_value

LARGE, N = sq.Sponge(1, 256), 2**256
PAIRS = sq.Bound("q^2/2^c", lambda at: Fraction(at.cost**2, 2**at.sponge.capacity))
PLACES = pytest.mark.parametrize("place", hiding_places.ALL, ids=lambda place: place.__name__)


def against_real(simulator):
    games = sq.Game(1, "sponge", RandomFunction), sq.Game(2, "sponge", simulator)
    return sq.Proof(name="p", games=games, hops=(), total=PAIRS)


def symbolic(attack, sponge=LARGE, **options):
    return sq.run_games(attack, sponge, **{"games": [1], "method": "symbolic", **options})


def accepts(attack):
    return symbolic(attack).games[1].accept.value


def reserving(test):
    class Reserved(sq.Simulator):
        def answer(self, state):
            is_reserved = test(self.sponge.split(state)[1])
            return 0 if is_reserved else self.uniform_outer(state), self.uniform_inner(state)

    return Reserved


@pytest.mark.thinned(10)
@PLACES
def test_an_attacks_constants_are_found_and_the_report_says_what_it_assumes(place):
    test = hidden(place, [7700, 990_001], LARGE)
    for _ in range(2):  # A cache is full the second time.
        report = symbolic(lambda oracles: test(oracles.public(0, 0)[1]))
        assert report.games[1].accept.value == Fraction(2, N)
    assumptions = json.loads(report.to_json())["assumptions"]
    if place not in hiding_places.IN_A_LIBRARY:
        assert (assumptions, "assum" in str(report).splitlines()[1]) == ([], False)
    else:
        assert "hashes a word in" in assumptions[0] == report.notes[0]
        assert "under 1 unchecked assumption" in str(report)
        assert "under 1 unchecked assumption" in report.to_latex()
    assert sq.Report.from_json(report.to_json()) == report


@PLACES
def test_a_simulators_constants_are_found_by_the_search(place):
    proof = against_real(reserving(hidden(place, [7700, 990_001], LARGE)))
    best = sq.optimal_advantage(LARGE, cost=1, proof=proof)
    assert best.value == Fraction(1, 2)
    assert bool(best.assumptions) == (place in hiding_places.IN_A_LIBRARY)


def generated_simulator(rng, sponge):
    test = hidden(rng.choice(hiding_places.ALL), rng.sample(range(5, 8), rng.randint(1, 2)), sponge)
    on_input, deed, side = rng.random() < 0.5, rng.randrange(3), rng.choice([None, 0, 1])

    class Generated(sq.Simulator):
        def answer(self, state):
            outer, inner = self.uniform_outer(state), self.uniform_inner(state)
            # With a side, the lookup happens on some branches only.
            if side in (None, outer) and test(self.sponge.split(state)[1] if on_input else inner):
                self.bad = True
                return [(1 - outer, inner), (0, inner), (outer, 0)][deed]
            return outer, inner

    return Generated


def generated_attack(rng, sponge):
    test = hidden(rng.choice(hiding_places.ALL), rng.sample(range(1, 8), 2), sponge)
    start, table = rng.randrange(8), [rng.random() < 0.5 for _ in range(16)]

    def attack(oracles):
        outer, inner = oracles.public(0, start)
        seen, first = {inner}, outer and test(inner)
        outer, inner = oracles.public(outer, 0 if first else inner)
        return table[8 * bool(first) + 4 * outer + 2 * bool(test(inner)) + (inner in seen)]

    return attack


def seeds(quick, count):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, count))]


@pytest.mark.thinned(8)
@pytest.mark.parametrize("seed", seeds(8, 32))
def test_symbolic_equals_enumeration_on_generated_code(seed):
    rng, sponge = random.Random(seed), sq.Sponge(1, 4)
    options = {"proof": against_real(generated_simulator(rng, sponge)), "games": [2]}
    attack = generated_attack(rng, sponge)
    assert symbolic(attack, sponge, **options).games == (
        sq.run_games(attack, sponge, method="exact", **options).games
    )


@pytest.mark.parametrize("seed", seeds(12, 40))
def test_the_search_equals_enumeration_on_generated_simulators(seed):
    rng, sponge, cost = random.Random(seed), sq.Sponge(1, 3), 1 if seed < 30 else 2
    proof = against_real(generated_simulator(rng, sponge))
    expected = best_value(sponge, proof.games, cost, lambda p: max(sum(p[0]) - sum(p[1]), 0))
    assert sq.optimal_advantage(sponge, cost=cost, proof=proof).value == expected


def test_a_key_of_two_answers():
    def attack(oracles):
        return (oracles.public(0, 0)[1], oracles.public(1, 0)[1]) in {(990, 770): 1}

    assert accepts(attack) == Fraction(1, N**2)


def computed(inner, base=3):
    return {base**99 % 1000003: True}.get(inner, False)


@pytest.mark.thinned(2)
@pytest.mark.parametrize("where", ["attack", "helper", "family", "class"])
def test_a_constant_in_code_with_no_source_can_be_declared(where):
    declare = sq.constants(3**99 % 1000003)

    without_source = eval("lambda inner, base: {base**99 % 1000003: 1}.get(inner, 0)", {})

    def helper(inner, base=3):
        return without_source(inner, base)

    def attack(oracles):
        return helper(oracles.public(0, 0)[1])

    class Attack:
        def __call__(self, oracles):
            return attack(oracles)

    missed = symbolic(attack)
    assert missed.games[1].accept.value == 0
    assert "one of: 0. Declare others with @sq.constants" in missed.assumptions[0]
    target = {"attack": attack, "helper": attack, "class": Attack()}.get(where)
    target = target or declare(sq.family(LARGE)(lambda sponge: attack))
    declare({"attack": attack, "helper": helper, "class": Attack}.get(where, lambda: None))
    assert accepts(target) == Fraction(1, N)


def test_an_audit_proves_nothing_that_rests_on_an_assumption():
    def total(simulator):
        audit = sq.audit(against_real(simulator), LARGE, cost=1, library=False)
        return audit.findings[0], " ".join(str(audit).split())

    hidden = eval("lambda inner, base=3: {base**99 % 1000003: True}.get(inner, False)", {})
    missed, text = total(reserving(hidden))
    assert (missed.result, len(missed.assumptions)) == ("not refuted", 1)
    assert "no claim is said to hold" in text and "no source) hashes a word" in text
    assert total(sq.constants(3**99 % 1000003)(reserving(hidden)))[0].result == "violated"
    assert total(reserving(computed))[0].result == "violated"
    assert total(reserving(lambda x: x in {-1}))[0].result == "proved"
    assert total(reserving(lambda x: type(x) is str))[0].result == "not refuted"
    assert total(reserving(lambda x: x == -1))[0].result == "proved"


def test_code_from_eval_is_not_quoted_with_the_line_of_other_code(monkeypatch):
    """From Python 3.13 on, the text of `python -c` is kept under the name that eval uses too."""
    monkeypatch.setitem(linecache.cache, "<string>", (8, None, ["foreign\n"], "<string>"))
    (assumption,) = symbolic(
        eval("lambda oracles: oracles.public(0, 0)[1] in {5, 6}", {})
    ).assumptions
    assert "(<string>:1, no source)" in assumption
    with pytest.raises(sq.DistinguisherError, match=r"^<string>:1: ZeroDivisionError"):
        sq.run_games(eval("lambda oracles: 1 / 0", {}))


def test_much_data_beside_a_set_needs_no_declaration():
    table = list(range(10**6, 10**6 + 5000))

    def attack(oracles):
        seen = {oracles.public(0, 0)[1]}
        return oracles.public(1, 0)[1] in seen and table[0] > 0

    assert accepts(attack) == accepts(sq.constants()(attack)) == Fraction(1, N)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda x: hash(x) % 4096 == 0,
        lambda x: hash((1, x)) % 4096 == 0,
        lambda x, mix=hash: mix(x) % 4096 == 0,
        lambda x: x.__hash__() % 4096 == 0,
        lambda x: min(map(hash, [x])) % 4096 == 0,
        lambda x: type(x) is int,
    ],
)
def test_a_hash_or_a_type_that_steers_the_run_is_refused(misuse):
    with pytest.raises(sq.DistinguisherError, match=r"opaque.*use the sample method"):
        symbolic(lambda oracles: misuse(oracles.public(0, 0)[1]))


@pytest.mark.slow
def test_a_cache_that_holds_opaque_values_does_not_disturb_later_runs():
    memo = {}
    is_target = functools.cache(lambda inner: inner == 77)
    join = functools.cache(sq.Sponge.join)

    def attack(oracles):
        inner = oracles.public(0, 0)[1]
        state = memo.setdefault(inner, join(oracles.sponge, 1, inner))
        return is_target(oracles.sponge.split(state)[1])

    sponge = sq.Sponge(1, 7)
    assert accepts(attack) == Fraction(1, N)
    assert {type(one) for pair in memo.items() for one in pair} <= {int}
    memo.clear()
    assert symbolic(attack, sponge).games[1].accept.value == Fraction(1, 128)
    report = sq.run_games(attack, sponge, games=[1], method="sample", seed=0, trials=2000, jobs=2)
    assert report.games[1].accept.low < 1 / 128 < report.games[1].accept.high


def test_an_opaque_value_from_another_run_cannot_be_sent():
    kept = []
    symbolic(lambda oracles: bool(kept.append(oracles.public(0, 0)[1])))
    stale = next(value for value in kept if type(value) is not int)
    with pytest.raises(sq.DistinguisherError, match="kept from one run for a later one"):
        symbolic(lambda oracles: oracles.public(0, stale)[0])


@pytest.mark.parametrize(("constant", "capacity"), [(8, 64), (1, 61), (2**61, 122)])
def test_answers_with_equal_hashes_are_told_apart(constant, capacity):
    report = symbolic(lambda o: o.public(0, 0)[1] == constant, sq.Sponge(1, capacity))
    assert report.games[1].accept.value == Fraction(1, 2**capacity)


@pytest.mark.thinned(4)
@pytest.mark.parametrize("name", ["birthday-search", "end-first", "inverse-first", "consistency"])
def test_the_built_in_attacks_need_no_assumption(name):
    params = {"birthday-search": {"queries": 2}, "end-first": {"ends": 1, "queries": 1}}
    assert symbolic(name, params=params.get(name), games=None).assumptions == ()


def test_the_known_simulators_are_the_built_in_ones():
    kinds = [kind for m in (classical, permutation, flawed) for kind in vars(m).values()]
    kinds = [kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, sq.Simulator)]
    digests = {known_simulators.digest_of(kind): kind.__name__ for kind in kinds}
    base = {known_simulators.digest_of(kind) for kind in (sq.Simulator, sq.PermutationSimulator)}
    assert {key: name for key, name in digests.items() if key not in base} == known_simulators.NAMES
    assert known_simulators.is_known(sq.compose(flawed.IgnoresH, I6))


def test_a_simulator_is_trusted_for_its_text_and_not_for_its_name(tmp_path, monkeypatch):
    def copy_of_s4(name, old="", new=""):
        (file := tmp_path / f"{name}.py").write_text(inspect.getsource(classical).replace(old, new))
        spec = importlib.util.spec_from_file_location("sponge_q.simulators.classical", file)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module.S4

    assert known_simulators.has_shortcut(
        sq.Game(5, "random oracle", copy_of_s4("same")), sq.Sponge(1, 2)
    )
    assert not known_simulators.is_known(copy_of_s4("edited", "is not None", "== 0"))
    monkeypatch.setattr(S4, "rooted_outer", lambda self, state: self.uniform_outer(state))
    assert not known_simulators.is_known(I6)
    proof = sq.load_proof("classical")
    assert sq.optimal_advantage(LARGE, games=(1, 5), cost=2, proof=proof).value > 0.49


def test_a_dictionary_that_holds_itself_is_left_alone():
    node = {"target": 77}
    node["parent"] = node
    assert accepts(lambda oracles: oracles.public(0, 0)[1] == node["target"]) == Fraction(1, N)
    assert list(node) == ["target", "parent"]

"""Ordinary sets and dictionaries of words give the numbers of enumeration, and assume nothing."""

import ast
import collections
import dataclasses
import functools
import linecache
import random
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest

import sponge_q as sq
from sponge_q.simulators.classical import RandomFunction
from tests.support import container_code, hiding_places
from tests.support.container_code import run_source
from tests.support.words import assert_like_the_state_vector, numbers, proof_with
from tests.user_code.test_soundness import against_real

SHA3, N, SMALL = sq.Sponge(1088, 512), 2**512, sq.Sponge(1, 2)
BOTH_KINDS = pytest.mark.parametrize("proof", ["classical", "quantum"])


def played(attack, proof="classical", sponge=SHA3):
    report = sq.run_games(attack, sponge, proof=proof, games=[2], method="symbolic")
    return report.games[2].accept.value, report.assumptions


def two_inner_parts(oracles):
    return oracles.public(0, 0)[1], oracles.public(1, 0)[1]


def chain(oracles):
    first = oracles.public(0, 0)[1]
    return oracles.public(1, first)[1] == oracles.public(0, 3)[1]


@pytest.mark.thinned(16)
@pytest.mark.parametrize("seed", range(160))
def test_generated_attacks_equal_enumeration_in_both_kinds_of_game(seed, on_words):
    attack = run_source(container_code.attack_source(random.Random(seed)))["attack"]
    exact = sq.run_games(attack, SMALL, games=[2], method="exact").games[2].accept.value
    for proof in ("classical", "quantum"):
        assert played(attack, proof, SMALL) == (exact, ()), proof


@pytest.mark.thinned(8)
@pytest.mark.parametrize("seed", range(64))
def test_generated_simulators_equal_enumeration(seed, on_words):
    simulator = run_source(container_code.simulator_source(random.Random(seed)))["Own"]
    options = {"proof": against_real(simulator), "games": [2]}
    words = on_words(chain, SMALL, **options)
    assert words.games == sq.run_games(chain, SMALL, method="exact", **options).games
    assert words.assumptions == ()


@pytest.mark.thinned(8)
@pytest.mark.parametrize("seed", range(32))
def test_generated_quantum_simulators_equal_the_state_vector(seed):
    simulator = run_source(container_code.quantum_simulator_source(random.Random(seed)))["Own"]

    def attack(oracles):
        first = oracles.public(0, 0)[1]
        return oracles.public(1, first)[1] == first

    found = assert_like_the_state_vector(attack, SMALL, proof_with(simulator), [1])
    assert found.assumptions == ()


@BOTH_KINDS
def test_the_birthday_loop(proof):
    def birthday(oracles):
        seen = {}
        for i in range(3):
            if (inner := oracles.public(100 + i, 0)[1]) in seen:
                return True
            seen[inner] = i
        return False

    assert played(birthday, proof) == (1 - Fraction((N - 1) * (N - 2), N**2), ())


@BOTH_KINDS
def test_a_key_error_holds_the_word(proof):
    table = {3: True}

    def attack(oracles):
        try:
            return table[oracles.public(0, 0)[1]]
        except KeyError as error:
            return error.args[0] == 4

    assert played(attack, proof) == (Fraction(2, N), ())


def test_a_generator_of_queries_is_taken_only_as_far_as_python_takes_it():
    def attack(oracles):
        places = {}
        places.update((key, len(places)) for key in "ab")
        walk = (oracles.public(outer, 0)[1] for outer in (0, 1))
        return not {5}.isdisjoint(walk) and next(walk, None) is not None and places["b"] == 1

    assert played(attack) == (Fraction(1, N), ())


@BOTH_KINDS
def test_a_cached_method_keeps_no_word_for_a_later_run(proof):
    class Attack:
        @functools.cache  # noqa: B019
        def is_five(self, inner):
            return inner == 5

        def __call__(self, oracles):
            return self.is_five(oracles.public(0, 0)[1])

    assert played(Attack(), proof) == (Fraction(1, N), ())


@BOTH_KINDS
def test_digests_are_keys_too(proof):
    def birthday(oracles):
        return len({oracles.private(message, 20) for message in "01"} | {"0" * 20}) == 3

    report = sq.run_games(birthday, SHA3, proof=proof, games=[5])
    assert report.games[5].accept.value == Fraction((2**20 - 1) * (2**20 - 2), 2**40)
    assert report.assumptions == ()


@pytest.mark.thinned(5)
@pytest.mark.parametrize("place", hiding_places.ALL, ids=lambda place: place.__name__)
@BOTH_KINDS
def test_keys_are_found_wherever_they_stand(place, proof):
    test = hiding_places.hidden(place, [7700, 990_001], SHA3)
    value, assumptions = played(lambda oracles: test(oracles.public(0, 0)[1]), proof)
    assert bool(assumptions) == (place in hiding_places.IN_A_LIBRARY)
    assert value == Fraction(2, N)


def test_a_simulator_with_a_set_equals_its_twin_with_a_list():
    def remembering(new, add):
        class Remembers(RandomFunction):
            def __init__(self, sponge, coins):
                super().__init__(sponge, coins)
                self.__seen = new()

            def answer(self, state):
                outer, inner = super().answer(state)
                is_hit = any(guess in self.__seen for guess in range(40, 50))
                add(self.__seen, inner)
                return (0 if is_hit else outer), inner

        return Remembers

    twins = remembering(lambda: set(), set.add), remembering(list, list.append)
    games = [sq.Game(number, "sponge", kind) for number, kind in enumerate(twins, 1)]
    proof = sq.Proof(name="twins", games=games, hops=(), total=sq.Bound("0", lambda at: 0))
    report = sq.run_games(lambda o: o.public(0, 0) and o.public(1, 0)[0] == 0, SHA3, proof=proof)
    assert (report.total.advantage.value, report.total.verdict) == (0, "holds")
    assert report.games[1].accept.value > Fraction(9, N) and report.assumptions == ()


def test_a_set_of_plain_members_keeps_pythons_order_and_aliases():
    outside = {1}

    def attack(oracles):
        orders = [
            *{8, 0, 16, 3},
            *{8 * n for n in (1, 0, 2)},
            *({9, 1} | {17}),
            *set(range(9, 0, -4)),
        ]
        alias = box = {"set": {len(orders)}}
        box["set"] |= outside
        return orders, alias, isinstance(box["set"], set), oracles.public(0, 0)[1] in {5}

    seen = []
    assert played(lambda oracles: bool(seen.append(attack(oracles)[:3])))[0] == 0
    assert len(seen) > 2 and all(one == seen[0] for one in seen)


@BOTH_KINDS
def test_a_hash_in_a_library_is_named_with_its_place(proof):
    def attack(oracles):
        graph = nx.Graph()
        graph.add_nodes_from(two_inner_parts(oracles))
        return len(graph) == 1

    value, (assumption,) = played(attack, proof)
    assert value == Fraction(1, N)
    assert "attack (test_containers.py:" in assumption and "graph.add_nodes_from(" in assumption
    assert "hashes a word in networkx.classes.graph" in assumption


@BOTH_KINDS
def test_a_container_that_other_code_made_is_still_compared(proof):
    @dataclasses.dataclass
    class Memory:
        seen: set = dataclasses.field(default_factory=set)
        counts: dict = dataclasses.field(default_factory=collections.Counter)

    def attack(oracles):
        memory, inner = Memory(), oracles.public(0, 0)[1]
        memory.seen |= {inner}
        memory.counts[inner] += 1
        return 5 in memory.seen or memory.counts[6] == 1

    assert played(attack, proof)[0] == Fraction(2, N)


@BOTH_KINDS
def test_a_replay_on_integers_catches_a_move_that_follows_a_sets_order(proof):
    def attack(oracles):
        first, second = two_inner_parts(oracles)
        return next(iter({first, second})) == first

    with pytest.raises(sq.DistinguisherError, match="went another way"):
        played(attack, proof)
    value, (assumption,) = played(lambda o: len([*set(two_inner_parts(o))]) == 1, proof)
    assert value == Fraction(1, N) and "takes the order of a set of words" in assumption


@BOTH_KINDS
def test_a_replay_on_integers_catches_a_key_that_was_missed(proof):
    is_seven = eval("lambda inner: inner in {7}", {})

    def attack(oracles):
        inner = oracles.public(0, 0)[1]
        return (inner == 7) != is_seven(inner)

    with pytest.raises(sq.DistinguisherError, match="went another way"):
        played(attack, proof)
    value, (assumption,) = played(sq.constants(7)(attack), proof)
    assert value == 0 and "no source" in assumption and "one of: 0, 7." in assumption


def test_a_quantum_simulator_is_replayed_on_integers_too():
    class Ordered(sq.QuantumSimulator):
        def finds(self, call, inner):
            return inner is not None and next(iter({inner, 5})) == 5

    with pytest.raises(sq.ProofError, match="went another way"):
        sq.run_games(chain, SHA3, proof=proof_with(Ordered), games=[1])


@pytest.mark.parametrize("sponge", [SHA3, sq.Sponge(1, 256)], ids=["words", "opaque"])
def test_an_escaped_hash_is_no_grounds_for_violated(sponge):
    class Zero(sq.Simulator):
        def answer(self, state):
            return 0, self.uniform_inner(state)

    def verdicts(kept):
        def attack(oracles):
            outer, inner = oracles.public(0, 0)
            return kept(inner) and outer == 0

        report = sq.run_games(attack, sponge, proof=against_real(Zero), method="symbolic")
        assert sq.Report.from_json(report.to_json()) == report
        assert numbers(report.games[2])[0].value == 1
        assert any("is above the bound" in note for note in report.notes) == report.rests_on_hashes
        return report.total.verdict, report.rests_on_hashes

    assert verdicts(lambda inner: bool({inner})) == ("violated", False)
    assert verdicts(lambda inner: len(nx.path_graph([inner])) == 1) == ("inconclusive", True)


SYNTAX = """\
import collections

class Base:
    def holds(self, seen, value):
        return value in seen

class Attack(Base):
    __targets = {3: "three"}

    def holds(self, seen, value, /, *, extra: frozenset[int] = frozenset({4})) -> bool:
        return super().holds(seen, value) or value in self.__targets or value in extra

    def __call__(self, oracles):
        total, boxes, calls = 0, [set(), {}], []

        def answers():
            nonlocal total
            for outer in {1, 0}:
                total += 1
                yield oracles.public(outer, 0)[1]

        class Local:
            known: set[int] = {5}

        def box():
            calls.append(0)
            return boxes

        first, second = answers()
        box()[0] |= {first, *Local.known}
        boxes[1] = ordered = collections.OrderedDict.fromkeys([second, 6])
        ordered.move_to_end(second)
        one, other = (lambda x: x in {7}), (lambda x: x in {7, 8})
        match {"hit": self.holds(boxes[0], second)}:
            case {"hit": True}:
                return True
        assert total == 2 and f"{len(calls)}" == "1" and ordered.popitem()[0] == second
        return (size := len(ordered)) == 0 or (other(second) and not one(second)) or size > 1
"""


@BOTH_KINDS
def test_rewriting_keeps_the_meaning_of_other_syntax(proof):
    # The second answer is the first, or one of 3, 4, 5, 6 and 8.
    expected = Fraction(5, N) + Fraction(N - 5, N**2)
    assert played(run_source(SYNTAX)["Attack"](), proof) == (expected, ())


def test_the_users_code_is_as_it_was_after_a_run_that_failed():
    def attack(oracles):
        return {oracles.public(0, 0)[1]: 1}[0]

    code = attack.__code__
    with pytest.raises(sq.DistinguisherError, match=r"test_containers.py:\d+ `return \{oracles"):
        played(attack)
    assert attack.__code__ is code


CELL = """\
import numpy as np
import sponge_q as sq
def attack(oracles):
    return oracles.public(0, 0)[1] in set(np.arange(10, 13))
"""
CHECK = """\
sq.sweep(attack, "rows.csv", rate=[64], capacity=[64, 65], games=[2], jobs=2)
reports = [sq.run_games(attack, sq.Sponge(64, 64), proof=p, games=[2]) for p in PROOFS]
for report in [*reports, *(point.report for point in sq.read_sweep("rows.csv"))]:
    assert report.games[2].accept.value * 2**report.sponge.capacity == 3 and not report.assumptions
""".replace("PROOFS", "('classical', 'quantum')")


def test_statements_that_are_compiled_one_by_one_have_a_source():

    linecache.cache["<cell>"] = (len(CELL), None, CELL.splitlines(keepends=True), "<cell>")
    scope = {"__name__": "__main__"}
    for statement in ast.parse(CELL).body:
        exec(compile(ast.Module([statement], []), "<cell>", "exec"), scope)
    assert played(scope["attack"]) == (Fraction(3, N), ())


@pytest.mark.slow
def test_a_program_on_the_command_line_has_a_source():
    last = "report = sq.run_games(attack, sq.Sponge(64, 64), games=[2])\n"
    last += "print(report.games[2].accept.formula, report.assumptions)"
    assert subprocess.check_output([sys.executable, "-c", CELL + last], text=True) == "3/N ()\n"


@pytest.mark.slow
def test_in_a_notebook_and_on_its_workers(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    texts = (
        "from __future__ import annotations",
        CELL + "await __import__('asyncio').sleep(0)",
        CHECK,
    )
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, texts)))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    assert (tmp_path / "rows.csv").exists()

"""Code that breaks a rule of the games gets the right number, or is told the cause."""

import functools
import random
import subprocess
import sys
from fractions import Fraction

import cirq
import numpy as np
import pytest

import sponge_q as sq
from sponge_q.simulators import quantum
from sponge_q.simulators.classical import S2, S3

SPONGE = sq.Sponge(1, 3)
METHODS = pytest.mark.parametrize("method", ["exact", "symbolic", "sample"])
TABLE = {}


def first_outer(oracles):
    return oracles.public(0, 0)[0] == 0


def complaint(attack, method, **options):
    """The error, or the report's assumptions."""
    options = {"games": [2], "method": method, "seed": 1, "trials": 200, **options}
    try:
        return " ".join(sq.run_games(attack, options.pop("sponge", SPONGE), **options).assumptions)
    except (sq.ProofError, sq.DistinguisherError) as error:
        return str(error)


def keeping_its_table(table_of, **attributes):
    def uniform_outer(self, state):
        if state not in (table := table_of(self)):
            table[state] = S2.uniform_outer(self, state)
        return table[state]

    kind = type("Lazy", (S2,), {"uniform_outer": uniform_outer, **attributes})
    return sq.load_proof("classical").with_simulators({2: kind}, name="lazy")


def kept_tables():
    closed, cached = {}, functools.cache(dict)
    TABLE.clear()
    return {
        "Lazy.g": keeping_its_table(lambda self: self.g, g={}),
        "a default argument": keeping_its_table(lambda self, table={}: table),
        "the global TABLE": keeping_its_table(lambda self: TABLE),
        "the variable closed": keeping_its_table(lambda self: closed),
        "state": keeping_its_table(lambda self: cached()),
    }


@METHODS
@pytest.mark.parametrize("cause", kept_tables())
def test_a_table_kept_between_runs_is_named(cause, method):
    assert cause in complaint(first_outer, method, proof=kept_tables()[cause])


def test_it_is_named_again_once_it_no_longer_changes():
    proof = kept_tables()["Lazy.g"]
    for method in ("exact", "exact", "symbolic", "sample"):
        assert "Lazy.g" in complaint(first_outer, method, proof=proof)


@pytest.mark.slow
def test_the_search_and_the_audit_name_state_too():
    with pytest.raises(sq.ProofError, match=r"Lazy\.g changed between runs"):
        sq.optimal_advantage(SPONGE, cost=1, games=(1, 2), proof=kept_tables()["Lazy.g"])

    class Counting(S2):
        calls = 0

        def answer(self, state):
            Counting.calls += 1
            return super().answer(state)

    proof = sq.load_proof("classical").with_simulators({2: Counting}, name="counting")
    audit = sq.audit(proof, SPONGE, cost=1, library=False)
    assert {f.result for f in audit.findings if 2 in f.games} == {"not refuted"}
    assert "proved" in [f.result for f in audit.findings] and "Counting.calls" in str(audit)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"method": "exact"}, {"method": "sample", "jobs": 2}])
def test_state_that_only_a_rare_run_touches(options):
    def attack(oracles, seen=[]):  # noqa: B006
        if oracles.coin(500) == 499:
            seen.append(1)
        return False

    cause = complaint(functools.partial(attack), trials=5000, **options)
    assert "keeps state between runs, in a default argument of attack" in cause


@pytest.mark.parametrize("method", ["exact", "sample"])
def test_state_in_the_quantum_games(method):
    class Counting(quantum.S3):
        asked = 0

        def finds(self, call, inner):
            Counting.asked += 1
            return False

    class Attack:
        def __init__(self):
            self.runs = np.zeros(2)

        def __call__(self, oracles):
            self.runs += 1
            return first_outer(oracles)

    proof = sq.load_proof("quantum").with_simulators({2: Counting}, name="mine")
    cause = complaint(Attack(), method, proof=proof, sponge=sq.Sponge(1, 1), trials=20)
    assert "in Counting.asked, the Attack object." in cause


@METHODS
def test_code_that_keeps_no_state_is_not_accused(method):
    table, function = np.arange(2000), sq.LazyFunction(SPONGE, seed=1)
    block = functools.cache(lambda number: number % 2)

    def attack(oracles):
        digests, pad = set(), random.Random(5).choice(["0", "1"])
        for message in ("", "1"):
            digests.add(oracles.private(message, 1) + pad + message)
        ordered = [digest for digest in sorted(digests) if digest in digests]
        small = all(len(digest) < 9 for digest in digests) and len({*ordered}) == 2
        return small and function(oracles.coin(2)) > table[block(3)] and list({1, 2}) == [1, 2]

    assert complaint(attack, method, sponge=sq.Sponge(1, 1)) == ""


class Remembers(quantum.S3):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.seen = set()

    def finds(self, call, inner):
        self.seen.add(self.sponge.split(call.state)[1])
        return inner in self.seen


class Alternates(quantum.S2):
    __slots__ = ("last",)

    def outer_entry(self, call, read):
        earlier, self.last = getattr(self, "last", call.state), call.state
        return sq.OuterEntry(earlier)


class Caches(quantum.S3):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.memo, self.zeros = {}, np.zeros(2)

    def finds(self, call, inner):
        key = call.state, inner, tuple(call.database.items())
        return self.memo.setdefault(key, super().finds(call, inner))


def play_quantum(simulator, method):
    sponge = sq.Sponge(1, 2)
    x, y = sq.StateRegister("x", sponge), sq.StateRegister("y", sponge)
    circuit = sq.in_order(x.hadamard(), sq.public_query(x, y), y.measure())
    proof = sq.load_proof("quantum").with_simulators({3: simulator}, name="mine")
    attack = sq.CircuitDistinguisher(circuit, lambda m: m["y"] == 0)
    return sq.run_games(attack, sponge, proof=proof, games=[3], method=method, seed=0, trials=300)


@pytest.mark.parametrize("method", ["exact", "sample"])
def test_a_quantum_simulator_may_cache_but_not_remember(method):
    for simulator, name in ((Remembers, "seen"), (Alternates, "last")):
        with pytest.raises(sq.ProofError, match=f"keeps state in {name} that changes"):
            play_quantum(simulator, method)
    cached, plain = (play_quantum(kind, method).games[3] for kind in (Caches, quantum.S3))
    assert cached.bad.value == pytest.approx(plain.bad.value) != 0


def test_plain_beside_is_accepted_and_changes_no_number():
    def sample(**attributes):
        proof = sq.load_proof("classical").with_simulators(
            {5: type("M", (S3,), attributes)}, name=""
        )
        options = {"proof": proof, "games": [5], "method": "sample", "seed": 1, "trials": 500}
        return sq.run_games("consistency", sq.Sponge(1, 8), **options).games[5].accept

    edit = {"rooted_outer": lambda self, state: 0}
    assert sample(plain_beside=("sponge", "random oracle"), **edit) == sample(**edit)
    assert sample(**edit).low < 0.5 < sample(**edit).high


class Overwrite(sq.Sponge):
    def absorb(self, function, message):
        state = 0
        for block in self.blocks(message):
            state = function(self.join(block, self.split(state)[1]))
        return state


def overwrites_by_hand(oracles):
    outer, _ = oracles.public(1, oracles.public(1, 0)[1])
    return oracles.private("1", 1) == str(outer)


@METHODS
def test_the_classical_games_follow_a_subclass_of_sponge_and_say_how_far(method):
    report = sq.run_games(overwrites_by_hand, Overwrite(1, 3), games=[1], method=method, trials=200)
    assert report.games[1].accept.value == 1
    assert "Overwrite of Sponge overrides absorb" in report.assumptions[0]


@pytest.mark.parametrize(
    "use",
    [
        lambda sponge: sq.run_games(overwrites_by_hand, sponge, proof="quantum"),
        lambda sponge: sq.trace(overwrites_by_hand, sponge, proof="quantum"),
        lambda sponge: sq.PrivateQuery(sponge, 1, 1),
        lambda sponge: sq.optimal_advantage(sponge, cost=1),
        lambda sponge: sq.audit("classical", sponge, cost=1),
        lambda sponge: sq.search_quantum(sponge),
    ],
)
def test_all_else_refuses_it(use):
    with pytest.raises(sq.InputError, match="Overwrite of Sponge overrides absorb"):
        use(Overwrite(1, 1))


def test_a_subclass_that_only_adds_is_a_sponge():
    class Named(sq.Sponge):
        def describe(self):
            return "mine"

    assert sq.optimal_advantage(Named(1, 2), cost=1).value == Fraction(1, 4)
    assert sq.run_games(first_outer, Named(1, 1), proof="quantum").assumptions == ()


MESSAGES = {"0", "1"}


def first_of(messages):
    for message in messages:
        return message


def unpacked():
    first, _ = MESSAGES
    return first


CHOICES = {
    "pop": lambda: {format(n, "b") for n in range(2)}.pop(),
    "iter": lambda: next(iter(MESSAGES)),
    "list": lambda: list(set(map(str, range(2))))[0],  # noqa: RUF015
    "literal": lambda: [message for message in {"0", "1"}][0],  # noqa: C416, RUF015
    "helper": lambda: first_of(frozenset("01")),
    "join": lambda: "".join(MESSAGES | {"00"})[:1],
    "unpacking": unpacked,
    "tuples": lambda: [*{("0", 1), ("1", 1)}][0][0],  # noqa: RUF015
    "keys": lambda: tuple({"0": 1, "1": 1}.keys() - ["2"])[0],  # noqa: RUF015
    "tie": lambda: min(MESSAGES, key=len),
    "hash": lambda: str(hash("a") % 2),
}


@pytest.mark.thinned(16)
@METHODS
@pytest.mark.parametrize("choose", CHOICES.values(), ids=CHOICES)
def test_moves_in_the_order_of_a_set_of_strings(choose, method):
    cause = complaint(lambda oracles: oracles.private(choose(), 1) == "1", method, games=[6])
    assert "takes the order of a set of strings" in cause


def test_a_circuit_that_is_built_in_such_an_order():
    @sq.family(sq.Sponge(1, 1))
    def build(sponge):
        wires = [cirq.NamedQubit(name) for name in {"a", "b", "c", "d"}]
        circuit = sq.in_order(sq.PublicQuery(sponge).on(*wires), cirq.measure(wires[3], key="m"))
        return sq.CircuitDistinguisher(circuit, lambda m: m["m"])

    assert "build takes the order" in complaint(build, "exact", sponge=sq.Sponge(1, 1))


def test_such_an_order_in_code_without_a_file():
    code = (
        "import sponge_q as sq\n"
        "def attack(o):\n"
        "    messages = {'0', '1'}\n"
        "    return o.private(messages.pop(), 1) == '1'\n"
        "print(sq.run_games(attack, sq.Sponge(1, 1)))"
    )
    assert "attack takes the order" in subprocess.check_output(
        [sys.executable, "-c", code], text=True
    )

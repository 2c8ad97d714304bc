"""The search on users' simulators, private interfaces and constructions."""

import subprocess
import sys
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.audits.classical import BAD, GAPS_WITHOUT_BAD
from sponge_q.common.progress import no_progress
from sponge_q.search.classical.optimal import ADVANTAGE
from sponge_q.search.classical.replayed_worlds import ReplayedWorlds
from sponge_q.search.classical.search import Search
from sponge_q.search.classical.tracked_worlds import TrackedWorlds
from sponge_q.simulators.classical import S3, S4
from sponge_q.simulators.classical_proof import CLASSICAL
from sponge_q.simulators.feistel import FEISTEL, Feistel
from sponge_q.simulators.merkle_damgard import CHOPPED, PLAIN, MerkleDamgard
from sponge_q.simulators.repaired import REPAIRED
from tests.games.test_both_forms import on_states
from tests.search.test_optimal import attained
from tests.support.slow_optimal import best_value

ONES = sq.Padding("ones", lambda bits, rate: "11")


class Remembering(S4):
    """Keeps the last interface in a plain attribute."""

    last = None

    def query_from(self, interface, state):
        self.bad |= self.last == "private" and interface == "public" and state in self.graph.answers
        self.last = interface
        return self.query(state)


class ReadsAfterWriting(S4):
    def query_from(self, interface, state):
        answer = self.query(state)
        self.bad |= len(self.graph.rooted) == 2 and self.graph.is_rooted(answer)
        return answer


class Listing(S4):
    def rooted_outer(self, state):
        earlier = [answer >> self.sponge.capacity for answer in self.graph.answers.values()]
        return earlier[-1] if earlier else super().rooted_outer(state)


class Typed(S4):
    def rooted_outer(self, state):
        return 0 if isinstance(self.graph, sq.SpongeGraph) else 1


class Collecting(S4):
    def __init__(self, sponge, coins):
        super().__init__(sponge, coins)
        self.asked = []

    def query_from(self, interface, state):
        self.bad |= state in self.asked
        self.asked.append(state)
        return self.query(state)


class Looping(S4):
    """Without a loop, its answer to a made-up value tells whether a private call came first."""

    def answer(self, state):
        outer, inner = super().answer(state)
        is_telling = not self.graph.is_rooted(state) and inner != self.sponge.split(state)[1]
        is_new = inner not in self.graph.rooted_or_outgoing
        return int(
            self.sponge.join(1, 0) in self.graph.answers
        ) if is_telling and is_new else outer, inner


class Stashing(S4):
    def query_from(self, interface, state):
        self.bad |= getattr(self.random_oracle, "asked", False)
        self.random_oracle.asked = True
        return self.query(state)


def flagging(game, blocks, count):
    digest = game.real(blocks, count)
    if tuple(digest) != game.ideal(blocks, count):
        game.set_bad()
    return digest


@dataclass(frozen=True)
class Mixed(MerkleDamgard):
    """Its ideal answer is a plain number, where the real one is an inner value."""

    def ideal_answer(self, oracle, *blocks):
        return 3


def pair(proof, *numbers):
    return [proof.games[number - 1] for number in numbers]


def own(simulator):
    return [sq.Game(1, "sponge", simulator), sq.Game(2, "random oracle", S4)]


def kinds_of_worlds(search):
    return {type(replies.worlds) for replies in search._games.values()}


@pytest.mark.thinned(8)
@pytest.mark.parametrize(
    ("construction", "games", "cost", "kind"),
    [
        (sq.Sponge(1, 2), pair(REPAIRED, 3, 4), 2, TrackedWorlds),
        (sq.Sponge(1, 1), pair(REPAIRED, 4, 5), 3, TrackedWorlds),
        (sq.Sponge(1, 1), pair(REPAIRED, 5, 7), 3, TrackedWorlds),
        (sq.Sponge(1, 2), own(Remembering), 2, TrackedWorlds),
        (sq.Sponge(1, 2), own(Listing), 2, ReplayedWorlds),
        (sq.Sponge(1, 1), own(ReadsAfterWriting), 3, TrackedWorlds),
        (sq.Sponge(1, 2), own(Typed), 2, ReplayedWorlds),
        (sq.Sponge(1, 1), own(Collecting), 3, ReplayedWorlds),
        (sq.Sponge(1, 1), own(Stashing), 2, ReplayedWorlds),
        (sq.Sponge(1, 2), own(Looping), 2, TrackedWorlds),
        (MerkleDamgard(1, 2), pair(PLAIN, 1, 3), 2, TrackedWorlds),
        (MerkleDamgard(1, 1), pair(PLAIN, 2, 3), 4, TrackedWorlds),
        (MerkleDamgard(2, 1, 1), pair(PLAIN, 1, 3), 3, TrackedWorlds),
        (Mixed(1, 2), pair(PLAIN, 1, 3), 2, TrackedWorlds),
        (sq.Sponge(1, 2), [sq.Game(1, flagging, S3), CLASSICAL.games[4]], 2, TrackedWorlds),
        (Feistel(1, 1, rounds=1), pair(FEISTEL, 1, 2), 2, ReplayedWorlds),
        (sq.GroupSponge(3, 3), pair(CLASSICAL, 4, 5), 2, None),
        (sq.GroupSponge(3, 3), pair(sq.load_proof("permutation"), 1, 2), 1, TrackedWorlds),
        (sq.Sponge(1, 1, overwrite=True), pair(CLASSICAL, 4, 5), 3, None),
        (sq.Sponge(1, 1, ONES, overwrite=True), pair(CLASSICAL, 4, 5), 3, None),
    ],
)
def test_every_goal_equals_brute_force(construction, games, cost, kind):
    search = Search(construction, sq.Limits(), no_progress)
    earnings = [
        lambda p: max(sum(p[0]) - sum(p[1]), 0),
        lambda p: max(p[0][0] - p[1][0], 0),
        lambda p: max(p[1][0] - p[0][0], 0),
    ]
    found = search.best(games, [ADVANTAGE, *GAPS_WITHOUT_BAD], cost)
    for best, earning in zip(found, earnings, strict=True):
        assert best.value == best_value(construction, games, cost, earning)
    (bad,) = search.best(games[:1], [BAD], cost)
    assert bad.value == best_value(construction, games[:1], cost, lambda p: p[0][1])
    assert kind is None or kind in kinds_of_worlds(search)

    numbered = tuple(replace(game, number=n) for n, game in enumerate(games, 1))
    proof = sq.Proof(
        name="", games=numbered, hops=(), total=CLASSICAL.total, construction=construction
    )
    report = sq.run_games(found[0].strategy, construction, proof=proof, method="exact")
    assert report.games[1].accept.value - report.games[2].accept.value == found[0].value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("construction", "games"),
    [(sq.Sponge(1, 256), pair(REPAIRED, 3, 4)), (MerkleDamgard(), pair(PLAIN, 1, 3))],
)
def test_tracking_changes_no_value_at_a_real_capacity(construction, games):
    tracked, replayed = (Search(construction, sq.Limits(), no_progress) for _ in range(2))
    replayed.replayed.update(game.public for game in games)
    one, other = (s.best(games, [ADVANTAGE], 3)[0].value for s in (tracked, replayed))
    assert one == other > 0
    assert (kinds_of_worlds(tracked), kinds_of_worlds(replayed)) == (
        {TrackedWorlds},
        {ReplayedWorlds},
    )


@pytest.mark.slow
def test_the_search_finds_length_extension_by_itself():
    optimum = sq.optimal_advantage(MerkleDamgard(1, 128), cost=4, proof=PLAIN)
    assert 1 - attained(optimum, "symbolic", proof=PLAIN) == Fraction(1, 2**128)
    assert str(optimum).count("private_query(0, 0)") and not optimum.assumptions


@pytest.mark.parametrize("cost", [2, pytest.param(4, marks=pytest.mark.slow)])
def test_it_finds_nothing_of_that_size_on_the_chopped_one(cost):
    optimum = sq.optimal_advantage(CHOPPED.construction, cost=cost, proof=CHOPPED)
    assert attained(optimum, "symbolic", proof=CHOPPED) < Fraction(2, 2**128)


@pytest.mark.slow
def test_the_audits_script_rebuilds_the_construction(tmp_path):
    audit = sq.audit("merkle-damgard", MerkleDamgard(1, 64))
    assert [finding.result for finding in audit.findings] == ["proved", "violated", "violated"]
    assert "those that the construction lists" in " ".join(str(audit).split())
    for script in audit.write_violations(tmp_path)[:2]:
        shown = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
        assert "violated" in shown.stdout and "MerkleDamgard" in shown.stdout


def test_the_audit_plays_an_attack_on_the_audited_variant_alone():
    audit = sq.audit(CHOPPED, search=False)
    cases = [case for finding in audit.findings for case in finding.cases]
    assert {case.report.sponge for case in cases} == {
        CHOPPED.construction,
        MerkleDamgard(512, 128, 1),
    }
    assert not audit.violated
    group = sq.audit(
        "classical", sq.GroupSponge(3, 5), search=False, library=False, attacks="control"
    )
    assert {case.report.sponge for case in group.findings[0].cases} == {sq.GroupSponge(3, 5)}


@dataclass(frozen=True)
class Unlisted(MerkleDamgard):
    possible_queries = sq.Construction.possible_queries


@dataclass(frozen=True)
class Mislisted(MerkleDamgard):
    def possible_queries(self, cost):
        return [(0, 0)]


def counting(game, *blocks, _calls=iter(range(10**9))):  # noqa: B008
    return next(_calls)


@pytest.mark.parametrize(
    ("construction", "proof", "error", "message"),
    [
        (Unlisted(), PLAIN, sq.InputError, "needs Unlisted to define possible_queries"),
        (Mislisted(), PLAIN, sq.ProofError, "no tuple of cost 1"),
        (on_states(Feistel(rounds=1)), FEISTEL, sq.LimitError, "at most 10,000 private queries"),
        (on_states(MerkleDamgard(512)), PLAIN, sq.LimitError, "the search takes"),
        (Feistel(), PLAIN, sq.InputError, "for a MerkleDamgard"),
        (
            MerkleDamgard(),
            replace(PLAIN, games=(replace(PLAIN.games[0], private=counting), *PLAIN.games[1:])),
            sq.ProofError,
            "does not repeat itself",
        ),
    ],
)
def test_refusals(construction, proof, error, message):
    with pytest.raises(error, match=message):
        sq.optimal_advantage(construction, cost=1, proof=proof)

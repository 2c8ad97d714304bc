from dataclasses import replace
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.simulators.classical import I6
from tests.support.runs import wanderer

PROOF = sq.load_proof("classical-repaired")


def without_bad(game):
    return game.accept.value - game.accept_and_bad.value, game.bad.value


def assert_each_hop_is_sound(report):
    for hop in PROOF.hops:
        first, second = (report.games[number] for number in hop.games)
        if hop.equal_until_bad:
            assert without_bad(first) == without_bad(second), hop.games
        else:
            assert first.accept.value == second.accept.value, hop.games


def test_it_leads_from_the_real_world_to_i6_within_the_papers_total():
    paper, at = sq.load_proof("classical"), sq.Setting(sponge=sq.Sponge(1, 256), cost=9)
    assert [hop.games for hop in PROOF.hops] == [(n, n + 1) for n in range(1, 8)]
    assert PROOF.games[0] == paper.games[0] and PROOF.games[-1].interfaces == ("H", I6.__name__)
    total = sum(hop.closed_form.value(at) for hop in PROOF.hops)
    assert total == PROOF.total.value(at) == paper.total.value(at) * Fraction(3, 8)


@pytest.mark.thinned(2)
@pytest.mark.parametrize(("rate", "capacity"), [(1, 256), (1, 2)])
def test_a_guess_of_a_hidden_supernode_now_sets_bad(rate, capacity):
    sponge, params = sq.Sponge(rate, capacity), {"guesses": 1}
    paper = sq.run_games("guess-supernode", sponge, params=params, games=[4, 5], method="symbolic")
    assert without_bad(paper.games[4]) != without_bad(paper.games[5])
    report = sq.run_games("guess-supernode", sponge, params=params, proof=PROOF, method="symbolic")
    assert_each_hop_is_sound(report)


@pytest.mark.slow
@pytest.mark.parametrize("sponge", [sq.Sponge(1, 2), sq.Sponge(1, 2, overwrite=True)])
def test_each_hop_on_a_wandering_distinguisher(sponge):
    def attack(oracles):
        digest = oracles.private("", 2)
        return wanderer(1)(oracles) == int(digest[1])

    assert_each_hop_is_sound(sq.run_games(attack, sponge, proof=PROOF, method="exact"))


@pytest.mark.slow
def test_the_audit_has_all_claims():
    audit = sq.audit(PROOF, sq.Sponge(1, 256), cost=1, library=False)
    assert [finding.result for finding in audit.findings] == ["proved"] * 17


@pytest.mark.slow
@pytest.mark.parametrize("numbers", [(3, 4), (4, 5), (1, 2, 3), (5, 6), (6, 7, 8), (1, 8)])
def test_the_audit_proves_every_claim_to_cost_4(numbers):
    """In parts, so that the workers share it."""
    games = [game for game in PROOF.games if game.number in numbers]
    hops = [hop for hop in PROOF.hops if set(hop.games) <= set(numbers)]
    events = [number for number in PROOF.event_games if number == numbers[0]]
    part = replace(PROOF, games=games, hops=hops, event_games=events)
    audit = sq.audit(part, sq.Sponge(1, 256), cost=4, library=False)
    assert {finding.result for finding in audit.findings} == {"proved"}


def test_a_trace_shows_the_relays_calls_and_then_h():
    steps = sq.trace(
        lambda o: o.private("1", 1) == "0", sq.Sponge(1, 9), proof=PROOF, games=4
    ).steps
    assert [step.branch for step in steps] == ["rooted", "rooted", "random oracle"]
    assert int(steps[-1].digest) == steps[1].answer >> 9

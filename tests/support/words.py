"""Holding the symbolic method against the state vector."""

import pytest

import sponge_q as sq
from sponge_q.engines.quantum_words.play import WordPlayer


def numbers(game):
    return game.accept, game.bad, game.accept_and_bad


def assert_like_the_state_vector(player, sponge, proof="quantum", games=(2, 3, 4, 5)):
    found, expected = (
        sq.run_games(player, sponge, proof=proof, games=games, method=method)
        for method in ("symbolic", "exact")
    )
    assert found.cost == expected.cost
    for game in games:
        for one, other in zip(
            numbers(found.games[game]), numbers(expected.games[game]), strict=True
        ):
            assert one.high - one.low < 1e-9, "not the whole polynomial"
            assert float(one) == pytest.approx(other.value, abs=1e-9), game
    return found


def force_level(monkeypatch, level, game_at=WordPlayer.game_at):
    monkeypatch.setattr(WordPlayer, "game_at", lambda s, _, *rest: game_at(s, level, *rest))


def proof_with(simulator):
    """Games 1 and 2 have this simulator, over the sponge and over H."""
    games = sq.Game(1, "sponge", simulator), sq.Game(2, "random oracle", simulator)
    return sq.Proof(name="own", games=games, hops=(), total=sq.THEOREMS["quantum"], event="Find")

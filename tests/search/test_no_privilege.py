"""The search treats a user's simulator as it treats a built-in one, and follows its XORs."""

import importlib.util
import inspect
import re
from fractions import Fraction

import pytest

import sponge_q as sq
from sponge_q.engines.classical.known_simulators import is_known
from sponge_q.simulators import classical, permutation
from sponge_q.simulators.classical import RandomFunction
from tests.support.slow_optimal import best_value

SHA3 = sq.Sponge(1088, 512, "pad10*1")
ANY = sq.Bound("1", lambda at: Fraction(1))


def renamed(module, tmp_path):
    """A copy of the module, in which each argument `state` has another name."""
    path = tmp_path / "own.py"
    path.write_text(re.sub(r"\bstate\b", "asked", inspect.getsource(module)))
    spec = importlib.util.spec_from_file_location("own", path)
    spec.loader.exec_module(copy := importlib.util.module_from_spec(spec))
    return copy


@pytest.mark.parametrize(
    ("module", "name", "proof", "game"),
    [(classical, "I6", "classical", 6), (permutation, "Bertoni", "permutation", 2)],
)
def test_an_edited_copy_is_searched_at_a_wide_rate(module, name, proof, game, tmp_path):
    own, stock = getattr(renamed(module, tmp_path), name), sq.load_proof(proof)
    assert is_known(getattr(module, name)) and not is_known(own)
    found, expected = (
        sq.optimal_advantage(SHA3, cost=2, proof=one, games=(1, game))
        for one in (stock.with_simulators({game: own}, name="own"), stock)
    )
    assert (found.value, str(found.distinguisher)) == (expected.value, str(expected.distinguisher))
    assert found.value > 0 and not found.assumptions


class Sum(sq.Simulator):
    """Its third inner answer is the XOR of the first two."""

    def answer(self, state):
        inners = [self.sponge.split(one)[1] for one in self.graph.answers.values()]
        inner = inners[0] ^ inners[1] if len(inners) == 2 else self.uniform_inner(state)
        return self.uniform_outer(state), inner


class Shifted(sq.Simulator):
    """Its outer answer is 0 where the input is an earlier answer XOR 1."""

    def answer(self, state):
        inner = self.sponge.split(state)[1]
        is_near = any(self.sponge.split(one)[1] ^ 1 == inner for one in self.graph.answers.values())
        return 0 if is_near else self.uniform_outer(state), self.uniform_inner(state)


def against_real(simulator):
    games = sq.Game(1, "sponge", RandomFunction), sq.Game(2, "sponge", simulator)
    return sq.Proof(name="p", games=games, hops=(), total=ANY)


@pytest.mark.parametrize(
    ("simulator", "cost"), [pytest.param(Sum, 3, marks=pytest.mark.slow), (Shifted, 2)]
)
def test_xors_of_inner_parts_are_followed(simulator, cost):
    proof, small, large = against_real(simulator), sq.Sponge(1, 2), sq.Sponge(1, 128)
    found = sq.optimal_advantage(small, cost=cost, proof=proof)
    assert found.distinguisher.follows_xor
    assert found.value == best_value(
        small, proof.games, cost, lambda p: max(sum(p[0]) - sum(p[1]), 0)
    )

    found = sq.optimal_advantage(large, cost=cost, proof=proof)
    assert found.value >= Fraction(1, 2)
    report = sq.run_games(found.distinguisher, large, proof=proof, method="symbolic")
    assert report.advantage(1, 2).low <= found.value <= report.advantage(1, 2).high


def test_code_that_is_not_linear_in_a_wide_outer_part_is_refused():
    class Thirds(sq.Simulator):
        def answer(self, state):
            return self.uniform_outer(state) % 3, self.uniform_inner(state)

    with pytest.raises(sq.SpongeQError, match=r"% 3.*arithmetic"):
        sq.optimal_advantage(SHA3, cost=1, proof=against_real(Thirds))

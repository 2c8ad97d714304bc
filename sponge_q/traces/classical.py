"""Recording one run of a classical game."""

from dataclasses import replace
from functools import partial
from typing import Any

from sponge_q.construction.base import Construction
from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.construction.supernodes import edges_of
from sponge_q.engines.classical.play import Match
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.games.simulator import Caller
from sponge_q.oracles.coins import Coins, SeededCoins
from .primitives import RecordingPrimitives
from .query_log import QueryLog
from .steps import Branch, GameTrace, History, Step, game_trace


class ClassicalTracer:
    def __init__(self, match: Match, coins: type[SeededCoins]) -> None:
        self._match, self._coins = match, partial(coins, match.seed)

    def outcome(self, game: Game, trial: int) -> tuple[bool, bool, int]:
        """Accept, Bad and the work of one trial."""
        run = self._match.play(game, self._coins(trial), "trial", trial)
        return run.accept, run.bad, run.work

    def trace(self, game: Game, trial: int | None, top: int) -> GameTrace:
        assert trial is not None
        match = self._match
        given = game, match.construction, self._coins(trial), match.limits.queries
        oracles = (RecordingPrimitives if match.has_primitives else _RecordingOracles)(*given)
        if isinstance(oracles, _RecordingOracles):
            match = replace(match, distinguisher=oracles.log.following(match.distinguisher))
        run = match.play_with(oracles, game, "trial", trial)
        return game_trace(game, tuple(oracles.steps), run.accept, run.bad)


class _RecordingOracles(SimulatedOracles):
    """Adds a `Step` for each call. The simulator runs as it does in any other run."""

    def __init__(
        self, game: Game, construction: Construction, coins: Coins, query_limit: int
    ) -> None:
        super().__init__(game, construction, coins, query_limit)
        self.steps: list[Step] = []
        self.log = QueryLog(self._after_query)
        self._history = History(construction, edges_of(self._simulator.graph))
        self._reads: list[tuple[SpongePath | None, int]] = []
        self._simulator.random_oracle.reads = self._reads
        self._bad = False

    def _call(self, caller: Caller, state: int) -> int:
        self._note_own_moves()
        graph = self._simulator.graph
        is_rooted = graph.is_rooted(state)
        path = graph.path_to(state) if is_rooted and isinstance(graph.sponge, Sponge) else None
        branch: Branch = (
            "unrooted" if not is_rooted else "saturated" if graph.saturated else "rooted"
        )
        branch = "repeated" if state in graph.answers else branch
        answer = super()._call(caller, state)
        outer = self.sponge.split(answer)[0]
        read = next((asked for asked, block in self._reads[::-1] if block == outer), None)
        self._note(state, answer, branch, path, read)
        return answer

    def _inverse_call(self, caller: Caller, state: int) -> int:
        self._note_own_moves()
        edges = len(self._history.answers)
        source = super()._inverse_call(caller, state)
        is_new = len(self._history.answers) > edges
        self._note(source, state, "inverse" if is_new else "repeated", None, None)
        return source

    def _after_query(self, result: Any) -> None:
        if self.log.interface == "private":
            self._note_own_moves()
            if not self.steps or self.steps[-1].query_number != self.log.number:
                self._note(None, None, "no call", None, None)
            self.steps[-1] = replace(self.steps[-1], digest=result)

    def _note_own_moves(self) -> None:
        """What the private interface has done since its last call."""
        if self._reads:
            self._note(None, None, "random oracle", self._reads[-1][0], self._reads[-1][0])
        elif self.log.interface == "private" and self._simulator.bad and not self._bad:
            self._note(None, None, "no call", None, None)

    def _note(
        self,
        state: int | None,
        answer: int | None,
        branch: Branch,
        path: SpongePath | None,
        read: SpongePath | None,
    ) -> None:
        was_bad, self._bad = self._bad, bool(self._simulator.bad)
        if self._bad and not was_bad:
            self._history.bad_state = state
        is_read = bool(read) or any(asked is None for asked, _ in self._reads)
        self._reads.clear()
        step = Step(
            sponge=self.sponge,
            query_number=self.log.number,
            query=self.log.text,
            interface=self.log.interface,
            state=state,
            answer=answer,
            branch=branch,
            path=path,
            outer_from="H" if is_read else "earlier answer" if branch == "repeated" else "coin",
            read=read,
            bad=self._bad,
            sets_bad=self._bad and not was_bad,
            _history=self._history,
            _edge_count=len(self._history.answers),
        )
        self.steps.append(step)

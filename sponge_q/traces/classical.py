"""Recording one run of a classical game."""

from dataclasses import replace
from functools import partial
from typing import Any

from sponge_q.construction.path import SpongePath
from sponge_q.construction.sponge import Sponge
from sponge_q.engines.classical.play import Match
from sponge_q.engines.classical.simulated_oracles import SimulatedOracles
from sponge_q.games.game import Game
from sponge_q.oracles.coins import Coins, SeededCoins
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
        oracles = _RecordingOracles(game, match.sponge, self._coins(trial), match.limits.queries)
        followed = replace(match, distinguisher=oracles.log.following(match.distinguisher))
        run = followed.play_with(oracles, game, "trial", trial)
        return game_trace(game, tuple(oracles.steps), run.accept, run.bad)


class _RecordingOracles(SimulatedOracles):
    """Adds a `Step` for each call. The simulator runs as it does in any other run."""

    def __init__(self, game: Game, sponge: Sponge, coins: Coins, query_limit: int) -> None:
        super().__init__(game, sponge, coins, query_limit)
        self.steps: list[Step] = []
        self.log = QueryLog(self._after_query)
        self._history = History(sponge, self._simulator.graph._answers)
        self._reads: list[tuple[SpongePath, int]] = []
        self._simulator.random_oracle.reads = self._reads
        self._bad = False

    def _call(self, state: int) -> int:
        graph = self._simulator.graph
        path = graph.path_to(state) if graph.is_rooted(state) else None
        branch: Branch = (
            "unrooted" if path is None else "saturated" if graph.saturated else "rooted"
        )
        branch = "repeated" if state in graph.answers else branch
        self._reads.clear()
        answer = super()._call(state)
        outer = self.sponge.split(answer)[0]
        read = next((asked for asked, block in self._reads[::-1] if block == outer), None)
        self._note(state, answer, branch, path, read)
        return answer

    def _after_query(self, result: Any) -> None:
        if self.log.interface == "inverse":
            state = self.sponge.join(*result)
            is_new = len(self._history.answers) > (self.steps[-1]._edge_count if self.steps else 0)
            branch: Branch = "inverse" if is_new else "repeated"
            self._note(state, self._history.answers.get(state), branch, None, None)
        elif self.log.interface == "private":
            if not self.steps or self.steps[-1].query_number != self.log.number:
                path = self._reads[-1][0]
                self._note(None, None, "random oracle", path, path)
            self.steps[-1] = replace(self.steps[-1], digest=result)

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
        step = Step(
            sponge=self.sponge,
            query_number=self.log.number,
            query=self.log.text,
            interface=self.log.interface,
            state=state,
            answer=answer,
            branch=branch,
            path=path,
            outer_from="earlier answer" if branch == "repeated" else "H" if read else "coin",
            read=read,
            bad=self._bad,
            sets_bad=self._bad and not was_bad,
            _history=self._history,
            _edge_count=len(self._history.answers),
        )
        self.steps.append(step)

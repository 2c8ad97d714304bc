"""Recording one run of a game over named primitives."""

from dataclasses import replace
from typing import Any

from sponge_q.construction.as_states import edge_of
from sponge_q.construction.base import Construction, has_states
from sponge_q.construction.graph import SpongeGraph
from sponge_q.construction.primitives import Parts, as_value, input_widths
from sponge_q.construction.scheme import IDEAL, PRIVATE, SIMULATOR, scheme_of
from sponge_q.engines.classical.primitive_oracles import PrimitiveOracles
from sponge_q.games.game import Game
from sponge_q.games.primitive_simulator import ideal_queries_of, is_entered
from sponge_q.oracles.coins import Coins
from .named_calls import NamedCall
from .primitive_steps import PrimitiveStep
from .query_log import shown
from .steps import Branch, History


class RecordingPrimitives(PrimitiveOracles):
    """Adds a `PrimitiveStep` for each call. The simulator runs as it does in any other run."""

    def __init__(self, game: Game, construction: Construction, coins: Coins, limit: int) -> None:
        super().__init__(game, construction, coins, limit)
        self.steps: list[PrimitiveStep] = []
        self._calls: list[NamedCall] = []
        self._number, self._text, self._interface, self._was_bad = 0, "", "", False
        self._graph = SpongeGraph(construction) if has_states(construction) else None
        self._history: Any = self._graph and History(construction, self._graph.answers)

    def ask(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        self._number += 1
        self._interface = name if name == PRIVATE else "inverse" if is_inverse else "public"
        method = f"{name}{'.inverse' * is_inverse}"
        if name == PRIVATE:
            method = "private_inverse" if is_inverse else "private_query"
        self._text = f"{method}({shown(query)[1:-1]})"
        if name != PRIVATE:
            return super().ask(name, is_inverse, query)
        row, steps_before = len(self._calls), len(self.steps)
        self._calls.append(self._named("distinguisher", name, is_inverse, query, ()))
        answer = super().ask(name, is_inverse, query)
        self._calls[row] = self._calls[row]._replace(outputs=answer)
        if self.is_bad > self._was_bad:
            self._calls[row] = self._calls[row]._replace(sets_bad=True)
        if self._calls[row].sets_bad or len(self.steps) == steps_before:
            self._note(None, (), "no call")
        self.steps[-1] = replace(self.steps[-1], digest=as_value(answer))
        return answer

    def _call(self, name: str, is_inverse: bool, query: Parts) -> Parts:
        simulator, is_public = self._simulator, self._interface != PRIVATE
        is_repeated = is_entered(simulator, name, is_inverse, query)
        before = len(ideal_queries_of(simulator))
        answer = super()._call(name, is_inverse, query)
        caller = "distinguisher" if is_public else "construction"
        call = self._named(caller, name, is_inverse, query, answer)
        call = call._replace(sets_bad=self.is_bad > self._was_bad)
        asked = ideal_queries_of(simulator)[before:]
        ideal_calls = tuple(self._named(SIMULATOR, IDEAL, *one) for one in asked)
        # Where the ideal object is the private interface, the private query's row says it all.
        self._calls += [call, *ideal_calls] * (name != IDEAL or callable(self._game.private))
        branch: Branch = "random oracle" if name == IDEAL else "repeated" if is_repeated else "new"
        self._note(call, ideal_calls, branch)
        return answer

    def _named(
        self, caller: str, name: str, is_inverse: bool, query: Parts, answer: Parts
    ) -> NamedCall:
        scheme = scheme_of(self.construction)
        declared = scheme.primitives.get(name, scheme.ideal)
        widths = input_widths(declared, len(query)) + declared.outputs
        return NamedCall(caller, name, is_inverse, query, answer, widths)

    def _note(
        self, call: NamedCall | None, ideal_calls: tuple[NamedCall, ...], branch: Branch
    ) -> None:
        sets_bad, self._was_bad = self.is_bad > self._was_bad, self.is_bad
        state = answer = None
        if (graph := self._graph) and call and call.name != IDEAL:
            state, answer = edge_of(self._scheme, call.name, call.inputs, call.outputs)
            self._history.bad_state = state if sets_bad else self._history.bad_state
            if branch == "new":
                is_rooted = graph.is_rooted(state)
                branch = (
                    "unrooted" if not is_rooted else "saturated" if graph.saturated else "rooted"
                )
                graph.add_edge(state, answer)
        is_ideal = bool(ideal_calls) or branch == "random oracle"
        step = PrimitiveStep(
            sponge=self.sponge,
            query_number=self._number,
            query=self._text,
            interface=self._interface,
            state=state,
            answer=answer,
            branch=branch,
            path=None,
            outer_from="H" if is_ideal else "earlier answer" if branch == "repeated" else "coin",
            read=None,
            bad=self.is_bad,
            sets_bad=sets_bad,
            call=call,
            ideal_calls=ideal_calls,
            _history=self._history,
            _edge_count=len(graph.answers) if graph else 0,
            _calls=self._calls,
            _call_count=len(self._calls),
        )
        self.steps.append(step)

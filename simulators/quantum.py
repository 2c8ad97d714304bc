"""The quantum simulators. The paper describes S3's measurement in two ways; we add a third."""

from collections.abc import Callable

from sponge_q import (
    COLLISION,
    Call,
    Entry,
    OuterEntry,
    QuantumSimulator,
    RandomOracleEntry,
    SpongePath,
    preimage,
)


class S2(QuantumSimulator):
    """g for the outer part, and the compressed oracle for the inner part."""


class S3(S2):
    """Punctured as in the Find lemma: D holds the value 0, or one value twice."""

    relation = COLLISION | preimage(0)


class S4(S3):
    """Takes the outer answer from H where the path to the input is a padded message."""

    def outer_entry(self, call: Call, read: Callable[[Entry], int]) -> Entry:
        if not _rooted_and_unsaturated(call):
            return OuterEntry(call.state)
        path, previous_outer = SpongePath(self.sponge), 0
        for state in call.graph.walk_to(call.state):
            path = path.then(self.sponge.block_between(previous_outer, self.sponge.split(state)[0]))
            entry = self._entry_at(path, state)
            if state != call.state:
                previous_outer = read(entry)
        return entry

    def _entry_at(self, path: SpongePath, state: int) -> Entry:
        message, index = path.message, path.output_index
        if message is not None and index is not None and index < self.output_blocks:
            return RandomOracleEntry(message, index)
        return OuterEntry(state)


class RootedS3(S2):
    """Punctured as in the pseudocode: a rooted input's answer lies in R or U."""

    def finds(self, call: Call, inner: int | None) -> bool:
        if inner is None:
            return False
        return _rooted_and_unsaturated(call) and inner in call.graph.rooted_or_outgoing


class RootedS4(RootedS3, S4):
    """S4's outer answer with RootedS3's puncture."""


class OuterS3(S3):
    """It also finds where D leads to the supernode of an input that only g's database holds."""

    sees_outer_inputs = True

    def finds(self, call: Call, inner: int | None) -> bool:
        database = {**call.database, **({} if inner is None else {call.state: inner})}
        unrecorded = {self.sponge.split(state)[1] for state in call.outer_inputs - database.keys()}
        return super().finds(call, inner) or not unrecorded.isdisjoint(database.values())


class OuterS4(OuterS3, S4):
    """S4's outer answer with OuterS3's puncture."""


def _rooted_and_unsaturated(call: Call) -> bool:
    return call.graph.is_rooted(call.state) and not call.graph.saturated

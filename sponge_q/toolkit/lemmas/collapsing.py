"""Unruh's collapsing games, and the paper's reduction from them to indifferentiability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cirq

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.circuits.gates import PrivateQuery
from sponge_q.common.checks import brief, instance_of, one_of
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits
from sponge_q.construction.sponge import Sponge
from sponge_q.reports.estimate import FLOAT_TOLERANCE, Estimate, exactly, format_estimate
from sponge_q.runs.run import run_games
from sponge_q.toolkit.gates.group_gates import QFT
from sponge_q.toolkit.gates.oracle_query import OracleQuery
from sponge_q.toolkit.gates.wires import Wires, add, check_free, inverse
from sponge_q.toolkit.oracles.quantum import QuantumOracle
from sponge_q.toolkit.running import run
from sponge_q.user_code.failures import as_verdict

DIGEST_KEY = "h"
_MESSAGE_KEY, _COIN_KEY, _RECOMPUTED_KEY = "collapse m", "collapse coin", "collapse H(m)"
_OWN_KEYS = (_MESSAGE_KEY, _COIN_KEY, _RECOMPUTED_KEY)
_COIN = cirq.NamedQubit(_COIN_KEY)
# The sponge over the lazily sampled function. It equals Game 1, and needs no tables.
REAL_WORLD = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class CollapsingAdversary:
    """The paper's pair (A, B). All wires but `message` and `digest` are the side information S.

    Attributes:
        prepare: A. It leaves M in `message`, and h in `digest`, which the games then measure under
            the key "h".
        guess: B. It goes on from there.
        accept: B's bit, from the measurements of A and B, and "h".
    """

    prepare: cirq.AbstractCircuit
    message: Sequence[cirq.Qid]
    digest: Sequence[cirq.Qid]
    guess: cirq.AbstractCircuit
    accept: Callable[[Measurements], object]
    name: str = "collapsing"

    def __post_init__(self) -> None:
        for part in ("prepare", "guess"):
            instance_of(part, getattr(self, part), cirq.AbstractCircuit)
            object.__setattr__(self, part, getattr(self, part).freeze())
        for part in ("message", "digest"):
            wires = getattr(self, part)
            is_register = isinstance(wires, Sequence) and len(wires) > 0
            if not (is_register and all(isinstance(wire, cirq.Qid) for wire in wires)):
                raise InputError(f"{part} must be a list of one or more wires, not {brief(wires)}")
            object.__setattr__(self, part, tuple(wires))
        if len({*self.message, *self.digest}) < len(self.message) + len(self.digest):
            raise InputError("message and digest must be distinct wires; one is given twice")

        own = CircuitDistinguisher(_in_turn(self.prepare, self.guess), self.accept).circuit
        check_free([DIGEST_KEY, *_OWN_KEYS], own.all_measurement_key_names())
        needed = [_COIN, *_twins(self.message, _MESSAGE_KEY), *_twins(self.digest, _RECOMPUTED_KEY)]
        check_free(needed, [*own.all_qubits(), *self.message, *self.digest])

    def game(self, number: int) -> CircuitDistinguisher:
        """Collapse 1 measures M between A and B; Collapse 2 does not."""
        one_of("collapsing game", number, (1, 2))
        between = [cirq.measure(*self.message, key=_MESSAGE_KEY)] if number == 1 else []
        name = f"{self.name}, Collapse {number}"
        return CircuitDistinguisher(
            _in_turn(self._after_prepare(between), self.guess), self._bit, name
        )

    def reduction(self) -> CircuitDistinguisher:
        """Tosses a coin b, plays Collapse 1 + b, and accepts if B's bit is b.

        So in each game it accepts with 1/2 + (P[Collapse 2] - P[Collapse 1]) / 2.
        """
        # Cirq has no measurement under a control. A copy that is never used again does the same.
        copy = _twins(self.message, _MESSAGE_KEY)
        between = [
            cirq.H(_COIN),
            cirq.measure(_COIN, key=_COIN_KEY),
            *add(self.message, copy, controls={_COIN: 0}),
            cirq.measure(*copy, key=_MESSAGE_KEY),
        ]
        return CircuitDistinguisher(
            _in_turn(self._after_prepare(between), self.guess),
            lambda measurements: self._bit(measurements) == measurements[_COIN_KEY],
            f"reduction of {self.name}",
        )

    def _validity(self, hashing: Callable[[Wires, Wires], cirq.OP_TREE]) -> CircuitDistinguisher:
        recomputed = _twins(self.digest, _RECOMPUTED_KEY)
        circuit = self._after_prepare(
            [
                cirq.measure(*self.message, key=_MESSAGE_KEY),
                hashing(self.message, recomputed),
                cirq.measure(*recomputed, key=_RECOMPUTED_KEY),
            ]
        )
        return CircuitDistinguisher(circuit, lambda m: m[_RECOMPUTED_KEY] == m[DIGEST_KEY])

    def _after_prepare(self, operations: cirq.OP_TREE) -> cirq.Circuit:
        return _in_turn(
            self.prepare, cirq.Circuit(cirq.measure(*self.digest, key=DIGEST_KEY), operations)
        )

    def _bit(self, measurements: Measurements) -> bool:
        """B must not see m, or the coin."""
        seen = {key: measurements.every(key) for key in measurements if key not in _OWN_KEYS}
        return as_verdict(self.accept(Measurements(seen)))


@dataclass(frozen=True, kw_only=True)
class Collapsing:
    """Exact probabilities. `advantage` speaks of collapsing only if the adversary is `valid`.

    Attributes:
        measured, unmeasured: that B outputs 1 in Collapse 1, and in Collapse 2.
        validity: that H(m) = h when M is measured after A.
    """

    measured: Estimate
    unmeasured: Estimate
    validity: Estimate

    @property
    def advantage(self) -> Estimate:
        """The difference between the two games' chances of accepting."""
        return exactly(abs(float(self.measured) - float(self.unmeasured)))

    @property
    def valid(self) -> bool:
        """Whether `validity` is 1, to 1e-9."""
        return self.validity.value >= 1 - FLOAT_TOLERANCE

    def __str__(self) -> str:
        numbers = self.measured, self.unmeasured, self.advantage, self.validity
        measured, unmeasured, advantage, validity = map(format_estimate, numbers)
        status = "valid" if self.valid else f"NOT valid: H(m) = h with probability {validity}"
        games = f"Collapse 1: {measured}, Collapse 2: {unmeasured}"
        return f"{games}, advantage {advantage}, exact; {status}"


def collapsing(
    adversary: CollapsingAdversary,
    function: QuantumOracle | Sponge,
    *,
    limits: Limits | None = None,
) -> Collapsing:
    """Play both games, and test validity, against a random oracle or the sponge.

    The sponge is over a random function, which the adversary may query too. It hashes messages as
    long as `message` to as many bits as `digest` has.

    It is played as Game 2, with `PublicQuery` and `PrivateQuery`; an oracle takes `OracleQuery`.
    Validity is tested in the real world only: an adversary that computes h through public queries
    need not be valid against the simulator.
    """
    instance_of("the adversary", adversary, CollapsingAdversary)
    if not isinstance(function, QuantumOracle | Sponge):
        raise InputError(f"the hash function is an oracle or a Sponge, not {brief(function)}")

    def accepts(player: CircuitDistinguisher) -> Estimate:
        if isinstance(function, Sponge):
            report = run_games(player, function, games=[REAL_WORLD], limits=limits)
            return report.games[REAL_WORLD].accept
        return run(player, function, limits=limits).accept

    def hashing(message: Wires, target: Wires) -> cirq.OP_TREE:
        if isinstance(function, Sponge):
            return PrivateQuery(function, len(message), len(target)).on(*message, *target)
        inputs, outputs = function.distribution.inputs, function.distribution.outputs
        if (cirq.qid_shape(message), cirq.qid_shape(target)) != (inputs.shape, outputs.shape):
            raise InputError(f"message must be a register of {inputs}, and digest one of {outputs}")
        to_fourier = [] if function.adds else [QFT(outputs).on(*target)]
        return [to_fourier, OracleQuery(inputs, outputs).on(*message, *target), inverse(to_fourier)]

    return Collapsing(
        validity=accepts(adversary._validity(hashing)),
        measured=accepts(adversary.game(1)),
        unmeasured=accepts(adversary.game(2)),
    )


def _in_turn(*circuits: cirq.AbstractCircuit) -> cirq.Circuit:
    """Moment by moment, so that no query slides past another."""
    return cirq.Circuit(moment for circuit in circuits for moment in circuit)


def _twins(wires: Wires, name: str) -> list[cirq.Qid]:
    return [
        cirq.NamedQubit(f"{name}[{index}]").with_dimension(wire.dimension)
        for index, wire in enumerate(wires)
    ]

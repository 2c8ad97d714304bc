"""`search_quantum`: from an ascent to a circuit, whose advantage is then measured."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import cirq
import numpy as np
from scipy.linalg import null_space

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.circuits.gates import PublicQuery
from sponge_q.circuits.ordering import in_order
from sponge_q.circuits.query_gate import QueryGate
from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import Limits, at_most, checked_limits
from sponge_q.construction.base import Construction, check_construction
from sponge_q.construction.sponge import Sponge
from sponge_q.games.proof import Proof, check_fits, pair_of
from sponge_q.oracles.coins import MAX_SEED
from sponge_q.plugins.loading import proof_for
from sponge_q.reports.estimate import format_estimate
from sponge_q.reports.report import Report
from sponge_q.runs.run import run_games
from .ascent import Maximum, Objective, ascend
from .overlaps import Matrix, in_fourier_basis, overlaps_of, registers_of

# Each step of an ascent diagonalises a matrix on so many qubits.
MOST_QUBITS = {1: 10, 2: 8}
MOST_RESTARTS = 1000
KEY = "outcome"


@dataclass(frozen=True, kw_only=True, repr=False)
class LowerBound:
    """The best quantum distinguisher that a search found. A better one may exist.

    Attributes:
        value: its advantage, from `report`, an exact run of `circuit`.
    """

    games: tuple[int, int]
    value: float
    seed: int
    distinguisher: CircuitDistinguisher
    report: Report

    @property
    def circuit(self) -> cirq.AbstractCircuit:
        """The circuit that has this advantage."""
        return self.distinguisher.circuit

    def __repr__(self) -> str:
        value = format_estimate(self.report.advantage(*self.games))
        return (
            "Games {} and {}: ".format(*self.games)
            + f"advantage {value}, exact for the circuit found from seed {self.seed}, and a lower "
            f"bound on the best\n\n{self.report}"
        )


def search_quantum(
    sponge: Construction,
    *,
    queries: int | Sequence[QueryGate] = 1,
    games: Iterable[int] | None = None,
    proof: str | Proof | None = None,
    seed: int = 0,
    restarts: int = 2,
    limits: Limits | None = None,
) -> LowerBound:
    """Search for the best quantum distinguisher between two games.

    It follows gradients over the first state and over the unitary between the queries, and ends
    with the best measurement. That reaches one public query up to r + c = 5, and two at r = c = 1.
    By default it plays the proof "quantum".

    Args:
        queries: 1 or 2 for so many public queries to a sponge, or a list of one or two query gates.
        games: two numbers; by default the proof's first and last.
        restarts: how many random starting points to climb from.

    Raises:
        LimitError: the queries take more than 10 qubits, or two of them more than 8.
    """
    check_construction("sponge", sponge)
    proof, limits = proof_for(proof, True, sponge), checked_limits(limits)
    check_fits(proof, sponge)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    restarts = whole_number("restarts", restarts, 1, MOST_RESTARTS)
    gates, pair = checked_queries(queries, sponge), pair_of(proof, games)
    first, second = (np.add(*overlaps_of(game, proof, gates, limits)) for game in pair)
    found = best_circuit(Objective(first - second), gates, seed, restarts)
    numbers = pair[0].number, pair[1].number
    report = run_games(found, sponge, proof=proof, games=numbers, method="exact", limits=limits)
    value = float(report.advantage(*numbers))
    return LowerBound(games=numbers, value=value, seed=seed, distinguisher=found, report=report)


def checked_queries(
    queries: int | Sequence[QueryGate], sponge: Construction
) -> Sequence[QueryGate]:
    if not isinstance(queries, Sequence):
        if not isinstance(sponge, Sponge):
            raise InputError("over named primitives, queries is a list of one or two Query gates")
        queries = [PublicQuery(sponge)] * whole_number("queries", queries, 1, 2)
    if len(queries) not in MOST_QUBITS or not all(
        isinstance(gate, QueryGate) and gate.construction == sponge for gate in queries
    ):
        raise InputError(
            f"queries is 1, 2, or a list of one or two query gates for {sponge}, "
            f"not {brief(queries)}"
        )
    what = f"to search with {'one query' if len(queries) == 1 else 'two queries'}, their qubits"
    at_most(MOST_QUBITS[len(queries)], sum(map(cirq.num_qubits, queries)), what)
    return queries


def best_circuit(
    objective: Objective, queries: Sequence[QueryGate], seed: int, restarts: int
) -> CircuitDistinguisher:
    maximum = ascend(objective, [1 << cirq.num_qubits(gate) for gate in queries], seed, restarts)
    return CircuitDistinguisher(
        _circuit(maximum, queries), partial(is_below, maximum.accepted), "search"
    )


def is_below(limit: int, measurements: Measurements) -> bool:
    return measurements[KEY] < limit


def _circuit(maximum: Maximum, queries: Sequence[QueryGate]) -> cirq.Circuit:
    registers = registers_of(queries)
    qubits = [qubit for register in registers for qubit in register]
    operations = [_gate(maximum.start[:, None], "prepare").on(*registers[0])]
    operations += in_fourier_basis(queries[0], registers[0])
    if maximum.step is not None:
        operations.append(_gate(maximum.step, "step").on(*qubits))
        operations += in_fourier_basis(queries[1], registers[1])
    turn = cirq.MatrixGate(maximum.basis.T, name="sort")
    return in_order(operations, turn.on(*qubits), cirq.measure(*qubits, key=KEY))


def _gate(isometry: Matrix, name: str) -> cirq.Gate:
    """It acts as `isometry` on its leading qubits, when the others are 0."""
    size, inputs = isometry.shape
    matrix, is_input = np.empty((size, size)), np.arange(size) % (size // inputs) == 0
    matrix[:, is_input], matrix[:, ~is_input] = isometry, null_space(isometry.T)
    return cirq.MatrixGate(matrix, name=name)

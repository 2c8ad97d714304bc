"""Gradient ascent over a distinguisher's state and its step between two queries.

The best measurement needs no search: it is the sign of the difference of the final states. No
ancilla helps, as each query leaves its register's basis states apart. Real matrices suffice, since
the games are real and the advantage is concave in the density matrices that a strategy prepares.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .overlaps import Matrix

MOST_STEPS = 300
SLOPE_STEP = 1e-7


class Objective(NamedTuple):
    """Maximise the distance that `difference` allows, less `penalty` of the chance of `event`."""

    difference: Matrix
    event: Matrix | None = None
    penalty: Callable[[float], float] = lambda chance: 0.0


class Maximum(NamedTuple):
    """The best value that an ascent has found.

    Attributes:
        start: the first register's state.
        step: an isometry from the first register into both. None for one query.
        basis: the final measurement, by columns. The first `accepted` of them accept.
    """

    score: float
    start: Matrix
    step: Matrix | None
    basis: Matrix
    accepted: int


def ascend(objective: Objective, sizes: Sequence[int], seed: int, restarts: int) -> Maximum:
    rng, problem = np.random.default_rng(seed), _Problem(objective, sizes)
    options = {"maxiter": MOST_STEPS, "ftol": 1e-12, "gtol": 1e-9}
    maxima = [
        minimize(
            problem.descent, problem.random_point(rng), jac=True, method="L-BFGS-B", options=options
        )
        for _ in range(restarts)
    ]
    return problem.maximum(min(maxima, key=lambda found: found.fun).x)


class _Problem:
    """The objective on any vector and matrix, which are rounded to a state and an isometry."""

    def __init__(self, objective: Objective, sizes: Sequence[int]) -> None:
        self._objective = objective
        self._first, self._second = sizes[0], sizes[1] if sizes[1:] else 0

    def random_point(self, rng: np.random.Generator) -> Matrix:
        return np.append(
            1 + rng.random(self._first), rng.normal(size=self._second * self._first**2)
        )

    def maximum(self, point: Matrix) -> Maximum:
        start, step = self._start(point), None
        if self._second:
            left, _, right = self._decomposed(point)
            step = left @ right
        values, vectors = np.linalg.eigh(self._final(self._objective.difference, start, step)[0])
        return Maximum(
            -self.descent(point)[0], start, step, vectors[:, ::-1], int((values > 1e-13).sum())
        )

    def descent(self, point: Matrix) -> tuple[float, Matrix]:
        """The negated score, and its gradient."""
        objective, start, step = self._objective, self._start(point), None
        if self._second:
            left, stretches, right = self._decomposed(point)
            step = left @ right

        final, pull_back = self._final(objective.difference, start, step)
        values, vectors = np.linalg.eigh(final)
        score, pull = abs(values).sum() / 2, pull_back(vectors * np.sign(values) @ vectors.T / 2)
        if objective.event is not None:
            final, pull_back = self._final(objective.event, start, step)
            chance = min(max(float(np.trace(final)), 0.0), 1 - SLOPE_STEP)
            penalty = objective.penalty(chance)
            slope = (objective.penalty(chance + SLOPE_STEP) - penalty) / SLOPE_STEP
            score, pull = score - penalty, pull - slope * pull_back(np.eye(len(final)))

        on_start, on_step = pull, np.zeros(0)
        if step is not None:
            on_start, pull = (pull * step).sum(axis=0), pull * start @ right.T
            within = left.T @ pull
            turning = (within - within.T) / np.add.outer(stretches, stretches)
            on_step = ((pull - left @ within) / stretches + left @ turning) @ right
        on_start = (on_start - start * (start @ on_start)) / np.linalg.norm(point[: self._first])
        return -float(score), -np.append(on_start, on_step)

    def _start(self, point: Matrix) -> Matrix:
        return point[: self._first] / float(np.linalg.norm(point[: self._first]))

    def _decomposed(self, point: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        return np.linalg.svd(point[self._first :].reshape(-1, self._first), full_matrices=False)

    def _final(
        self, overlaps: Matrix, start: Matrix, step: Matrix | None
    ) -> tuple[Matrix, Callable[[Matrix], Matrix]]:
        """The final state; and for an observable, its gradient in `start`, or in `step * start`."""
        if step is None:
            return overlaps * np.outer(start, start), lambda seen: 2 * (seen * overlaps) @ start
        first, second = self._first, self._second
        # a, b: the first query. x, y: the second. v, w: the first register afterwards.
        paths, shape = (step * start).reshape(first, second, first), (first, second) * 2
        half = np.einsum("vxa,axby->vxby", paths, overlaps.reshape(shape), optimize=True)
        final = np.einsum("vxby,wyb->vxwy", half, paths, optimize=True)

        def pull_back(seen: Matrix) -> Matrix:
            pull = np.einsum("vxwy,vxby->wyb", seen.reshape(shape), half, optimize=True)
            return np.reshape(2 * pull, (-1, first))

        return final.reshape(first * second, -1), pull_back

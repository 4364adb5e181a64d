"""The portfolio nearest to a benchmark that meets a carbon target.

This is section 3 of Cheng, Jondeau and Mojon, "Building Net Zero Portfolios of Sovereign Bonds".
They leave open what happens when the target cannot be met; we then take the lowest intensity that
can, and the nearest portfolio that has it.
"""

import warnings
from dataclasses import dataclass
from typing import Literal

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog

from bondloom.quant.types import Floats, UndefinedError

Objective = Literal["tracking_error", "active_share"]
RatingRule = Literal["equal", "no_worse", "free"]

# How far a solution may miss a constraint, in weights, rating notches and the highest intensity.
TOLERANCE = 1e-6
# An interior-point solver needs a little room beside the lowest intensity.
ROOM = 1e-9
# Where the limits leave only a sliver, it can lose its way in search of the last digits.
_FINE, _USUAL = 1e-11, 1e-8


@dataclass(frozen=True)
class Solution:
    weights: Floats
    is_met: bool
    tracking_error: float
    # The objective's rise for one unit less of intensity; None where there can be no less.
    shadow_price: float | None


@dataclass(frozen=True)
class Problem:
    """A country whose `lower` and `upper` are equal does not move, and needs no covariance."""

    benchmark: Floats
    intensity: Floats
    rating: Floats
    covariance: Floats
    lower: Floats
    upper: Floats
    objective: Objective
    rating_rule: RatingRule

    def rules(self) -> tuple[Floats, Floats]:
        """The rows whose product with the gaps from the benchmark is 0, and is at most 0."""
        rows = np.array([np.ones(len(self.rating)), self.rating])
        equal_count = 2 if self.rating_rule == "equal" else 1
        return rows[:equal_count], rows[equal_count : 1 if self.rating_rule == "free" else 2]


class Tracker:
    """One rebalance's problem, which can then be solved for any number of targets."""

    def __init__(self, problem: Problem) -> None:
        self.problem, benchmark, intensity = problem, problem.benchmark, problem.intensity
        self._is_free = free = problem.lower < problem.upper
        self._intensity = float(benchmark @ intensity)
        # Everything is scaled to about 1, and stated in gaps from the benchmark.
        self._unit = float(np.abs(intensity).max()) or 1.0
        self._carbon = intensity[free] / self._unit
        self._low, self._high = (problem.lower - benchmark)[free], (problem.upper - benchmark)[free]
        self._zero, self._at_most_zero = (rows[:, free] for rows in problem.rules())
        self._lowest = self._lowest_gap() if free.any() else 0.0
        if free.any():
            self._state_problem(problem.covariance[np.ix_(free, free)])

    def solve(self, target: float) -> Solution:
        wanted = (target - self._intensity) / self._unit
        is_met = wanted >= self._lowest - ROOM
        if min(-wanted, -self._lowest) <= ROOM and self._can_be_the_benchmark():
            return Solution(self.problem.benchmark, is_met, 0.0, 0.0 if is_met else None)
        self._limit.value = max(wanted, self._lowest + ROOM)
        try:
            weights = self._solved(_FINE)
        except UndefinedError:
            if not is_met:
                self._limit.value = self._lowest + TOLERANCE / 4
            weights = self._solved(_USUAL)
        gaps = weights - self.problem.benchmark
        tracking_error = max(float(gaps @ self.problem.covariance @ gaps), 0.0) ** 0.5
        price = float(np.squeeze(self._programme.constraints[0].dual_value)) / self._unit
        if self.problem.objective == "tracking_error":
            price *= self._variance_unit / (2 * tracking_error) if tracking_error > 1e-7 else 0
        return Solution(weights, is_met, tracking_error, price if is_met else None)

    def _solved(self, precision: float) -> Floats:
        options = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), precision)
        try:
            with warnings.catch_warnings(action="ignore"):
                self._programme.solve(solver=cp.CLARABEL, warm_start=False, **options)
        except cp.SolverError as error:
            raise UndefinedError("the solver failed") from error
        return self._checked_weights()

    def _can_be_the_benchmark(self) -> bool:
        return True

    def _other_limits(self, gaps: cp.Variable) -> list[cp.Constraint]:
        return []

    def _lowest_gap(self) -> float:
        zeros = [np.zeros(len(rows)) for rows in (self._at_most_zero, self._zero)]
        bounds = np.column_stack([self._low, self._high])
        found = linprog(self._carbon, self._at_most_zero, zeros[0], self._zero, zeros[1], bounds)
        if not found.success:
            raise UndefinedError("no weights meet the bounds and the rating rule")
        return float(found.fun)

    def _state_problem(self, covariance: Floats) -> None:
        self._gaps = gaps = cp.Variable(len(self._carbon))
        self._limit = cp.Parameter()
        self._variance_unit = float(np.diag(covariance).mean()) / 100 or 1.0
        values, vectors = np.linalg.eigh(covariance / self._variance_unit)
        root = np.sqrt(values.clip(0))[:, None] * vectors.T
        # Where a singular covariance leaves several best portfolios, the nearest one wins.
        risk = cp.sum_squares(root @ gaps) + 1e-7 * cp.sum_squares(gaps)
        constraints = [self._carbon @ gaps <= self._limit, gaps >= self._low, gaps <= self._high]
        constraints += [row @ gaps == 0 for row in self._zero]
        constraints += [row @ gaps <= 0 for row in self._at_most_zero]
        self._others = self._other_limits(gaps)
        constraints += self._others
        cost = risk if self.problem.objective == "tracking_error" else cp.norm1(gaps) / 2
        self._programme = cp.Problem(cp.Minimize(cost), constraints)

    def _checked_weights(self) -> Floats:
        """The solver's answer with its dust swept up, and then held against each constraint."""
        if self._programme.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            raise UndefinedError(f"the solver ended as {self._programme.status}")
        gaps = np.clip(np.asarray(self._gaps.value), self._low, self._high)
        gaps = np.where(gaps - self._low < 1e-8, self._low, gaps)
        gaps[np.argmax(np.minimum(gaps - self._low, self._high - gaps))] -= gaps.sum()
        self._gaps.value = gaps
        misses = np.r_[
            self._carbon @ gaps - np.asarray(self._limit.value),
            np.abs(self._zero @ gaps),
            self._at_most_zero @ gaps,
            self._low - gaps,
            gaps - self._high,
            [limit.violation() for limit in self._others],
        ]
        if not misses.max() < TOLERANCE:
            raise UndefinedError(f"the solver's weights miss a constraint by {misses.max():.1e}")
        weights = self.problem.benchmark.copy()
        weights[self._is_free] += gaps
        return weights.clip(0)

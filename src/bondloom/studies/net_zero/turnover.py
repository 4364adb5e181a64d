"""The net-zero problem for a fund that can trade only so much.

Turnover is the weight bought. It equals the weight sold, so it counts the sale of any country that
is not in the problem at all.
"""

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog

from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.net_zero.optimiser import ROOM, Problem, Tracker


def turnover(before: Floats, after: Floats) -> float:
    return float((after - before).clip(0).sum())


def least_turnover(problem: Problem, held: Floats) -> float:
    """What it takes to keep the bounds and the rating rule, whatever the carbon."""
    return _least(problem, held, np.zeros(len(held)), 1.0, 1.0)


def _least(problem: Problem, held: Floats, carbon: Floats, per_buy: float, most: float) -> float:
    """A linear programme in each country's gap from the benchmark, and then in what it buys."""
    count, eye = len(held), np.eye(len(held))
    zero, at_most_zero = (np.hstack([rows, 0 * rows]) for rows in problem.rules())
    gaps = np.column_stack([problem.lower, problem.upper]) - problem.benchmark[:, None]
    found = linprog(
        np.r_[carbon, np.full(count, per_buy)],
        np.vstack([at_most_zero, np.hstack([eye, -eye]), np.repeat([0, 1], count)]),
        np.r_[np.zeros(len(at_most_zero)), held - problem.benchmark, most],
        zero,
        np.zeros(len(zero)),
        [*gaps, *[(0, None)] * count],
    )
    if not found.success:
        raise UndefinedError("no weights meet the bounds, the rating rule and the turnover limit")
    return float(found.fun)


class LimitedTracker(Tracker):
    """`most` is no less than `least_turnover`, and some country can move."""

    def __init__(self, problem: Problem, held: Floats, most: float) -> None:
        self._held, self._most = held, most
        super().__init__(problem)

    def _can_be_the_benchmark(self) -> bool:
        return turnover(self._held, self.problem.benchmark) <= self._most

    def _lowest_gap(self) -> float:
        return _least(self.problem, self._held, self.problem.intensity / self._unit, 0, self._most)

    def _other_limits(self, gaps: cp.Variable) -> list[cp.Constraint]:
        free, to_benchmark = self._is_free, self.problem.benchmark - self._held
        bought = cp.sum(cp.pos(gaps + to_benchmark[free])) + to_benchmark[~free].clip(0).sum()
        return [bought <= self._most + ROOM]

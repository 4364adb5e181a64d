"""A tracking problem as a linear programme in cvxpy, with or without its whole numbers.

Weights and money are in basis points of the fund's value, which suits the solver's tolerances.
"""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from bondloom.quant.types import Floats, UndefinedError
from bondloom.studies.tracking.problem import (
    CORNERS,
    IDLE_BP,
    MOST_CASH,
    UNINVESTED_BP,
    Flags,
    Places,
    Problem,
    squared,
)

_BP = 1e4
# With more bonds, the interior-point method is several times as quick.
_MOST_FOR_SIMPLEX = 1000
_OPTIONS = {
    "mip_feasibility_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-7,
    "parallel": "off",
}


@dataclass(frozen=True)
class Outcome:
    """`faces` has a place for every bond of the problem. `bound` is for those of the programme."""

    end: Literal["solved", "infeasible", "stopped"]
    faces: Floats | None
    bound: float


class Programme:
    """Only the bonds of the `pool`, which must have all that are held, can be chosen."""

    def __init__(self, problem: Problem, pool: Places, is_whole: bool) -> None:
        self._problem, self._pool, self._is_whole = problem, pool, is_whole
        count, bonds = len(pool), problem.bonds
        most, is_odd = problem.most_steps[pool], problem.is_odd[pool]
        self._steps = steps = self._variable(most)
        self._is_kept = is_kept = self._variable(is_odd)
        self._is_chosen = is_chosen = self._variable((most > 0) | is_odd)
        self._ranges = floor, ceiling, may_keep = [cp.Parameter(count) for _ in range(3)]
        step, held = (_BP * problem.weights(faces)[pool] for faces in (problem.step, bonds.held))
        weights = cp.Variable(count, nonneg=True)
        self._rules = [
            weights == cp.multiply(step, steps) + cp.multiply(held, is_kept),
            steps <= cp.multiply(most, is_chosen - is_kept),
            is_kept <= is_chosen,
            is_chosen <= steps + is_kept,
            steps >= floor,
            steps <= ceiling,
            is_kept <= may_keep,
        ]
        if problem.limits.max_bonds is not None:
            self._rules.append(cp.sum(is_chosen) <= problem.limits.max_bonds)
        if (carbon := problem.carbon_limit) is not None:
            unit = carbon or float(bonds.carbon.max()) or 1.0
            self._rules.append((bonds.carbon[pool] - carbon) / unit @ weights <= 0)
        over, under = (cp.Variable(len(bonds.risks), nonneg=True) for _ in range(2))
        # This is risk_gaps times the weights, in a form that keeps the matrix sparse.
        invested = cp.Variable()
        gaps = csr_array(bonds.risks[:, pool] / _BP) @ weights
        gaps -= bonds.risks @ bonds.index_weight * invested
        # A variable, since HiGHS is not told of a constant, and would take its gap without one.
        objective = cp.Variable()
        issuer_sizes = np.full(len(problem.issuer_weights), problem.issuer_risk_bp)
        total = (
            cp.sum(over + under)
            + self._squares(weights, bonds.issuer, issuer_sizes)
            + self._squares(weights, np.arange(len(bonds.issuer)), bonds.own_risk)
            + UNINVESTED_BP * (1 - invested)
            + self._cost(weights, held, step * most)
        )
        self._rules += [_BP * invested == cp.sum(weights), gaps == over - under, objective == total]
        self._stated = cp.Problem(cp.Minimize(objective), self._rules)

    def solve(
        self,
        seconds: float,
        is_open: Flags | None = None,
        start: Floats | None = None,
        **options: Any,
    ) -> Outcome:
        """Among the bonds that are open, or all. The options are those of HiGHS."""
        problem, none = self._problem, np.zeros(len(self._problem.step))
        if start is not None:
            # cvxpy can start only from a solution of its own.
            is_kept = problem.is_odd & (start == problem.bonds.held)
            steps = np.where(is_kept, 0, np.round(start / problem.step))
            self._run(seconds, (steps, steps, is_kept), False, {})
        share = none + (1 if is_open is None else is_open)
        ranges = (none, share * problem.most_steps, share)
        return self._run(seconds, ranges, start is not None, options)

    def _run(
        self, seconds: float, ranges: tuple[Any, ...], is_warm: bool, options: dict[str, Any]
    ) -> Outcome:
        for parameter, values in zip(self._ranges, ranges, strict=True):
            parameter.value = np.asarray(values[self._pool], float)
        if not self._is_whole and len(self._pool) > _MOST_FOR_SIMPLEX:
            options["solver"] = "ipm"
        options |= _OPTIONS | {"time_limit": max(seconds, 0.0)}
        try:
            with warnings.catch_warnings(action="ignore"):
                self._stated.solve(cp.HIGHS, warm_start=is_warm, highs_options=options)
        except (cp.SolverError, ValueError) as error:
            raise UndefinedError("the solver failed") from error
        return self._outcome()

    def _outcome(self) -> Outcome:
        problem, pool, status = self._problem, self._pool, self._stated.status
        if status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):
            return Outcome("infeasible", None, np.inf)
        facts: Any = self._stated.solver_stats.extra_stats
        is_solved = status == cp.OPTIMAL
        bound = facts.mip_dual_bound if self._is_whole else self._stated.value * is_solved
        if not (is_solved or (self._is_whole and facts.primal_solution_status == 2)):
            return Outcome("stopped", None, bound if self._is_whole else 0.0)
        steps, is_kept = (np.asarray(each.value) for each in (self._steps, self._is_kept))
        if self._is_whole:
            steps, is_kept = steps.round(), is_kept.round()
        faces = np.zeros(len(problem.step))
        faces[pool] = steps * problem.step[pool] + is_kept * problem.bonds.held[pool]
        faces[faces < 1e-7 * np.where(problem.is_odd, problem.bonds.held, problem.step)] = 0
        return Outcome("solved" if is_solved else "stopped", faces, bound)

    def _variable(self, most: Any) -> cp.Variable:
        bounds = [np.zeros(len(most)), np.asarray(most, float)]
        return cp.Variable(len(most), integer=self._is_whole, bounds=bounds)

    def _squares(self, weights: cp.Variable, group: Places, sizes: Floats) -> Any:
        """Each group's squared gap from the index, times its size. Every bond has a group.

        A group's weight is a mix of the corners of that curve. The mix sums to no more than its
        bonds are chosen, which keeps the bound tight when bonds can be chosen in part.
        """
        index_weights = np.bincount(group, self._problem.bonds.index_weight)
        groups, of_bond = np.unique(group[self._pool], return_inverse=True)
        corners = index_weights[groups, None] + CORNERS
        owner, corner = np.nonzero(corners > 0)
        mix = cp.Variable(len(owner), nonneg=True)
        mixed, owned = (_sums(places, len(groups)) for places in (owner, of_bond))
        self._rules += [
            mixed @ cp.multiply(_BP * corners[owner, corner], mix) == owned @ weights,
            mixed @ mix <= owned @ self._is_chosen,
            mixed @ mix <= 1,
        ]
        unheld, whose = squared(np.asarray(index_weights, float)), groups[owner]
        return sizes @ unheld + (sizes[whose] * (CORNERS[corner] ** 2 - unheld[whose])) @ mix

    def _cost(self, weights: cp.Variable, held: Floats, most: Floats) -> Any:
        """The charges on crossing bid and ask and on idle cash. Limits cash and turnover too."""
        problem, bonds = self._problem, self._problem.bonds
        sold = cp.Variable(len(held), bounds=[np.zeros(len(held)), held])
        bought = weights - held + sold
        if len(own := np.flatnonzero(held)):
            # Selling a bond and buying it back must not be a way to spend cash.
            is_sold = self._variable(np.ones(len(own)))
            self._rules += [
                sold[own] <= cp.multiply(held[own], is_sold),
                sold[own] >= cp.multiply(held[own], 1 - self._is_chosen[own]),
                bought[own] >= 0,
                bought[own] <= cp.multiply((most - held)[own].clip(0), 1 - is_sold),
            ]
        over, under = (abs(side / bonds.mid - 1)[self._pool] for side in (bonds.ask, bonds.bid))
        cost = over @ bought + under @ sold
        cash = _BP - cp.sum(weights) - cost
        self._rules += [cash >= 0, cash <= _BP * problem.most_cash / problem.value]
        if problem.limits.max_turnover_pct is not None:
            counted = bought if problem.cash < 0 else sold
            self._rules.append(
                cp.sum(counted) <= problem.limits.max_turnover_pct / 100 * held.sum()
            )
        if problem.most_cash <= MOST_CASH * problem.value:
            return problem.cost_weight * cost
        idle = cp.Variable(nonneg=True)
        self._rules.append(idle >= cash - _BP * MOST_CASH)
        return problem.cost_weight * cost + IDLE_BP / _BP * idle


def _sums(groups: Places, count: int) -> Any:
    """The matrix that sums a vector by group."""
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))), (count, len(groups)))

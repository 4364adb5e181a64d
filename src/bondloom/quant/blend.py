"""The mix of strategies with the highest Sharpe ratio, with bounded weights that sum to 1."""

import warnings
from functools import cache
from itertools import product

import cvxpy as cp
import numpy as np

from bondloom.quant.types import Floats, UndefinedError


def highest_sharpe(means: Floats, covariance: Floats, bound: float = 1.0) -> Floats:
    """If no mix gains, the ratio is quasi-convex, and so is highest at a corner of the bounds."""
    unit = np.diag(covariance).max() ** 0.5
    if unit < 1e-12:
        raise UndefinedError("no factor's returns vary")
    means, covariance = means / unit, covariance / unit**2 + 1e-12 * np.eye(len(means))
    corners = _corners(len(means), bound)
    gains = corners @ means
    if gains.max() <= 1e-10:
        risks = np.sqrt(np.einsum("ij,jk,ik->i", corners, covariance, corners))
        return np.asarray(corners[np.argmax(gains / risks)])
    problem = _problem(len(means), bound)
    problem.param_dict["means"].value = means / gains.max()
    problem.param_dict["root"].value = np.linalg.cholesky(covariance).T
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(
                solver=cp.CLARABEL, warm_start=False, tol_gap_abs=1e-12, tol_gap_rel=1e-12
            )
    except cp.SolverError as error:
        raise UndefinedError("the solver failed") from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise UndefinedError(f"the solver ended as {problem.status}")
    scaled = np.asarray(problem.var_dict["scaled"].value)
    weights = scaled / scaled.sum()
    if not np.abs(weights).max() < bound + 1e-6:
        raise UndefinedError("the solver's weights miss their bounds")
    weights = weights.clip(-bound, bound)
    weights[np.argmin(np.abs(weights))] += 1 - weights.sum()
    return np.asarray(weights)


@cache
def _corners(count: int, bound: float) -> Floats:
    """At a corner, all weights but one are at a bound."""
    return np.array(
        [
            np.insert(ends, place, 1 - sum(ends))
            for ends in product((-float(bound), float(bound)), repeat=count - 1)
            for place in range(count)
            if abs(1 - sum(ends)) <= bound + 1e-12
        ]
    )


@cache
def _problem(count: int, bound: float) -> cp.Problem:
    """Scaling the weights until they gain 1 turns the highest ratio into the least variance."""
    scaled = cp.Variable(count, name="scaled")
    means, root = cp.Parameter(count, name="means"), cp.Parameter((count, count), name="root")
    limit = bound * cp.sum(scaled)
    constraints = [means @ scaled == 1, scaled <= limit, scaled >= -limit]
    return cp.Problem(cp.Minimize(cp.sum_squares(root @ scaled)), constraints)


def two_asset_tangency(means: Floats, covariance: Floats) -> float:
    """The first asset's weight, from 0 to 1, at which the Sharpe ratio is highest."""
    free = np.linalg.lstsq(covariance, means)[0]
    shares = [0.0, 1.0, *([float(np.clip(free[0] / free.sum(), 0, 1))] if free.sum() else [])]

    def ratio(share: float) -> float:
        weights = np.array([share, 1 - share])
        return float(weights @ means / max(weights @ covariance @ weights, 1e-24) ** 0.5)

    return max(shares, key=ratio)

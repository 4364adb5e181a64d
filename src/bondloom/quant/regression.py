"""Least squares with errors that allow for unequal variances, and for clusters."""

from dataclasses import dataclass

import numpy as np
from statsmodels.regression.linear_model import OLS

from bondloom.quant.types import Floats, UndefinedError

MIN_CLUSTERS = 5


@dataclass(frozen=True)
class RobustFit:
    """The clustered figures are NaN with under MIN_CLUSTERS clusters."""

    estimates: Floats
    errors: Floats
    p_values: Floats
    clustered_errors: Floats
    clustered_p_values: Floats
    r_squared: float
    adjusted_r_squared: float


def independent_columns(matrix: Floats) -> list[bool]:
    """For each column, whether it adds anything to those before it."""
    basis, kept = np.zeros((len(matrix), 0)), []
    for column in matrix.T:
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        size = np.linalg.norm(rest)
        kept.append(bool(size > 1e-8 * np.linalg.norm(column) + 1e-10))
        if kept[-1]:
            basis = np.column_stack([basis, rest / size])
    return kept


def robust_fit(outcome: Floats, regressors: Floats, clusters: np.ndarray) -> RobustFit:
    """HC1 p-values are normal; clustered ones are Student's, with one degree less than clusters."""
    fit = OLS(outcome, regressors).fit(cov_type="HC1")
    if fit.resid.std() < 1e-10:
        raise UndefinedError("the terms explain the outcome exactly, so there are no errors")
    names, groups = np.unique(clusters, return_inverse=True)
    errors = p_values = np.full(regressors.shape[1], np.nan)
    if len(names) >= MIN_CLUSTERS:
        with np.errstate(invalid="ignore", divide="ignore"):
            clustered = fit.get_robustcov_results("cluster", use_t=True, groups=groups)
            errors, p_values = clustered.bse, clustered.pvalues
    return RobustFit(
        fit.params, fit.bse, fit.pvalues, errors, p_values, fit.rsquared, fit.rsquared_adj
    )


def value_residuals(spreads: Floats, ratings: np.ndarray, years: Floats) -> Floats:
    """The residuals of a cross-section's spreads on a dummy for each rating, and maturity."""
    regressors = np.column_stack([ratings[:, None] == np.unique(ratings), years]).astype(float)
    slopes, _, rank, _ = np.linalg.lstsq(regressors, spreads)
    if len(spreads) <= rank:
        raise UndefinedError("there are no more bonds than terms")
    residuals = spreads - regressors @ slopes
    # A bond alone in its rating is fitted exactly, and must not get a side from rounding error.
    return np.where(np.abs(residuals) < 1e-9 * np.abs(spreads).max(), 0, residuals)

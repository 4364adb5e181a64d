"""Risk-adjusted performance of one series of daily returns against another.

The ratios and their intervals follow Lo (2002), "The Statistics of Sharpe Ratios", as used in
section 5.4 of Egaas and Simonsen (2021), "The Nordic High Yield Green Bond Market". We annualise
every period with one number of days, where they use each period's own, and take sample deviations.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from statsmodels.regression.linear_model import OLS

from bondloom.quant.types import Floats, UndefinedError

# Below this, a daily deviation is rounding error.
_CONSTANT = 1e-12


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Regression:
    alpha: Estimate
    alpha_std_error: float
    alpha_p_value: float
    beta: float
    beta_std_error: float
    beta_p_value: float
    lags: int
    r_squared: float


def critical_value(confidence: float) -> float:
    """The two-sided normal critical value, to the two decimals of the tables: 1.96 at 95%."""
    return round(NormalDist().inv_cdf((1 + confidence) / 2), 2)


def deviation(returns: Floats, name: str) -> float:
    value = float(returns.std(ddof=1))
    if value < _CONSTANT:
        raise UndefinedError(f"{name} does not vary")
    return value


def max_drawdown(returns: Floats) -> float:
    """The largest fall from a peak, the start included, as a positive fraction."""
    levels = np.cumprod(np.r_[1, 1 + returns])
    return float(np.max(1 - levels / np.maximum.accumulate(levels)))


def annual_ratio(gains: Floats, risk: float, days_per_year: int, confidence: float) -> Estimate:
    """Mean gain over daily risk: a Sharpe or information ratio, with Lo's interval for iid days."""
    daily = float(gains.mean()) / risk
    value = daily * days_per_year**0.5
    margin = critical_value(confidence) * (days_per_year * (1 + daily**2 / 2) / len(gains)) ** 0.5
    return Estimate(value, value - margin, value + margin)


def jensen(
    excess: Floats, market_excess: Floats, lags: int | None, days_per_year: int, confidence: float
) -> Regression:
    """Annual alpha, and beta, with Newey-West errors. The default lags are their 1994 rule."""
    deviation(market_excess, "the benchmark's excess return")
    count = len(excess)
    lags = min(int(4 * (count / 100) ** (2 / 9)) if lags is None else lags, count - 1)
    regressors = np.column_stack([np.ones(count), market_excess])
    fit = OLS(excess, regressors).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    deviation(fit.resid, "the regression's residual")
    alpha, error = days_per_year * fit.params[0], days_per_year * fit.bse[0]
    margin = critical_value(confidence) * error
    return Regression(
        alpha=Estimate(alpha, alpha - margin, alpha + margin),
        alpha_std_error=error,
        alpha_p_value=fit.pvalues[0],
        beta=fit.params[1],
        beta_std_error=fit.bse[1],
        beta_p_value=fit.pvalues[1],
        lags=lags,
        r_squared=fit.rsquared,
    )

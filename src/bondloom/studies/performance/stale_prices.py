"""Signs that prices are stale, and figures that survive it.

A price that is carried takes up a day's move on some later day. Daily returns then look calm and
follow each other, so volatility and beta are too low, and the Sharpe ratio and alpha too high. The
sum of the slopes on the benchmark's nearby days is known as Dimson's beta. The papers have neither
that nor the adjusted volatility.
"""

from dataclasses import dataclass
from itertools import groupby
from statistics import NormalDist

import numpy as np
from scipy.stats import rankdata
from statsmodels.tsa.stattools import levinson_durbin

from bondloom.quant.performance import Estimate, critical_value, deviation
from bondloom.quant.types import Floats

# A study has many rows and each has several tests, so a flag needs far more than 5% significance.
_CLEAR_T = 3.5
_SECOND_T = 2.5
_LEAST_AUTOCORRELATION = 0.1
_LEAST_LAGGED_SHARE = 0.05
_LEAST_UNMOVED_DAYS = 10
# A fit takes no more lags than one for this many returns.
_RETURNS_PER_LAG = 10


@dataclass(frozen=True)
class Autocorrelation:
    value: float
    is_clear: bool


@dataclass(frozen=True)
class SummedFit:
    alpha: Estimate
    alpha_std_error: float
    alpha_p_value: float
    beta: float
    beta_std_error: float
    lags: int
    leads: int
    is_lagged: bool
    """Whether a clear part of the beta comes from other days than the return's own."""


def autocorrelation(returns: Floats, name: str) -> Autocorrelation:
    """With the day before.

    A wild spell can fool the usual test, so one of two that allow for such spells must agree.
    """
    moves = (returns - returns.mean()) / deviation(returns, name)
    products = moves[1:] * moves[:-1]
    value = float(products.sum() / (moves @ moves))
    root = len(moves) ** 0.5
    if abs(value) < max(_LEAST_AUTOCORRELATION, _CLEAR_T / root):
        return Autocorrelation(value, is_clear=False)
    # Returns that differ only by rounding error must tie.
    ranks = rankdata(moves.round(6)) - (len(moves) + 1) / 2
    rank_t = root * (ranks[1:] @ ranks[:-1]) / (ranks @ ranks)
    robust_t = products.sum() / np.linalg.norm(products)
    return Autocorrelation(value, bool(max(np.sign(value) * np.r_[rank_t, robust_t]) > _SECOND_T))


def unmoved_days(returns: Floats) -> int:
    """The days in long runs with no return at all, as when a feed stops and its level is kept."""
    runs = (len(list(run)) for is_zero, run in groupby(returns == 0) if is_zero)
    return sum(days for days in runs if days >= _LEAST_UNMOVED_DAYS)


def long_run_deviation(values: Floats, max_lags: int) -> float:
    """The deviation of a sum of many values, over the root of their number.

    It comes from the autoregression that the Bayesian criterion picks. For independent values that
    has no terms, and this is the sample deviation.
    """
    count, plain = len(values), float(values.std(ddof=1))
    most = min(max_lags, count // _RETURNS_PER_LAG)
    if not most or not plain:
        return plain
    _, _, partial, _, slopes = levinson_durbin(values / plain, most)
    unexplained = np.cumprod(np.r_[1, 1 - partial[1:] ** 2])
    order = int(np.argmin(count * np.log(unexplained) + np.arange(most + 1) * np.log(count)))
    return float(plain * unexplained[order] ** 0.5 / (1 - slopes[1 : order + 1, order].sum()))


def summed_fit(
    excess: Floats, market: Floats, max_lags: int, days_per_year: int, confidence: float
) -> SummedFit:
    """On the benchmark's earlier days, for a stale index, and later ones, for a stale benchmark.

    Days outside the period take the benchmark's mean, so that every return is used.
    """
    deviation(market, "the benchmark's excess return")
    count = len(excess)
    most = min(max_lags, count // _RETURNS_PER_LAG)
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(market, most, "mean"), 2 * most + 1)
    same_day = np.column_stack([np.ones(count), market])
    with_lags = _with_useful(excess, same_day, nearby[:, :most][:, ::-1])
    regressors = _with_useful(excess, with_lags, nearby[:, most + 1 :])
    # Each coefficient is a weighted sum of the returns, and its error that sum of the residuals.
    weights = np.einsum("jk,nk->jn", np.linalg.inv(_gram(regressors)), regressors)
    residuals = excess - regressors @ (weights @ excess)
    plain = deviation(residuals, "the regression's residual")
    # Each term uses up one independent return, which is several days if the residuals persist.
    days_per_term = max(1, (long_run_deviation(residuals, max_lags) / plain) ** 2)
    free_days = max(count - len(weights) * days_per_term, count / 2)

    def with_error(row: Floats) -> tuple[float, float]:
        spread = long_run_deviation(row * residuals, max_lags)
        return float(row @ excess), spread * count / free_days**0.5

    alpha, alpha_error = with_error(days_per_year * weights[0])
    beta, beta_error = with_error(weights[1:].sum(axis=0))
    lagged, lagged_error = with_error(weights[2:].sum(axis=0))
    # Even a small share of the beta can carry an alpha that looks clear, if the fit is close.
    is_large = abs(lagged) > _LEAST_LAGGED_SHARE * abs(beta)
    moves_alpha = abs(lagged * market.mean()) * days_per_year > alpha_error
    margin = critical_value(confidence) * alpha_error
    return SummedFit(
        alpha=Estimate(alpha, alpha - margin, alpha + margin),
        alpha_std_error=alpha_error,
        alpha_p_value=2 * NormalDist().cdf(-abs(alpha) / alpha_error),
        beta=beta,
        beta_std_error=beta_error,
        lags=with_lags.shape[1] - 2,
        leads=regressors.shape[1] - with_lags.shape[1],
        is_lagged=abs(lagged) > _CLEAR_T * lagged_error and bool(is_large or moves_alpha),
    )


def _with_useful(outcome: Floats, regressors: Floats, candidates: Floats) -> Floats:
    """The regressors, and as many of the first candidates as Akaike's criterion picks."""
    columns, fewest = np.hstack([regressors, candidates]), regressors.shape[1]
    # The last row has the part of the outcome that each column adds, and then what none explains.
    parts = np.linalg.cholesky(_gram(np.column_stack([columns, outcome])))[-1]
    misfits = np.cumsum(parts[::-1] ** 2)[::-1][fewest:]
    scores = len(outcome) * np.log(misfits) + 2 * np.arange(len(misfits))
    return columns[:, : fewest + int(scores.argmin())]


def _gram(columns: Floats) -> Floats:
    """The columns' products, nudged so that dependent ones can still be solved for.

    For so small a problem, einsum is far quicker on a busy machine than LAPACK's threads.
    """
    products: Floats = np.einsum("nj,nk->jk", columns, columns)
    return products + 1e-12 * np.diag(products.diagonal())

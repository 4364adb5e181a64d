"""The modified Sharpe ratio, and the relative Sharpe ratio loss with its bootstrap interval.

These are the measures of section 4.1 of Lichtenberger, Braga and Semmler, "Green Bonds for the
Transition to a Low-Carbon Economy".

The interval is the symmetric, studentised circular block bootstrap of Ledoit and Wolf (2008). Each
statistic is a smooth function of a few sample moments, so its standard error in each draw comes
from the delta method over that draw's blocks. (The `arch` package scales its studentised interval
by the draws' own deviation, which a ratio's outliers ruin.)
"""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
import numpy.typing as npt

from bondloom.quant.performance import Estimate, deviation
from bondloom.quant.types import Floats, UndefinedError

Moments = npt.NDArray[Any]

_POWERS = np.arange(1, 5)
_COMPLEX_STEP = 1e-30


def modified_value_at_risk(returns: Floats, confidence: float) -> float:
    """The Cornish-Fisher loss for one day, as a positive fraction."""
    scale = deviation(returns, "the return")
    moments = ((returns[:, None] / scale) ** _POWERS).mean(axis=0)
    z = NormalDist().inv_cdf(1 - confidence)
    loss, further_out = (float(_risk(moments, len(returns), at)) for at in (z, z - 1e-6))
    if further_out <= loss:
        raise UndefinedError("the tails are too heavy for the Cornish-Fisher expansion")
    if loss <= 0:
        raise UndefinedError("the modified value at risk is not a loss")
    return loss * scale


def sharpe_loss(
    returns: Floats,
    benchmark: Floats,
    risk_free: Floats,
    *,
    var_confidence: float | None,
    confidence: float,
    draws: int,
    block_days: int | None,
    seed: int,
) -> Estimate:
    """1 less the index's Sharpe ratio over the benchmark's; modified if given `var_confidence`."""
    if (benchmark - risk_free).mean() <= 0:
        raise UndefinedError("the benchmark's Sharpe ratio is not positive")
    z = None
    if var_confidence is not None:
        z = NormalDist().inv_cdf(1 - var_confidence)
        for series in (returns, benchmark):
            modified_value_at_risk(series, var_confidence)

    def columns(series: Floats, name: str) -> Floats:
        scale = deviation(series, name)
        return np.column_stack([(series - risk_free) / scale, (series[:, None] / scale) ** _POWERS])

    def loss(moments: Moments) -> Moments:
        own, other = (
            half[..., 0] / _risk(half[..., 1:], len(returns), z)
            for half in np.split(moments, 2, axis=-1)
        )
        return np.asarray(1 - own / other)

    days = np.hstack([columns(returns, "the return"), columns(benchmark, "the benchmark")])
    block_days = block_days or round(len(days) ** (1 / 3))
    return _studentised_interval(loss, days, block_days, draws, confidence, seed)


def _risk(moments: Moments, count: int, z: float | None) -> Moments:
    """From the first four raw moments: the sample deviation, or the Cornish-Fisher loss at z."""
    mean, m2, m3, m4 = np.moveaxis(moments, -1, 0)
    variance = m2 - mean**2
    sample_deviation = np.sqrt(variance * count / (count - 1))
    if z is None:
        return np.asarray(sample_deviation)
    skew = (m3 - 3 * mean * m2 + 2 * mean**3) / variance**1.5
    kurtosis = (m4 - 4 * mean * m3 + 6 * mean**2 * m2 - 3 * mean**4) / variance**2 - 3
    quantile = (
        z
        + (z**2 - 1) * skew / 6
        + (z**3 - 3 * z) * kurtosis / 24
        - (2 * z**3 - 5 * z) * skew**2 / 36
    )
    return np.asarray(-(mean + quantile * sample_deviation))


def _studentised_interval(
    statistic: Callable[[Moments], Moments],
    days: Floats,
    block_days: int,
    draws: int,
    confidence: float,
    seed: int,
) -> Estimate:
    block_count = len(days) // block_days
    if block_count < 4:
        raise UndefinedError(f"there are under four blocks of {block_days} days to draw from")
    around = (np.arange(len(days))[:, None] + np.arange(block_days)) % len(days)
    blocks = days[around].mean(axis=1)

    def with_error(sample: Floats) -> tuple[Floats, Floats]:
        means = sample.mean(axis=-2)
        nudged = means[..., None, :] + 1j * _COMPLEX_STEP * np.eye(days.shape[1])
        gradient = statistic(nudged).imag / _COMPLEX_STEP
        influence = np.einsum("...bm,...m->...b", sample, gradient)
        return statistic(means), influence.std(axis=-1) / block_count**0.5

    value, error = (float(figure) for figure in with_error(blocks))
    if error < 1e-12:
        return Estimate(value, value, value)
    starts = np.random.default_rng(seed).integers(len(days), size=(draws, block_count))
    with np.errstate(all="ignore"):
        drawn = [with_error(blocks[part]) for part in np.array_split(starts, draws // 250 + 1)]
        t_values = np.concatenate([(values - value) / errors for values, errors in drawn])
    if not np.isfinite(t_values).all():
        raise UndefinedError("the returns do not vary within some bootstrap draws")
    margin = float(np.quantile(np.abs(t_values), confidence)) * error
    return Estimate(value, value - margin, value + margin)

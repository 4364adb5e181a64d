"""Estimators of the covariance of returns, from a row for each period, the latest last."""

from typing import Literal

import numpy as np

from bondloom.quant.types import Floats

Estimator = Literal["sample", "exponential", "ledoit_wolf"]


def covariance(returns: Floats, estimator: Estimator, half_life: float) -> Floats:
    """`half_life` is in periods. Ledoit and Wolf (2004) shrink towards equal variances."""
    if estimator == "ledoit_wolf":
        from sklearn.covariance import ledoit_wolf

        return np.asarray(ledoit_wolf(returns)[0])
    ages = np.arange(len(returns))[::-1]
    weights = 0.5 ** (ages / half_life) if estimator == "exponential" else None
    return np.asarray(np.cov(returns, rowvar=False, aweights=weights))

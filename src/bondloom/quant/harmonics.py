"""Slow swings in returns, as sines and cosines.

This follows appendix A of Lichtenberger, Braga and Semmler (2022). They take out the trend first,
which also takes out part of any long wave. We fit the trend and the waves together.
"""

from typing import NamedTuple

import numpy as np

from bondloom.quant.types import Floats


class Harmonic(NamedTuple):
    period_months: float
    sine: float
    cosine: float


# Their equations 1 and 2.
PUBLISHED = {
    "green": [
        Harmonic(60, 0.029, 0.0273),
        Harmonic(30, 0.004, 0.0217),
        Harmonic(20, -0.0119, -0.007),
        Harmonic(15, -0.0037, -0.0004),
    ],
    "fossil": [Harmonic(30, -0.0361, 0.0113)],
}


def swing(harmonics: list[Harmonic], months: Floats) -> Floats:
    total = np.zeros(len(months))
    for period, sine, cosine in harmonics:
        angles = 2 * np.pi * months / period
        total += sine * np.sin(angles) + cosine * np.cos(angles)
    return total


def fit_harmonics(returns: Floats, most: int) -> list[Harmonic]:
    """The strongest of the FFT's periods, longest first. Month 0 is the first return's.

    A trend leaks into every frequency, so each wave is picked from what the fit so far leaves.
    Two too many are picked, and those that then explain least are dropped.
    """
    count = len(returns)
    allowed = list(range(1, (count + 1) // 2))
    cycles: list[int] = []

    def misfit(chosen: list[int]) -> float:
        return float(np.sum(_fit(returns, chosen)[1] ** 2))

    for _ in range(min(most + 2, len(allowed) - 1)):
        power = np.abs(np.fft.rfft(_fit(returns, cycles)[1]))
        cycles.append(max((cycle for cycle in allowed if cycle not in cycles), key=power.item))
    while cycles:
        fewer = min(([other for other in cycles if other != cycle] for cycle in cycles), key=misfit)
        if len(cycles) <= most and misfit(fewer) - misfit(cycles) > 1e-14 * count:
            break
        cycles = fewer
    cycles.sort()
    pairs = _fit(returns, cycles)[0][2:].reshape(-1, 2)
    return [Harmonic(count / cycle, *pair) for cycle, pair in zip(cycles, pairs, strict=True)]


def _fit(returns: Floats, cycles: list[int]) -> tuple[Floats, Floats]:
    """The coefficients of 1, the trend, and each sine and cosine; and the residuals."""
    time = np.arange(len(returns)) / len(returns)
    waves = [wave(2 * np.pi * cycle * time) for cycle in cycles for wave in (np.sin, np.cos)]
    regressors = np.column_stack([np.ones(len(time)), time, *waves])
    coefficients = np.asarray(np.linalg.lstsq(regressors, returns)[0], dtype=float)
    return coefficients, returns - regressors @ coefficients

"""A Student t or Gaussian copula with Student t margins, fitted to few periods of many series."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy import stats

from bondloom.quant.types import Floats

Family = Literal["student_t", "gaussian"]

_DEGREES = (3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_SMALLEST_EIGENVALUE = 1e-3
# Quantiles at which the copula's draws are mapped to the margins; between them it interpolates.
_PROBABILITIES = stats.norm.cdf(np.linspace(-6, 6, 4001))


@dataclass(frozen=True)
class Copula:
    """`degrees` is infinite for the Gaussian copula."""

    means: Floats
    deviations: Floats
    margin_degrees: float
    correlation: Floats
    degrees: float

    def simulate(self, count: int, rng: np.random.Generator) -> Floats:
        normal = rng.standard_normal((count, len(self.means)))
        draws = normal @ np.linalg.cholesky(self.correlation).T
        if np.isfinite(self.degrees):
            draws /= np.sqrt(rng.chisquare(self.degrees, (count, 1)) / self.degrees)
        margin = _quantiles(self.margin_degrees) * _unit_scale(self.margin_degrees)
        standard = np.interp(draws, _quantiles(self.degrees), margin)
        return np.asarray(self.means + self.deviations * standard)


def is_constant(sample: Floats) -> np.ndarray:
    return np.asarray(np.ptp(sample, axis=0) < 1e-10)


def fit_copula(sample: Floats, family: Family, shrinkage: float | None = None) -> Copula:
    """Each margin has its series' mean and deviation; they share the likeliest tail weight.

    The correlation comes from Kendall's tau, and is shrunk towards its own mean. By default that
    is by series / (series + periods), so it matters only while periods are few. A constant series
    is independent of the others.
    """
    periods, count = sample.shape
    varies = ~is_constant(sample)
    means, deviations = sample.mean(axis=0), np.where(varies, sample.std(axis=0, ddof=1), 0)
    standard = (sample - means)[:, varies] / deviations[varies]
    margin_degrees = max(
        _DEGREES, key=lambda each: stats.t.logpdf(standard, each, scale=_unit_scale(each)).sum()
    )
    correlation, degrees = np.eye(count), np.inf
    if varies.sum() > 1:
        share = count / (count + periods) if shrinkage is None else shrinkage
        fitted = _shrunk_rank_correlation(standard, share)
        correlation[np.ix_(varies, varies)] = fitted
        if family == "student_t":
            ranks = stats.rankdata(standard, axis=0) / (periods + 1)
            degrees = max(_DEGREES, key=lambda each: _log_likelihood(ranks, fitted, each))
    return Copula(means, deviations, margin_degrees, correlation, degrees)


def _unit_scale(degrees: float) -> float:
    """It gives a Student t a deviation of 1."""
    return float(np.sqrt((degrees - 2) / degrees))


@cache
def _quantiles(degrees: float) -> Floats:
    return np.asarray(stats.t.ppf(_PROBABILITIES, degrees))


def _shrunk_rank_correlation(sample: Floats, shrinkage: float) -> Floats:
    earlier, later = np.triu_indices(len(sample), 1)
    signs = np.sign(sample[later] - sample[earlier])
    concordance = signs.T @ signs
    tau = concordance / np.sqrt(np.outer(np.diag(concordance), np.diag(concordance)))
    correlation = np.sin(np.pi / 2 * tau)
    is_pair = ~np.eye(len(tau), dtype=bool)
    correlation[is_pair] += shrinkage * (correlation[is_pair].mean() - correlation[is_pair])
    values, vectors = np.linalg.eigh(correlation)
    definite = (vectors * values.clip(_SMALLEST_EIGENVALUE)) @ vectors.T
    return np.asarray(definite / np.sqrt(np.outer(np.diag(definite), np.diag(definite))))


def _log_likelihood(ranks: Floats, correlation: Floats, degrees: float) -> float:
    scores = stats.t.ppf(ranks, degrees)
    joint = stats.multivariate_t(shape=correlation, df=degrees).logpdf(scores)
    return float(np.sum(joint) - stats.t.logpdf(scores, degrees).sum())

"""Hierarchical risk parity under expected shortfall, with its three uses of data kept apart.

The method is Lopez de Prado's (2016). Letting each use take financial or carbon data is our reading
of a summary of BIS Working Paper 1362; we have not seen the paper itself.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import numpy as np
from scipy.cluster import hierarchy
from scipy.optimize import brentq
from scipy.spatial.distance import squareform

from bondloom.quant.copula import is_constant
from bondloom.quant.types import Floats


def expected_shortfall(outcomes: Floats, confidence: float) -> Floats:
    """Each column's mean loss in its worst share of rows, of which the last counts in part."""
    size = (1 - confidence) * len(outcomes)
    count = ceil(size)
    in_tail = np.clip(size - np.arange(count), 0, 1)
    return np.asarray(-in_tail @ np.partition(outcomes, count - 1, axis=0)[:count] / size)


@dataclass(frozen=True)
class Scenarios:
    """A row for each scenario. Inverse weights need a positive risk, so none is under `floor`."""

    outcomes: Floats
    confidence: float
    floor: float

    @cached_property
    def risks(self) -> Floats:
        """Of each series."""
        return np.maximum(expected_shortfall(self.outcomes, self.confidence), self.floor)

    def risk_of(self, holdings: Floats) -> float:
        return max(float(expected_shortfall(self.outcomes @ holdings, self.confidence)), self.floor)

    def leaf_order(self, linkage: str) -> list[int]:
        """The series in the order that puts like ones together. A constant one is like no other."""
        varies = ~is_constant(self.outcomes)
        correlation = np.eye(len(varies))
        if varies.sum() > 1:
            correlation[np.ix_(varies, varies)] = np.corrcoef(self.outcomes[:, varies].T)
        distances = squareform(np.sqrt(((1 - correlation) / 2).clip(0, 1)), checks=False)
        tree = hierarchy.optimal_leaf_ordering(hierarchy.linkage(distances, linkage), distances)
        return list(hierarchy.leaves_list(tree))


def risk_parity(order: list[int], inside: Scenarios, between: Scenarios) -> Floats:
    """Halves the order again and again, giving the riskier half the smaller share.

    A half's risk is that of its series under `between`, held at their inverse risks under `inside`.
    """
    inverse, weights = 1 / inside.risks, np.ones(len(order))

    def risk_of(members: list[int]) -> float:
        holdings = np.zeros(len(order))
        holdings[members] = inverse[members] / inverse[members].sum()
        return between.risk_of(holdings)

    def split(members: list[int]) -> None:
        if len(members) > 1:
            left, right = members[: len(members) // 2], members[len(members) // 2 :]
            left_risk, right_risk = risk_of(left), risk_of(right)
            weights[left] *= right_risk / (left_risk + right_risk)
            weights[right] *= left_risk / (left_risk + right_risk)
            split(left)
            split(right)

    split(order)
    return weights


def bounded(weights: Floats, lower: Floats, upper: Floats) -> Floats:
    """Positive weights within bounds. Those that are at no bound keep their proportions."""

    def excess(scale: float) -> float:
        return float(np.clip(scale * weights, lower, upper).sum() - 1)

    most = float((upper / weights).max())
    # Bounds that sum to 1 leave no choice, and rounding could leave no root.
    if excess(0) > -1e-12:
        return lower
    if excess(most) < 1e-12:
        return upper
    scale: float = brentq(excess, 0, most, xtol=1e-15, maxiter=500)
    return np.asarray(np.clip(scale * weights, lower, upper))

"""An investor who plans a few months ahead, acts on the first, and plans again.

This is section 3 and appendix B of Lichtenberger, Braga and Semmler (2022). They give the
adjustment cost no form. Ours is a share of wealth, so that under log utility no plan depends on
how much wealth there is.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isclose
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from bondloom.quant.types import Floats, UndefinedError

MONTH = 1 / 12
_FLAT = 1e-8


class Outlook(NamedTuple):
    """For each month ahead: the two yearly returns before innovation, and the shocks to them."""

    green: Floats
    fossil: Floats
    green_shock: Floats
    fossil_shock: Floats


class Step(NamedTuple):
    wealth: float
    green_share: float
    consumption_share: float
    innovation_share: float
    green_return: float
    fossil_return: float


@dataclass(frozen=True)
class Investor:
    """A plan is the months' green shares, then their log consumption, then their log innovation."""

    horizon: int
    discount_rate: float
    consumption_weight: float
    externality: float
    green_innovation: float
    logistic_ceiling: float
    logistic_slope: float
    adjustment_cost: float
    green_bounds: list[float]
    consumption_bounds: list[float]
    innovation_bounds: list[float]
    values_final_wealth: bool

    def follow(self, outlooks: Iterator[Outlook]) -> Iterator[Step]:
        """From wealth 1. The first green share is taken up at no cost."""
        wealth, share, plan = 1.0, None, (self._bounds.lb + self._bounds.ub) / 2
        for outlook in outlooks:
            plan = self._best_plan(outlook, share, plan)
            shares, consumption, innovation = self._controls(plan)
            green, fossil, _ = self._returns(outlook, innovation)
            yield Step(wealth, shares[0], consumption[0], innovation[0], green[0], fossil[0])
            wealth *= self._growth(plan, outlook, share)[0][0]
            share = shares[0]
            if wealth <= 0:
                raise UndefinedError("the wealth is lost")

    def binding_bounds(self, step: Step) -> list[str]:
        """Each bound at which the step sits, as its setting and then `lower` or `upper`."""
        return [
            f"{name}_bounds {end}"
            for name in ("green", "consumption", "innovation")
            for end, bound in zip(("lower", "upper"), getattr(self, f"{name}_bounds"), strict=True)
            if isclose(getattr(step, f"{name}_share"), bound, rel_tol=1e-6, abs_tol=1e-9)
        ]

    @cached_property
    def _bounds(self) -> Bounds:
        ends = [self.green_bounds, np.log(self.consumption_bounds), np.log(self.innovation_bounds)]
        return Bounds(*np.repeat(np.array(ends, dtype=float), self.horizon, axis=0).T)

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """What a month's log spending is worth, and its log growth, which lifts later months."""
        factor = np.exp(-self.discount_rate * MONTH)
        discounts = factor ** np.arange(self.horizon)
        final = factor**self.horizon / (1 - factor) if self.values_final_wealth else 0
        return discounts, discounts.sum() - discounts.cumsum() + final

    def _controls(self, plan: Floats) -> tuple[Floats, Floats, Floats]:
        shares, consumption, innovation = plan.reshape(3, -1)
        return shares, np.exp(consumption), np.exp(innovation)

    def _returns(self, outlook: Outlook, innovation: Floats) -> tuple[Floats, Floats, Floats]:
        """Equations 7 and 8, and how fast the externality grows with innovation."""
        logistic = 1 / (1 + np.exp(-self.logistic_slope * innovation))
        effect = self.externality * self.logistic_ceiling * logistic
        return (
            (1 + self.green_innovation * effect) * outlook.green,
            (1 - (1 - self.green_innovation) * effect) * outlook.fossil,
            self.logistic_slope * effect * (1 - logistic),
        )

    def _growth(
        self, plan: Floats, outlook: Outlook, share: float | None
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Wealth's growth, its slopes in the green share and innovation, and the share's moves."""
        shares, consumption, innovation = self._controls(plan)
        green, fossil, steepness = self._returns(outlook, innovation)
        in_green, in_fossil = shares + outlook.green_shock, 1 - shares + outlook.fossil_shock
        moves = shares - np.concatenate(([shares[0] if share is None else share], shares[:-1]))
        gain = in_green * green + in_fossil * fossil - consumption - innovation
        spillover = (
            self.green_innovation * in_green * outlook.green
            - (1 - self.green_innovation) * in_fossil * outlook.fossil
        )
        growth = 1 + MONTH * gain - self.adjustment_cost / 2 * moves**2
        return growth, MONTH * (green - fossil), MONTH * (steepness * spillover - 1), moves

    def _loss(self, plan: Floats, outlook: Outlook, share: float | None) -> tuple[float, Floats]:
        """Minus the plan's utility, and its gradient."""
        (discounts, later), weight = self._weights, self.consumption_weight
        _, consumption, innovation = self._controls(plan)
        growth, by_share, by_innovation, moves = self._growth(plan, outlook, share)
        growth = np.maximum(growth, 1e-9)
        worth = later / growth
        by_move = self.adjustment_cost * moves * worth
        in_shares = worth * by_share - by_move
        in_shares[:-1] += by_move[1:]
        in_consumption = discounts * weight - worth * MONTH * consumption
        in_innovation = discounts * (1 - weight) + worth * by_innovation * innovation
        spending = weight * np.log(consumption) + (1 - weight) * np.log(innovation)
        utility = discounts @ spending + later @ np.log(growth)
        return -float(utility), -np.concatenate([in_shares, in_consumption, in_innovation])

    def _best_plan(self, outlook: Outlook, share: float | None, guess: Floats) -> Floats:
        bounds, options = self._bounds, {"ftol": 0, "gtol": _FLAT}

        def steepness(plan: Floats) -> float:
            slopes = self._loss(plan, outlook, share)[1]
            return float(np.abs((plan - slopes).clip(bounds.lb, bounds.ub) - plan).max())

        # While the bounds bind, last month's plan is still the best.
        if steepness(guess) <= _FLAT:
            return guess
        found = minimize(
            self._loss, guess, (outlook, share), "L-BFGS-B", True, bounds=bounds, options=options
        )
        if steepness(found.x) > 1e-4:
            raise UndefinedError("the controller found no best plan")
        return np.asarray(found.x)

"""From the weights that a portfolio wants to those that it can have, week by week.

Hop (2019) resets every weight each week. Here a bond that cannot be traded keeps its holding, so
each week depends on the last. Weights are arrays by week, leg and bond.
"""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from bondloom.quant.types import Floats

_DUST = 1e-12


@dataclass(frozen=True)
class Market:
    """By week and bond. A week's return comes before its trades."""

    risk_free: Floats
    excess: Floats
    can_trade: npt.NDArray[np.bool_]
    has_defaulted: npt.NDArray[np.bool_]


def factor_weights(market: Market, cohorts: Floats, weeks: int, is_long_short: bool) -> Floats:
    """`cohorts` has each week's rank weights. One with an empty leg is not formed."""
    legs = np.stack([cohorts.clip(min=0), cohorts.clip(max=0) * is_long_short], axis=1)
    highest, lowest = cohorts.max(axis=1, initial=0), cohorts.min(axis=1, initial=0)
    is_formed = (highest > 0) & ((lowest < 0) | (not is_long_short))
    so_far = np.cumsum(legs * is_formed[:, None, None], axis=0)
    wanted = so_far.copy()
    wanted[weeks:] -= so_far[:-weeks]
    return held_weights(market, wanted, fills_legs=True)


def held_weights(market: Market, wanted: Floats, fills_legs: bool) -> Floats:
    """A bond that cannot be traded drifts, and a defaulted one is sold as soon as it can be.

    The others get what is wanted. With `fills_legs`, they share what is left of a leg of size 1,
    in those proportions.
    """
    wanted = wanted * (market.can_trade & ~market.has_defaulted)[:, None]
    if fills_legs:
        sizes = np.abs(wanted).sum(axis=2, keepdims=True)
        wanted /= np.where(sizes > 0, sizes, 1)
    kept = (1 + market.risk_free[:, None] + market.excess).clip(min=0) * ~market.can_trade
    held = np.zeros_like(wanted)
    for week in range(1, len(held)):
        capital = 1 + market.risk_free[week] + (held[week - 1] @ market.excess[week]).sum()
        # A portfolio that has lost everything starts again with the capital that it had.
        stuck = held[week - 1] * kept[week] / (capital if capital > _DUST else 1)
        room = 1 - np.abs(stuck).sum(axis=1, keepdims=True) * fills_legs
        held[week] = stuck + wanted[week] * np.where(room > _DUST, room, 0)
    return held

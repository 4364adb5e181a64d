"""What a fund can hold, and the exact score and limits of any holdings. No solver is used here.

docs/method/tracking.md states the objective. Faces are in each bond's currency, money is in the
index's, and a weight is a share of the fund's value at mid before any trade.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bondloom.quant.types import Floats

Places = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A weight's gap from the index is squared at these gaps, with straight lines between them.
_GAPS = 0.00125 * 2.0 ** np.arange(11)
CORNERS = np.r_[-_GAPS[::-1], 0, _GAPS]
# The objective's basis points for a fund that holds no bonds at all.
UNINVESTED_BP = 1000
MOST_CASH = 0.01
# Coarse lots may leave more cash. Unless that costs this much on top, a fund of few bonds would
# sell some just to be less concentrated.
IDLE_BP = 4000
# With no trades, cash may be this many times its limit, since earlier trades' cost shrank the fund.
_CASH_LEEWAY = 1.05
# A solver cannot count finer steps than this share of the fund.
_FINEST_STEP = 1e-5
# What a sum of floats can be out by.
DUST = 1e-12


@dataclass(frozen=True)
class Bonds:
    """Each array has a place for each bond that is in the index or the fund, and can be traded."""

    held: Floats
    outstanding: Floats
    index_weight: Floats
    # What a face of 1 costs with accrued interest, in the index's currency.
    bid: Floats
    mid: Floats
    ask: Floats
    # Numbered from 0.
    issuer: Places
    carbon: Floats
    index_carbon: float
    # A row for each risk: the objective's basis points for a weight of 1 in the bond.
    risks: Floats
    # Its basis points for the square of the bond's own gap from the index.
    own_risk: Floats


@dataclass(frozen=True)
class Limits:
    """Named as the study's keys are. None is no limit."""

    max_bonds: int | None = None
    max_turnover_pct: float | None = None
    carbon_cut_pct: float | None = None
    lot_size: float | None = None


@dataclass(frozen=True)
class Problem:
    bonds: Bonds
    cash: float
    limits: Limits
    issuer_risk_bp: float
    cost_weight: float
    # The most cash that may be left, if that is not the usual.
    cash_allowed: float | None = None

    @cached_property
    def held_value(self) -> float:
        return float(self.bonds.held @ self.bonds.mid)

    @cached_property
    def value(self) -> float:
        return self.held_value + self.cash

    @cached_property
    def step(self) -> Floats:
        """Each bond's lot, or 10, 100, ... of them where one is too fine."""
        finest = _FINEST_STEP * self.value / self.bonds.mid
        lot = self.limits.lot_size
        return lot * 10 ** np.ceil(np.log10(finest / lot)).clip(0) if lot else finest

    @cached_property
    def most_steps(self) -> Floats:
        most = np.minimum(self.bonds.outstanding, self.value / self.bonds.mid)
        return np.where(self.bonds.index_weight > 0, np.floor(most / self.step + 1e-9), 0)

    @cached_property
    def is_odd(self) -> Flags:
        """Whether a holding may be left alone, though no trade could end on it."""
        held, steps = self.bonds.held, np.round(self.bonds.held / self.step)
        is_whole = (steps * self.step == held) & (steps <= self.most_steps)
        return np.asarray(~is_whole & (self.bonds.index_weight > 0))

    @cached_property
    def dearest_step(self) -> float:
        return float((self.step * self.bonds.ask)[self.most_steps > 0].max(initial=0))

    @cached_property
    def most_cash(self) -> float:
        usual = min(max(MOST_CASH * self.value, self.dearest_step), self.value / 2)
        return usual if self.cash_allowed is None else self.cash_allowed

    @cached_property
    def carbon_limit(self) -> float | None:
        cut = self.limits.carbon_cut_pct
        return None if cut is None else (1 - cut / 100) * self.bonds.index_carbon

    @cached_property
    def issuer_weights(self) -> Floats:
        """The index's."""
        return np.asarray(np.bincount(self.bonds.issuer, self.bonds.index_weight), float)

    @cached_property
    def risk_gaps(self) -> Floats:
        """Each bond's risks less the index's. Cash is then no way to bring a risk nearer."""
        return self.bonds.risks - (self.bonds.risks @ self.bonds.index_weight)[:, None]

    def weights(self, faces: Floats) -> Floats:
        return faces * self.bonds.mid / self.value

    def payments(self, faces: Floats) -> Floats:
        """What each trade takes from cash."""
        traded = faces - self.bonds.held
        return traded * np.where(traded > 0, self.bonds.ask, self.bonds.bid)

    def costs(self, faces: Floats) -> Floats:
        traded, bonds = faces - self.bonds.held, self.bonds
        return np.abs(traded) * np.where(traded > 0, bonds.ask - bonds.mid, bonds.mid - bonds.bid)

    def cash_left(self, faces: Floats) -> float:
        return self.cash - float(self.payments(faces).sum())

    def turnover(self, faces: Floats) -> float:
        """Sales, or purchases if cash is being raised, as a share of the bonds held before."""
        traded = (faces - self.bonds.held) * self.bonds.mid
        counted = (traded if self.cash < 0 else -traded).clip(0).sum()
        return float(counted / self.held_value) if self.held_value else 0.0

    def carbon(self, faces: Floats) -> float:
        """The bonds' own mean, which cash does not lower."""
        weights = self.weights(faces)
        return float(weights @ self.bonds.carbon / weights.sum()) if weights.any() else np.nan

    def objective(self, faces: Floats) -> float:
        weights, bonds = self.weights(faces), self.bonds
        gaps = np.bincount(bonds.issuer, weights) - self.issuer_weights
        return float(
            np.abs(self.risk_gaps @ weights).sum()
            + self.issuer_risk_bp * squared(gaps).sum()
            + bonds.own_risk @ squared(weights - bonds.index_weight)
            + UNINVESTED_BP * (1 - weights.sum())
            + IDLE_BP * max(self.cash_left(faces) / self.value - MOST_CASH, 0)
            + self.cost_weight * 1e4 * self.costs(faces).sum() / self.value
        )

    def is_allowed(self, faces: Floats) -> bool:
        limits, dust, steps = self.limits, DUST * self.value, np.round(faces / self.step)
        is_whole = (steps * self.step == faces) & (steps >= 0) & (steps <= self.most_steps)
        turnover, carbon = limits.max_turnover_pct, self.carbon_limit
        most_cash = self.most_cash * (_CASH_LEEWAY if (faces == self.bonds.held).all() else 1)
        return bool(
            (is_whole | (self.is_odd & (faces == self.bonds.held))).all()
            and -dust <= self.cash_left(faces) <= most_cash + dust
            and (limits.max_bonds is None or np.count_nonzero(faces) <= limits.max_bonds)
            and (turnover is None or self.turnover(faces) <= turnover / 100 + DUST)
            and (carbon is None or self.carbon(faces) <= carbon * (1 + 20 * DUST))
        )


def squared(gaps: Floats) -> Floats:
    return np.asarray(np.interp(gaps, CORNERS, CORNERS**2))

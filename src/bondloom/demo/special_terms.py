"""Gives plain synthetic bonds the terms of real ones: sinking funds, switches, overnight rates.

A bond keeps its prices, so one that is made to run on past its maturity is priced to a call then.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
import pandas as pd

from bondloom.demo.economy import Economy, wander
from bondloom.demo.issuance import Bond

PRICE_INDEX = "SYNTHETIC_CPI"
INFLATION_PCT = 2.0


def _months(count: int) -> pd.DateOffset:
    return pd.DateOffset(months=count)


class SpecialTerms:
    """`add` gives a bond the next kind that suits it, and says which in its name."""

    def __init__(self, last_day: pd.Timestamp, with_linkers: bool) -> None:
        self._last_day = last_day
        self._rows: dict[str, list[Bond]] = defaultdict(list)
        fixed = [
            *(self.sinking_fund, self.perpetual, self.fixed_to_floating, self.continuous_call),
            *(self.payment_in_kind, self.odd_last_period, self.listed_dates, self.announced_call),
            *(self.repaid_above_par, self.italian_conventions),
            *[self.inflation_linked] * with_linkers,
        ]
        floating = [self.compounded_overnight, self.averaged_overnight, self.capped_floater]
        self._turns: dict[str, Iterator[Callable[[Bond], Bond]]] = {
            "fixed": cycle(fixed),
            "floating": cycle(floating),
        }

    def add(self, bond: Bond) -> None:
        kind = next(self._turns[bond["coupon_type"]])
        bond |= kind(bond) | {"name": f"Synthetic: {kind.__name__.replace('_', ' ')}"}

    def joined_to(self, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        """Those tables with the new rows. An event that a bond has already is left to stand."""
        eventful = set(tables["events"]["bond_id"] if "events" in tables else ())
        joined = dict(tables)
        for name, rows in self._rows.items():
            if kept := [r for r in rows if name != "events" or r["bond_id"] not in eventful]:
                joined[name] = pd.concat([tables.get(name), pd.DataFrame(kept)], ignore_index=True)
        return joined

    def sinking_fund(self, bond: Bond) -> Bond:
        for months in (30, 24, 18, 12, 6):
            day = bond["maturity_date"] - _months(months)
            self._add("sinking_fund", bond, payment_date=day, fraction=0.15)
        return {}

    def perpetual(self, bond: Bond) -> Bond:
        self._add("calls", bond, call_date=bond["maturity_date"], price=100.0)
        return {"maturity_date": None, "seniority": "subordinated"}

    def fixed_to_floating(self, bond: Bond) -> Bond:
        self._add("calls", bond, call_date=bond["maturity_date"], price=100.0)
        return {
            "float_from_date": bond["maturity_date"] - _months(24),
            "maturity_date": bond["maturity_date"] + _months(60),
            "float_frequency": 4,
            "float_day_count": "ACT/360",
            "business_day_convention": "modified_following",
            "reference_rate": f"{bond['currency']}_3M",
            "margin_pct": round(bond["spread_pct"], 2),
            "seniority": "subordinated",
        }

    def continuous_call(self, bond: Bond) -> Bond:
        day = bond["maturity_date"] - _months(30)
        self._add("calls", bond, call_date=day, price=103.0, is_continuous=True)
        return {}

    def payment_in_kind(self, bond: Bond) -> Bond:
        return {"payment_in_kind_until": bond["maturity_date"] - _months(12)}

    def odd_last_period(self, bond: Bond) -> Bond:
        return {"last_coupon_date": bond["maturity_date"] - pd.Timedelta(days=100)}

    def listed_dates(self, bond: Bond) -> Bond:
        """Each is the Monday on or before the usual date."""
        day, step = bond["maturity_date"], 12 // bond["frequency"]
        usual = (day - _months(months) for months in range(step, 12 * 30, step))
        for listed in (day, *(each - pd.Timedelta(days=each.weekday()) for each in usual)):
            if listed > bond["issue_date"]:
                self._add("coupon_dates", bond, coupon_date=listed)
        return {}

    def announced_call(self, bond: Bond) -> Bond:
        day = min(self._last_day + _months(6), bond["maturity_date"] - pd.Timedelta(days=3))
        known = {"announced_date": day - _months(7), "event_type": "call", "price": 100.0}
        self._add("events", bond, event_date=day, **known)
        return {}

    def repaid_above_par(self, bond: Bond) -> Bond:
        return {"redemption_price": 100.5}

    def italian_conventions(self, bond: Bond) -> Bond:
        return {"conventions": "italy_government", "calendar": "weekdays"}

    def inflation_linked(self, bond: Bond) -> Bond:
        return {"inflation_index": PRICE_INDEX, "deflation_floor": True}

    def compounded_overnight(self, bond: Bond) -> Bond:
        terms = {"rate_method": "compounded", "observation_shift": True, "rate_decimals": 5}
        return terms | {"reference_rate": f"{bond['currency']}_ON", "fixing_lag_days": 5}

    def averaged_overnight(self, bond: Bond) -> Bond:
        terms = {"rate_method": "averaged", "lockout_days": 2}
        return terms | {"reference_rate": f"{bond['currency']}_ON", "fixing_lag_days": 1}

    def capped_floater(self, bond: Bond) -> Bond:
        return {"coupon_floor_pct": 0.5, "coupon_cap_pct": bond["margin_pct"] + 2}

    def _add(self, table: str, bond: Bond, **cells: object) -> None:
        self._rows[table].append({"bond_id": bond["bond_id"], **cells})


def overnight_rates(term_rates: pd.DataFrame) -> pd.DataFrame:
    """A little under the three-month rates. They name no currency, so they imply no forward."""
    rows = term_rates[["rate_date"]].assign(rate_name=term_rates["currency"] + "_ON")
    return rows.assign(rate_pct=(term_rates["rate_pct"] - 0.1).round(3))


def inflation_table(
    rng: np.random.Generator, economy: Economy, last_day: pd.Timestamp
) -> pd.DataFrame:
    """Each month that has been published by the last day."""
    months = pd.date_range(economy.short.index[0] - _months(5), last_day - _months(1), freq="MS")
    trend = INFLATION_PCT / 1200 * np.arange(len(months))
    values = 100 * np.exp(trend + wander(rng, len(months), 0.002, 12))
    return pd.DataFrame({"index_name": PRICE_INDEX, "month": months, "value": values.round(1)})

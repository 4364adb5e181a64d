"""What happens to each synthetic bond: its prices, events, taps and ratings."""

from collections import defaultdict

import numpy as np
import pandas as pd

from bondloom.demo.economy import SECTORS, SELL_OFF, Economy, on, wander
from bondloom.demo.issuance import Bond
from bondloom.quant.types import Floats

_MOODYS = {"A-": "A3", "BBB": "Baa2", "BB": "Ba2", "BB-": "Ba3", "B+": "B1", "B": "B2", "B-": "B3"}
_RECOVERY = 38.0


def _quotes(
    bond: Bond, days: pd.DatetimeIndex, mid: Floats, half_spread: Floats | float
) -> pd.DataFrame:
    quotes = {"bid": mid * (1 - half_spread), "ask": mid * (1 + half_spread)}
    rounded = {side: prices.round(3) for side, prices in quotes.items()}
    return pd.DataFrame({"price_date": days, "bond_id": bond["bond_id"], **rounded})


class Histories:
    """Collects the rows of the tables that follow bonds through time."""

    def __init__(
        self, rng: np.random.Generator, economy: Economy, days: pd.DatetimeIndex, green_noise: float
    ) -> None:
        self._rng, self._economy, self._days = rng, economy, days
        self._green_noise = green_noise
        self._rows: dict[str, list[Bond]] = defaultdict(list)
        self._prices: list[pd.DataFrame] = []

    def tables(self) -> dict[str, pd.DataFrame]:
        prices = pd.concat(self._prices).sort_values(["price_date", "bond_id"], ignore_index=True)
        return {"prices": prices} | {name: pd.DataFrame(rows) for name, rows in self._rows.items()}

    def add(self, bond: Bond) -> None:
        last_trade = bond["maturity_date"] - pd.Timedelta(days=7)
        days = self._days[(self._days >= bond["issue_date"]) & (self._days < last_trade)]
        if days.empty:
            return
        mid = self._fair_prices(bond, days)
        half_spread = np.full(len(days), 0.0003)
        is_quoted = np.ones(len(days), dtype=bool)
        if bond["sector"] in SECTORS:
            stress = on(self._economy.stress, days)
            half_spread = self._rng.uniform(0.002, 0.005) * (1 + 4 * stress)
            is_quoted = self._rng.random(len(days)) > 0.02
            self._rate(bond)
            self._add_options(bond)
            self._add_event(bond, days, mid, is_quoted)
        elif bond["coupon_type"] == "fixed":
            tap = bond["issue_date"] + pd.DateOffset(months=6)
            self._add("amounts", bond, effective_date=tap, amount_outstanding=45e9)
        self._prices.append(_quotes(bond, days, mid, half_spread)[is_quoted])

    def add_at_spreads(self, bond: Bond, rating: str, spread: Floats, half_spread: float) -> None:
        """A bond to which nothing happens. It is priced on every day, at that day's spread."""
        self._add("ratings", bond, rating_date=bond["issue_date"], agency="sp", rating=rating)
        mid = self._prices_at(bond, self._days, spread)
        self._prices.append(_quotes(bond, self._days, mid, half_spread))

    def _add(self, table: str, bond: Bond, **cells: object) -> None:
        self._rows[table].append({"bond_id": bond["bond_id"], **cells})

    def _fair_prices(self, bond: Bond, days: pd.DatetimeIndex) -> Floats:
        spread = np.full(len(days), float(bond["spread_pct"]))
        if bond["sector"] in SECTORS:
            noise = self._green_noise if bond["label"] == "green" else 1
            own = wander(self._rng, len(days), 0.012 * noise, 20)
            cycle = on(self._economy.log_spread[bond["sector"]], days)
            spread = bond["spread_pct"] * np.exp(cycle + own) + bond["greenium_pct"]
        return self._prices_at(bond, days, spread)

    def _prices_at(self, bond: Bond, days: pd.DatetimeIndex, spread: Floats) -> Floats:
        """Par, plus an annuity of the coupon's excess over the yield that the market asks."""
        economy, currency = self._economy, bond["currency"]
        years = (bond["maturity_date"] - days).days.to_numpy() / 365.25
        if bond["coupon_type"] == "floating":
            base = on(economy.short[currency], days)
            floor = bond["floor_pct"]
            coupon = bond["margin_pct"] + (base if floor is None else np.maximum(base, floor))
        else:
            base = economy.zero_pct(currency, days, years)
            coupon = bond.get("coupon_pct", 0.0)
        asked = np.where(np.abs(base + spread) < 1e-6, 1e-6, base + spread)
        per_period = asked / 100 / bond["frequency"]
        annuity = (1 - (1 + per_period) ** (-years * bond["frequency"])) / (asked / 100)
        return np.asarray(100 + (coupon - asked) * annuity)

    def _rate(self, bond: Bond) -> None:
        """Agencies rate a third of the bonds, and downgrade the hardest hit after the sell-off."""
        if self._rng.random() > 1 / 3:
            return
        scale = list(_MOODYS)
        notch = int(self._rng.integers(2, 6) if bond["grade"] == "high_yield" else 1)
        entries = [(bond["issue_date"], notch)]
        cut_date = SELL_OFF + pd.Timedelta(days=int(self._rng.integers(10, 90)))
        if SECTORS[bond["sector"]] > 1 and cut_date > bond["issue_date"]:
            entries.append((cut_date, notch + 1))
        for day, place in entries:
            self._add("ratings", bond, rating_date=day, agency="sp", rating=scale[place])
            second = _MOODYS[scale[place - int(self._rng.integers(2))]]
            self._add("ratings", bond, rating_date=day, agency="moodys", rating=second)

    def _add_options(self, bond: Bond) -> None:
        """Half of the high yield bonds can be called in their last two years, at falling prices."""
        if bond["grade"] == "high_yield" and self._rng.random() < 0.5:
            for months, price in ((24, 102.0), (12, 101.0)):
                day = bond["maturity_date"] - pd.DateOffset(months=months)
                self._add("calls", bond, call_date=day, price=price)

    def _add_event(
        self, bond: Bond, days: pd.DatetimeIndex, mid: Floats, is_quoted: np.ndarray
    ) -> None:
        """Gives some bonds a default, call, paydown or tap, and changes their prices to suit."""
        if len(days) < 120:
            return
        draw, at = self._rng.random(), int(self._rng.integers(60, len(days) - 20))
        day = days[at]
        if draw < 0.15 and SECTORS[bond["sector"]] > 1 and day > SELL_OFF:
            self._add("events", bond, event_date=day, event_type="default")
            slide = np.clip((np.arange(len(days)) - at + 30) / 30, 0, 1)
            mid += slide * (_RECOVERY - mid)
            is_quoted[at] = True
            is_quoted[at + 60 :] = False
        elif 0.15 <= draw < 0.3 and mid[at] > 99:
            price = round(max(mid[at], 100.0), 1)
            self._add("events", bond, event_date=day, event_type="call", price=price)
            is_quoted[at - 1 :] = False
        elif 0.3 <= draw < 0.36:
            self._add(
                "events", bond, event_date=day, event_type="paydown", price=100.0, fraction=0.25
            )
        elif 0.36 <= draw < 0.46:
            amount = 1.5 * bond["amount_issued"]
            self._add("amounts", bond, effective_date=day, amount_outstanding=amount)

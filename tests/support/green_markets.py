"""Synthetic markets with real data's flaws and a known greenium.

Each is priced on days of its own, so one workspace holds them all, and `as_of` picks one.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from support import planted
from support.workspaces import bond

SELL_OFFS = {"stale": "2021-03-26", "carried": "2021-06-25", "thin": "2021-10-01"}
ONE_DAY = {"currencies": "2022-01-14", "issued": "2022-03-15", "neighbours": "2022-06-15"}
LATER = "2022-12-15"
TRUE_PCT = -0.2


def clean_prices(coupon, year, days, yields_pct):
    """Of an annual bond on 30E/360 that is due on 15 June."""
    dates = pd.DatetimeIndex([f"{each}-06-15" for each in range(2021, year + 1)])
    times = planted.years_30e(dates[:1], dates)[:, None] - planted.years_30e(dates[:1], days)
    discounts = np.where(times > 0, (1 + np.asarray(yields_pct) / 100) ** -times, 0)
    return coupon * discounts.sum(axis=0) + 100 * discounts[-1] - planted.accrued(coupon, days)


class Markets:
    def __init__(self):
        self.rng, self.rows = np.random.default_rng(1), defaultdict(list)
        for flaw, last_day in SELL_OFFS.items():
            self.sell_off(flaw, pd.bdate_range(end=last_day, periods=45))
        self.currencies()
        self.issued()
        self.neighbours()

    def joined_to(self, tables):
        return {
            name: pd.concat([pd.DataFrame(each.get(name, [])) for each in (tables, self.rows)])
            for name in {*tables, *self.rows}
        }

    def add(self, name, year, days, yields_pct, coupon_pct=3.0, prices=None, **terms):
        """The issuer is the part of the name before a hyphen."""
        days = pd.DatetimeIndex(days)
        prices = clean_prices(coupon_pct, year, days, yields_pct) if prices is None else prices
        terms = {"issuer": name.split("-")[0], "maturity_date": f"{year}-06-15"} | terms
        self.rows["bonds"].append(bond(name, coupon_pct=coupon_pct, settlement_days=0, **terms))
        self.rows["prices"] += [
            {"price_date": day, "bond_id": name, "price": round(price, 6)}
            for day, price in zip(days, prices, strict=True)
            if not np.isnan(price)
        ]

    def sell_off(self, flaw, days):
        """No greenium. Yields rise 4 bp on each of the last six days, which green prices miss.

        Where they are carried, nothing moves on the last day.
        """
        rise = 0.04 * np.maximum(np.arange(len(days)) - len(days) + 7, 0)
        for number in range(70 if flaw == "thin" else 25):
            credit = self.rng.normal(3, 0.1)
            for place, year in enumerate(self.rng.permutation(range(2026, 2032))[:4]):
                noise = self.rng.normal(0, 0.01, len(days))
                prices = clean_prices(3, year, days, credit + rise + noise)
                if flaw == "thin":
                    prices[self.rng.random(len(days)) > (0.3 if place == 0 else 0.7)] = np.nan
                elif place == 0:
                    prices[-6:] = np.nan if flaw == "stale" else prices[-7]
                if flaw == "carried":
                    prices[-1] = prices[-2]
                label = "green" if place == 0 else None
                self.add(f"{flaw}{number}-{place}", year, days, None, prices=prices, label=label)

    def currencies(self):
        """No greenium. Dollars yield 1.6 points more, and most green bonds are in euros."""
        for number in range(160):
            is_euro = number % 2 == 0
            self.add(
                f"currencies{number}",
                int(self.rng.integers(2025, 2032)),
                [ONE_DAY["currencies"]],
                (2 if is_euro else 3.6) + self.rng.normal(0, 0.08),
                currency="EUR" if is_euro else "USD",
                label="green" if self.rng.random() < (0.5 if is_euro else 0.12) else None,
            )

    def issued(self):
        """A greenium, at issue too, where each coupon is the yield to the nearest 1/32.

        Green bonds are longer, and were issued later, as rates rose. Each issuer also has a social
        bond with the same greenium, and one priced to its call.
        """
        day = [ONE_DAY["issued"]]
        for number in range(40):
            credit = self.rng.normal(2, 0.3)
            for place, label in enumerate(["green", "social", None, None, "Conventional", None]):
                name, gap = f"issued{number}-{place}", TRUE_PCT * (place < 2)
                year = int(self.rng.integers(2027 if place == 0 else 2024, 2032))
                issued = int(self.rng.integers(2017 if place == 0 else 2015, 2021))
                at_issue = credit + gap + 0.25 * (issued - 2015) + 0.03 * (year - issued)
                at_issue += self.rng.normal(0, 0.03)
                now = credit + gap + 0.5 * np.log(year - 2021.75) + self.rng.normal(0, 0.03)
                self.add(
                    name,
                    year,
                    day,
                    now + (place == 5),
                    round(32 * at_issue) / 32,
                    label=label,
                    issue_date=f"{issued}-06-15",
                    yield_at_issue_pct=at_issue,
                )
                if place == 5:
                    self.call(name, "2023-06-15")

    def call(self, name, day, price=100):
        self.rows["calls"].append({"bond_id": name, "call_date": day, "price": price})

    def neighbours(self):
        """Each issuer's green bond is 10 bp under a curve that is straight from 2028 to 2032."""
        days = pd.DatetimeIndex([ONE_DAY["neighbours"], LATER])

        def issuer(name, years=(2028, 2032), green=None, **odd):
            """With `odd` terms, it has a bond due with the green one that yields far more."""
            self.add(f"{name}-green", 2030, days, 2.9, label="green", **green or {})
            for year in years:
                on_curve = {2023: 1.0, 2052: 4.0}.get(year, 3 + 0.05 * (year - 2030))
                self.add(f"{name}-{year}", year, days, on_curve, **green or {})
            if odd:
                self.add(f"{name}-odd", 2030, days, odd.pop("yield_pct", 4.93), **odd)

        issuer("plain")
        issuer("wide", (2023, 2052))
        issuer("five", (2028, 2033))
        issuer("social", label="social", yield_pct=2.9)
        issuer("vanilla", label="Vanilla", yield_pct=3.0)
        issuer("junior", seniority="subordinated")
        issuer("dollar", currency="USD")
        issuer("zero", coupon_type="zero", coupon_pct=0)
        issuer("kind", payment_in_kind_until="2025-06-15")
        issuer("switch", float_from_date="2025-06-15", reference_rate="R", margin_pct=1)
        issuer("linked", inflation_index="CPI", base_index_value=100)
        for name in ("callable", "called", "announced", "sinking", "defaulted"):
            issuer(name, yield_pct=4.93)
        for name in ("lapsed", "par"):
            issuer(name, yield_pct=3.0)
        issuer("own")
        issuer("covered", yield_pct=2.0)
        issuer("notch", yield_pct=3.0)
        self.rows["ratings"] = [
            {"bond_id": name, "agency": "sp", "rating_date": "2020-01-01", "rating": rating}
            for name, rating in {
                "covered-green": "BBB",
                "covered-odd": "AAA",
                "notch-green": "A",
                "notch-odd": "A+",
            }.items()
        ]
        issuer("ask", yield_pct=2.7)
        issuer("bid")
        issuer("bids")
        for row in self.rows["prices"]:
            if row["bond_id"].startswith(("ask-odd", "bid-green", "bids-")):
                row[row["bond_id"][:3]] = row.pop("price")
        for name, day in (
            ("callable", "2023-06-15"),
            ("lapsed", "2022-09-15"),
            ("par", "2030-03-15"),
        ):
            self.call(f"{name}-odd", day)
        self.call("own-green", "2023-06-15")
        self.rows["sinking_fund"] = [
            {"bond_id": "sinking-odd", "payment_date": "2024-06-15", "fraction": 0.5}
        ]
        call = {"event_date": "2023-01-16", "event_type": "call", "price": 100}
        self.rows["events"] = [
            call | {"bond_id": "called-odd"},
            call | {"bond_id": "announced-odd", "announced_date": "2022-06-01"},
            {"bond_id": "defaulted-odd", "event_date": "2022-06-01", "event_type": "default"},
        ]
        self.rows["rates"] = [{"rate_date": "2020-01-02", "rate_name": "R", "rate_pct": 2}]
        self.rows["inflation"] = [
            {"index_name": "CPI", "month": month.date(), "value": 100}
            for month in pd.date_range("2020-01-01", "2024-03-01", freq="MS")
        ]

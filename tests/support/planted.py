"""A synthetic market with a known greenium, volatility gap and value effect."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from support.workspaces import bond

DAYS = pd.bdate_range("2023-01-31", "2024-03-28")
GREENIUM_PCT = -0.2
NOISE = {False: 0.002, True: 0.0015}
PERSISTENCE = 0.5 ** (1 / 15)
HALF_SPREAD = 0.05
# These shortest bonds of their issuers default, and are called at 101.
DEFAULTED, DEFAULT_DAY = "I00-0", pd.Timestamp("2023-10-11")
CALLED, CALL_DAY = "I01-0", pd.Timestamp("2023-11-15")
CURVE_START, DOWNGRADE_DAY, NO_QUOTES_DAY = "2023-05-01", "2023-07-03", "2024-02-02"


def years_30e(start, end):
    def count(day):
        return 360 * day.year + 30 * day.month + np.minimum(day.day, 30)

    return np.asarray(count(end) - count(start)) / 360


def accrued(coupon, days):
    return coupon * (years_30e(pd.Timestamp("2020-06-15"), days) % 1)


@dataclass
class Planted:
    """`mispricing` is each day's log gap from the fair price, which fades at a known rate."""

    tables: dict
    terms: pd.DataFrame
    mids: pd.DataFrame
    mispricing: pd.DataFrame


def planted_market(seed=1, issuers=36):
    """Each issuer has three conventional bonds and a green one, which for a third is a twin."""
    rng, bonds, ratings, mids, errors = np.random.default_rng(seed), [], [], {}, {}
    for number in range(issuers):
        issuer, notch = f"I{number:02d}", number % 4
        coupons = rng.choice(np.arange(2, 5, 0.25), 4)
        years = [2028, 2030, 2032, 2030 if number % 3 == 0 else 2029]
        coupons[3] = coupons[1] if number % 3 == 0 else coupons[3]
        rating = {"issuer": issuer, "agency": "sp"}
        ratings.append(
            rating | {"rating_date": "2020-01-01", "rating": ["AAA", "AA+", "AA", "AA-"][notch]}
        )
        if number >= issuers - 2:
            ratings.append(rating | {"rating_date": DOWNGRADE_DAY, "rating": "BB"})
        for place, (coupon, year) in enumerate(zip(coupons, years, strict=True)):
            name, is_green = f"{issuer}-{place}", place == 3
            fair = 2.6 + 0.1 * notch + GREENIUM_PCT * is_green
            bonds.append(
                bond(
                    name,
                    issuer=issuer,
                    coupon_pct=coupon,
                    maturity_date=f"{year}-06-15",
                    label="green" if is_green else None,
                    sector=["Energy", "Banks", "Energy", "Utilities", "Energy"][number % 5],
                    amount_issued=rng.integers(5, 20) * 1e8,
                    yield_at_issue_pct=fair + rng.normal(0, 0.05),
                    settlement_days=0,
                    fair_pct=fair,
                )
            )
            shocks = rng.normal(0, NOISE[is_green], len(DAYS) + 100)
            errors[name] = lfilter([1], [1, -PERSISTENCE], shocks)[100:]
            mids[name] = _clean_price(coupon, year, fair) * np.exp(errors[name])
    mids = pd.DataFrame(mids, DAYS).round(6)
    mids.loc[DEFAULT_DAY:, DEFAULTED] = 40.0
    mids.loc[CALL_DAY:, CALLED] = np.nan
    prices = mids.rename_axis(index="price_date", columns="bond_id").stack().reset_index(name="mid")
    mid, is_quoted = prices.pop("mid"), prices["price_date"] != NO_QUOTES_DAY
    prices["bid"], prices["ask"] = ((mid + side * HALF_SPREAD)[is_quoted] for side in (-1, 1))
    prices["price"] = mid[~is_quoted]
    curve = {"curve_date": CURVE_START, "currency": "EUR", "curve": "government", "rate_pct": 2.5}
    tables = {
        "bonds": bonds,
        "prices": prices,
        "ratings": ratings,
        "curves": [curve | {"tenor_years": tenor} for tenor in (1, 30)],
        "rates": [{"rate_date": "2023-01-02", "rate_name": "BILL", "rate_pct": 2.08}],
        "fx_rates": pd.DataFrame({"rate_date": DAYS, "spot": 1.1 + np.arange(len(DAYS)) / 1000})
        .assign(base_currency="EUR", quote_currency="USD")
        .assign(forward_1m=lambda rows: 1.002 * rows["spot"]),
        "events": [
            {"bond_id": DEFAULTED, "event_date": DEFAULT_DAY.date(), "event_type": "default"},
            {"bond_id": CALLED, "event_date": CALL_DAY.date(), "event_type": "call", "price": 101},
        ],
    }
    return Planted(
        tables, pd.DataFrame(bonds).set_index("bond_id"), mids, pd.DataFrame(errors, DAYS)
    )


def _clean_price(coupon, year, yield_pct):
    times = np.array([years_30e(DAYS, pd.Timestamp(each, 6, 15)) for each in range(2023, year + 1)])
    discounts = np.where(times > 0, (1 + yield_pct / 100) ** -times, 0)
    return coupon * discounts.sum(axis=0) + 100 * discounts[-1] - accrued(coupon, DAYS)

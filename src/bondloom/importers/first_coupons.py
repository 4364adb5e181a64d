"""Tells a gilt's long first coupon from a short one, which no publisher's file states."""

from typing import Any

import pandas as pd

from bondloom.importers.gilts import open_days
from bondloom.importers.source import Report

EX_DIVIDEND_DAYS = 7
_MOST_NAMED = 5


def first_coupons(
    bonds: pd.DataFrame, prices: pd.DataFrame, in_issue: pd.DataFrame, report: Report
) -> list[pd.Timestamp | None]:
    """The date of each long first coupon. No file states it, so it is inferred where it can be."""
    dates: list[pd.Timestamp | None] = []
    unknown: list[str] = []
    past: list[tuple[pd.Timestamp, str]] = []
    for bond in bonds.itertuples():
        if pd.isna(bond.issue_date):
            dates.append(None)
            continue
        first, second = _regular_dates_after_issue(bond)
        own_prices, listings = (
            rows[rows["bond_id"] == bond.bond_id] for rows in (prices, in_issue)
        )
        is_long = _long_by_accrued(bond, own_prices, first, second) if len(own_prices) else None
        if is_long is None and len(listings):
            early = listings[listings["effective_date"] < first - pd.Timedelta(days=14)]
            told = early["ex_dividend_date"].dropna()
            is_long = (told > first).any() if len(told) else None
        is_written = pd.notna(bond.first_coupon_date)
        if is_long is None and not is_written and first < second:
            named = f"{bond.name} ({second:%Y-%m-%d})"
            # An index can hold a gilt only once it has a price, and any is then judged again.
            if (own_prices if len(own_prices) else prices)["price_date"].min() > second:
                past.append((second, named))
            else:
                unknown.append(named)
        # An empty cell would not replace a date that has turned out to be wrong.
        dates.append(second if is_long else first if is_written and is_long is not None else None)
    if unknown:
        report.warn(
            f"The first coupon is not determined, and is taken as short, for {'; '.join(unknown)}. "
            "If it was long, figures up to the date in brackets are wrong. Import prices from the "
            "six months before that date, or fill in first_coupon_date in inputs/bonds/uk-dmo.csv."
        )
    if past:
        latest = [named for _, named in sorted(past, reverse=True)[:_MOST_NAMED]]
        if len(past) > len(latest):
            latest.append(f"and {len(past) - len(latest)} older")
        report.notes.append(
            "The first coupon is not determined, but came before all the imported prices, "
            f"for {'; '.join(latest)}. It matters only for prices up to the date in brackets."
        )
    return dates


def _regular_dates_after_issue(bond: Any) -> tuple[pd.Timestamp, pd.Timestamp]:
    count = 2 * (bond.maturity_date.year - bond.issue_date.year) + 2
    dates = [bond.maturity_date - pd.DateOffset(months=6 * n) for n in range(count, -1, -1)]
    later = [day for day in dates if day > bond.issue_date] or dates[-1:]
    return later[0], later[min(1, len(later) - 1)]


def _long_by_accrued(
    bond: Any, prices: pd.DataFrame, first: pd.Timestamp, second: pd.Timestamp
) -> bool | None:
    """A short coupon goes ex-dividend before the first date, and accrues afresh after it."""
    near = prices[prices["price_date"].between(first - pd.Timedelta(days=20), second)]
    if near.empty or first == second:
        return None
    days = open_days(first, second)
    settled = days[days.searchsorted(near["price_date"], side="right")]
    last_cum = days[days.searchsorted([first, second]) - EX_DIVIDEND_DAYS]
    if_short = bond.coupon_pct / 2 * (settled - first) / (second - first)
    telling = (settled > last_cum[0]) & (settled <= last_cum[1]) & (settled >= bond.issue_date)
    excess = (near["accrued"].to_numpy() - if_short)[telling].dropna()
    stub = bond.coupon_pct * (first - bond.issue_date).days / 365
    return bool(excess.to_series().median() > stub / 2) if len(excess) else None

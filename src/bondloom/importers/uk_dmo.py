"""Gilts' terms, amounts and prices, put together from the Debt Management Office's files."""

import re
import unicodedata
from fractions import Fraction
from typing import Any

import pandas as pd

from bondloom.importers.ledgers import merged
from bondloom.importers.source import Frames, Report, Source, as_written
from bondloom.importers.uk_dmo_files import read_dmo_file
from bondloom.quant.calendars import Calendar

_TERMS = {
    "issuer": "United Kingdom",
    "country": "GBR",
    "sector": "Government",
    "currency": "GBP",
    "coupon_type": "fixed",
    "frequency": 2,
    "day_count": "ACT/ACT ICMA",
    "calendar": "GB",
    "settlement_days": 1,
    "ex_dividend_days": 7,
}
_COLUMNS = ["bond_id", "name", "issue_date", "maturity_date", "effective_date", "millions"]
_COUPON = re.compile(r"(\d+(?:\.\d+)?)?\s*(?:(\d/[1-9]\d?)|([\u00bc-\u00be\u215b-\u215e]))?\s*%")


def coupon_in(name: str) -> float | None:
    """From names such as `4¼% Treasury Gilt 2027` and `0 1/8% Treasury Gilt 2024`."""
    match = _COUPON.match(name)
    if not match or not any(match.groups()):
        return None
    part = unicodedata.numeric(match[3]) if match[3] else Fraction(match[2] or 0)
    return float(match[1] or 0) + float(part)


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    """The inputs stand in for the files that made them, so new prices need not wait for those."""
    amounts = tables["amounts"].assign(millions=tables["amounts"]["amount_outstanding"] / 1e6)
    history = amounts.set_index(["bond_id", "effective_date"])[["millions"]]
    recalled = merged(ledgers, {"history": history, "bonds": tables["bonds"].set_index("bond_id")})
    for name, rows, column in (
        ("in_issue", amounts, "millions"),
        ("prices", tables["prices"], "price"),
    ):
        if name in ledgers:
            recalled[name] = as_written(ledgers[name], rows, column)
    return recalled


def _derive(ledgers: Frames, report: Report) -> Frames:
    history, in_issue, prices = (
        ledgers[name].reset_index() if name in ledgers else pd.DataFrame(columns=_COLUMNS)
        for name in ("history", "in_issue", "prices")
    )
    known = [rows.reindex(columns=_COLUMNS) for rows in (in_issue, history, prices) if len(rows)]
    dates = dict.fromkeys(["issue_date", "maturity_date", "effective_date"], "datetime64[ms]")
    facts = pd.concat([rows.astype(dates | {"millions": float}) for rows in known or [history]])
    amounts = facts.dropna(subset="millions").drop_duplicates(["bond_id", "effective_date"])
    amounts = amounts.sort_values("effective_date")
    amounts["amount_outstanding"] = (amounts["millions"] * 1e6).round()
    first = amounts[amounts["amount_outstanding"] > 0].groupby("bond_id").first()

    bonds = facts.groupby("bond_id")[["name", "issue_date", "maturity_date"]].first()
    written = ledgers["bonds"].reindex(bonds.index)
    earliest = pd.concat([first["effective_date"], written["issue_date"]], axis=1).min(axis=1)
    bonds["issue_date"] = bonds["issue_date"].fillna(earliest)
    bonds["amount_issued"] = first["amount_outstanding"]
    for column in ("name", "maturity_date", "amount_issued"):
        bonds[column] = bonds[column].where(bonds[column].notna(), written[column])
    bonds["first_coupon_date"] = written["first_coupon_date"]
    bonds["coupon_pct"] = bonds["name"].map(coupon_in, na_action="ignore")
    bonds["label"] = bonds["name"].str.extract("(Green)", expand=False).str.lower()
    for column, reason in {
        "maturity_date": "gilts with no redemption date yet, which a file of their prices gives",
        "amount_issued": "gilts with no issue date or amount yet, which the issuance history gives",
        "coupon_pct": "gilts whose name shows no coupon",
    }.items():
        bonds = report.skip(bonds, bonds[column].isna(), reason, "name")
    bonds = bonds.reset_index()
    bonds["first_coupon_date"] = pd.to_datetime(_first_coupons(bonds, prices, in_issue, report))
    late = bonds[bonds["bond_id"].map(first["effective_date"]) > bonds["issue_date"]]
    if len(late):
        report.notes.append(
            f"For {len(late)} gilts the first amount known is later than their issue, and stands "
            "for the days before it. A current issuance history gives the true ones."
        )
    # No file gives these, so they fill only empty cells.
    written = written.reindex(bonds["bond_id"]).reset_index()
    terms = {
        name: pd.Series(term, bonds.index).where(written[name].isna())
        for name, term in _TERMS.items()
    }
    is_waiting = ~prices["bond_id"].isin(bonds["bond_id"])
    return {
        "bonds": bonds.assign(**terms),
        "amounts": amounts[amounts["bond_id"].isin(bonds["bond_id"])],
        "prices": report.skip(prices, is_waiting, "prices of those gilts, kept until then", "name")
        if len(prices)
        else pd.DataFrame(columns=["price_date", "bond_id", "price"]),
    }


def _first_coupons(
    bonds: pd.DataFrame, prices: pd.DataFrame, in_issue: pd.DataFrame, report: Report
) -> list[pd.Timestamp | None]:
    """The date of each long first coupon. No file states it, so it is inferred where it can be."""
    dates = []
    unknown: list[str] = []
    past: list[str] = []
    for bond in bonds.itertuples():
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
            is_past = len(own_prices) and (own_prices["price_date"] > second).all()
            (past if is_past else unknown).append(f"{bond.name} ({second:%Y-%m-%d})")
        # An empty cell would not replace a date that has turned out to be wrong.
        dates.append(second if is_long else first if is_written and is_long is not None else None)
    if unknown:
        report.warn(
            f"The first coupon is not determined, and is taken as short, for {'; '.join(unknown)}. "
            "If it was long, figures up to the date in brackets are wrong. Import prices from the "
            "six months before that date, or fill in first_coupon_date in inputs/bonds/uk-dmo.csv."
        )
    if past:
        report.notes.append(
            "The first coupon is not determined, but came before all the imported prices, "
            f"for {'; '.join(past)}. It matters only for prices up to the date in brackets."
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
    years = range(first.year - 1, second.year + 2)
    open_days = pd.DatetimeIndex(
        [day for year in years for day in Calendar("GB").business_days(year)]
    )
    settled = open_days[open_days.searchsorted(near["price_date"], side="right")]
    last_cum = open_days[open_days.searchsorted([first, second]) - _TERMS["ex_dividend_days"]]
    if_short = bond.coupon_pct / 2 * (settled - first) / (second - first)
    telling = (settled > last_cum[0]) & (settled <= last_cum[1]) & (settled >= bond.issue_date)
    excess = (near["accrued"].to_numpy() - if_short)[telling].dropna()
    stub = bond.coupon_pct * (first - bond.issue_date).days / 365
    return bool(excess.to_series().median() > stub / 2) if len(excess) else None


UK_DMO = Source("uk-dmo", ("bonds", "amounts", "prices"), read_dmo_file, _recall, _derive)

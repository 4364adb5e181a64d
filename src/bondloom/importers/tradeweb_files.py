"""Reads Tradeweb's closing prices, and tells what kind of bond each line is."""

import re
from datetime import timedelta
from pathlib import PurePath

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.gilts import EIGHT_MONTH_LAG
from bondloom.importers.source import AS_DOWNLOADED, Frames, PublisherFile, Report
from bondloom.inputs.tables.shared import COUPON, PRICE
from bondloom.reading.dates import ORDERS, date_readings
from bondloom.reading.kinds import DATE, NUMBER, TEXT

PUBLISHED = {
    "published_dirty_price": "Dirty Price",
    "published_yield_pct": "Yield",
    "published_duration": "Mod Duration",
    "published_accrued": "Accrued Interest",
}
# By the first letters of an ISIN.
ISSUERS = {
    "GB": ("United Kingdom", "GBR"),
    "AT": ("Austria", "AUT"),
    "BE": ("Belgium", "BEL"),
    "DE": ("Germany", "DEU"),
    "ES": ("Spain", "ESP"),
    "EU": ("European Union", "EUU"),
    "FI": ("Finland", "FIN"),
    "FR": ("France", "FRA"),
    "GR": ("Greece", "GRC"),
    "IE": ("Ireland", "IRL"),
    "IT": ("Italy", "ITA"),
    "NL": ("Netherlands", "NLD"),
    "PT": ("Portugal", "PRT"),
}
_LAYOUT = {
    "name": ("Gilt Name", TEXT),
    "price_date": ("Close of Business Date", TEXT),
    "bond_id": ("ISIN", TEXT),
    "type": ("Type", TEXT),
    "coupon_pct": ("Coupon", NUMBER),
    "maturity_date": ("Maturity", TEXT),
    "price": ("Clean Price", NUMBER),
    **{name: (heading, NUMBER) for name, heading in PUBLISHED.items()},
}
_DATES = ("price_date", "maturity_date")
_TYPES = ("conventional", "bills", "strips", "index-linked")
_EURO_BILLS = ("BOT", "BTC", "BTF", "BUB", "DTC", "EUB", "LET", "PTC", "RATB", "RFTB")
_CONVENTIONS = {"GB": "uk_gilt", "ES": "spain_government", "IT": "italy_government"}
# A file's name has the day of its download, which is seldom long after the close.
_USUAL_DELAY = timedelta(7)


def read_tradeweb_file(download: Download, report: Report) -> Frames:
    headings = [heading for heading, _ in _LAYOUT.values()]
    file = PublisherFile(download, "Tradeweb's closing prices", {"": headings})
    rows = file.read(_LAYOUT)
    for name in ("name", "bond_id", "type", *_DATES):
        file.refuse(rows[name].isna(), name, "is empty")
    rows["name"] = rows["name"].str.split().str.join(" ")
    rows["type"], rows["bond_id"] = rows["type"].str.lower(), rows["bond_id"].str.upper()
    file.refuse(~rows["bond_id"].str.fullmatch(r"[A-Z]{2}[A-Z\d]{9}\d"), "bond_id", "is no ISIN")
    rows = _with_dates(rows, file)
    file.refuse_repeats(rows, ["bond_id", "price_date"])
    rows = _valued_here(rows, report)
    file.refuse_outside(rows, "price", PRICE)
    file.refuse_outside(rows, "coupon_pct", COUPON)
    # Without its coupon, a bond would pass for a zero.
    named = rows["name"].str.extract(r" (\d+(?:\.\d+)?) \d\d/\d\d$", expand=False).astype(float)
    is_unlike = (named - rows["coupon_pct"].fillna(0)).abs() > 0.01
    file.refuse(is_unlike, "coupon_pct", "is not the coupon in the bond's name", AS_DOWNLOADED)
    rows = _with_terms(rows).sort_values("price_date", kind="stable")
    terms = ["name", "type", "coupon_pct", "maturity_date", "conventions"]
    return {
        "securities": rows.groupby("bond_id")[terms].last(),
        "closes": rows.set_index(["bond_id", "price_date"])[["price", *PUBLISHED]],
    }


def _with_dates(rows: pd.DataFrame, file: PublisherFile) -> pd.DataFrame:
    """Some files put the day first and some the month. Each must prove which."""
    readings = {text: date_readings(text, 2000) for name in _DATES for text in rows[name].unique()}
    named_month = rows["name"].str.extract(r"(\d\d)/\d\d$", expand=False).astype(float)
    dated, wrong = {}, {}
    for order in ORDERS:
        days = {text: each.get(order) for text, each in readings.items()}
        dated[order] = each = pd.DataFrame(
            {name: rows[name].map(days).astype("datetime64[ms]") for name in _DATES}
        )
        due = each["maturity_date"].dt
        wrong[order] = each.isna()
        wrong[order]["maturity_date"] |= (due.month != named_month) & (due.day == named_month)
    counts = {order: cells.to_numpy().sum() for order, cells in wrong.items()}
    orders = [order for order in ORDERS if counts[order] == min(counts.values())]
    for name in _DATES:
        cause = "is not a date in the order of day and month that the rest of the file shows"
        file.refuse(wrong[orders[0]][name], name, cause, AS_DOWNLOADED)
    by_name = [order for order in ORDERS if _fits_name(dated[order]["price_date"], file.label)]
    differs = dated["dmy"].ne(dated["mdy"])
    remedy = "Put the day of the prices in the file's name, as in ClosePrices_20240131.csv."
    if by_name and not set(by_name) & set(orders):
        cause = "has its day and month in one order by the maturities, another by the file's name"
        file.refuse(differs["price_date"], "price_date", cause, f"{AS_DOWNLOADED} {remedy}")
    orders = [order for order in orders if order in by_name] or orders
    if len(orders) > 1:
        for name in _DATES:
            cause = "can be day first or month first, and nothing in the file shows which"
            file.refuse(differs[name], name, cause, remedy)
    rows = rows.assign(**{name: dated[orders[0]][name] for name in _DATES})
    is_past = rows["maturity_date"] < rows["price_date"] - _USUAL_DELAY
    file.refuse(is_past, "maturity_date", "is before the day of the price", AS_DOWNLOADED)
    return rows


def _fits_name(days: pd.Series, label: str) -> bool:
    stamps = map(DATE.parse, re.findall(r"(?<!\d)20\d\d-?\d\d-?\d\d", PurePath(label).name))
    delays = (pd.Timestamp(stamp) - days.max() for stamp in stamps if stamp)
    return bool(days.notna().all()) and any(timedelta(0) <= d <= _USUAL_DELAY for d in delays)


def _ticker(rows: pd.DataFrame) -> pd.Series:
    return rows["name"].str.split().str[0].str.upper()


def _valued_here(rows: pd.DataFrame, report: Report) -> pd.DataFrame:
    ticker, market = _ticker(rows), rows["bond_id"].str[:2]
    has_yield, is_linked = rows["published_yield_pct"].notna(), rows["type"] == "index-linked"
    uplift = rows["published_dirty_price"] - rows["published_accrued"] - rows["price"]
    days_left = (rows["maturity_date"] - rows["price_date"]).dt.days
    for reason, where in {
        "no price": rows["price"].isna(),
        "a bond's last days are placeholders": (days_left <= 0) | ((days_left < 7) & ~has_yield),
        f"a Type other than {', '.join(_TYPES)}": ~rows["type"].isin(_TYPES),
        "the ISIN is of no market that is known here, and the file gives no currency": (
            ~market.isin(ISSUERS)
        ),
        "euro inflation-linked bonds, whose price index and base the file lacks": (
            (market != "GB") & (is_linked | ticker.str.fullmatch(r"\w+EI|OATI|BTPI"))
        ),
        "floating-rate bonds, whose margin and fixings the file lacks": (
            ticker.str.startswith("CCT")
            | (has_yield & rows["published_duration"].isna() & (rows["coupon_pct"] > 0))
        ),
        # Only theirs is a clean price that has the uplift in it.
        EIGHT_MONTH_LAG: (is_linked & (ticker != "UKGI") & (uplift.abs() < 1e-4)),
    }.items():
        rows = report.skip(rows, where[rows.index], reason, "name")
    return rows


def _with_terms(rows: pd.DataFrame) -> pd.DataFrame:
    """A euro bill's Type is Conventional, but it has neither a coupon nor a dirty price."""
    market, coupon = rows["bond_id"].str[:2], rows["coupon_pct"].where(rows["coupon_pct"] > 0)
    is_short = (rows["maturity_date"] - rows["price_date"]).dt.days <= 380
    looks_like_bill = _ticker(rows).isin(_EURO_BILLS) | (
        rows["published_dirty_price"].isna() & is_short & (market != "GB")
    )
    is_bill = (rows["type"] == "bills") | (coupon.isna() & looks_like_bill)
    of_bills = (market == "GB").map({True: "uk_bill", False: "euro_bill"})
    conventions = market.map(_CONVENTIONS).fillna("euro_government").mask(is_bill, of_bills)
    return rows.assign(coupon_pct=coupon, conventions=conventions)

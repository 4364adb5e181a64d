"""Overnight rates from the central banks that publish them: SOFR, SONIA and the euro's €STR."""

import re
from dataclasses import dataclass

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.source import Frames, PublisherFile, Report, Source, as_written, records_of
from bondloom.inputs.tables.shared import RATE
from bondloom.reading.kinds import DATE, NUMBER, TEXT
from bondloom.reading.layout import HEADER_SEARCH_ROWS
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.settings import Reading

# Each overnight rate's currency, with which it can imply a forward. The last three are FRED's.
OVERNIGHT = {
    "SOFR": "USD",
    "SONIA": "GBP",
    "ESTR": "EUR",
    "DFF": "USD",
    "EFFR": "USD",
    "IUDSOIA": "GBP",
}
_LONGEST_CLOSURE_DAYS = 7


@dataclass(frozen=True)
class _Series:
    """A rate whose column is known by a `code` in its heading, as is its compounded index's."""

    name: str
    what: str
    code: str
    index_code: str


_SONIA = _Series("SONIA", "the Bank of England's SONIA", "IUDSOIA", "IUDZOS2")
_ESTR = _Series("ESTR", "the ECB's €STR", "EST.B.EU000A2X2A25.WT", "EST.B.EU000A2QQF08.CI")


def not_a_rate(label: str, index: str, rate: str) -> InputError:
    remedy = f"Download the daily rate, {rate}. A floater compounds it by its own terms."
    return InputError(Fault(label, f"is {index}, a compounded index, and not a rate", remedy))


def as_fixings(file: PublisherFile, rows: pd.DataFrame, name: str, report: Report) -> Frames:
    """`rows` have the `day` and the `value` that the file's `read` gave."""
    file.refuse(rows["day"].isna(), "day", "is empty")
    file.refuse_repeats(rows, ["day"])
    file.refuse_outside(rows, "value", RATE)
    rows = report.skip(rows, rows["value"].isna(), "no rate that day", "day")
    if rows.empty:
        raise InputError(Fault(file.label, "has no rates", "Download it again."))
    rows = pd.DataFrame({"rate_date": rows["day"], "rate_name": name, "rate_pct": rows["value"]})
    return {"fixings": rows.set_index(["rate_date", "rate_name"])}


def recall_fixings(ledgers: Frames, tables: Frames) -> Frames:
    if "fixings" not in ledgers:
        return {}
    return {"fixings": as_written(ledgers["fixings"], tables["rates"], "rate_pct")}


def derive_fixings(ledgers: Frames, report: Report) -> Frames:
    if "fixings" not in ledgers:
        return {}
    rates = ledgers["fixings"].reset_index().sort_values("rate_date")
    rates["currency"] = rates["rate_name"].map(OVERNIGHT)
    rates["tenor_months"] = pd.Series(0, rates.index).where(rates["currency"].notna())
    for name, days in rates.dropna().groupby("rate_name")["rate_date"]:
        if (gaps := days.diff().dt.days).max() > _LONGEST_CLOSURE_DAYS:
            report.warn(
                f"{name} has no rate for {gaps.max() - 1:.0f} days before "
                f"{days[gaps.idxmax()]:%Y-%m-%d}. Import a file that has those days."
            )
    return {"rates": rates}


def _read_new_york_fed(download: Download, report: Report) -> Frames:
    columns = {
        "day": ("Effective Date", DATE),
        "type": ("Rate Type", TEXT),
        "value": ("Rate (%)", NUMBER),
    }
    layouts = {"": [heading for heading, _ in columns.values()]}
    file = PublisherFile(download, "the New York Fed's rates", layouts, Reading(date_order="mdy"))
    rows = file.read(columns)
    file.refuse(rows["type"].isna(), "type", "is empty")
    types = rows["type"].str.upper()
    if set(types) == {"SOFRAI"}:
        raise not_a_rate(file.label, "the SOFR Averages and Index", "SOFR")
    if "SOFR" not in set(types):
        cause = f"has {', '.join(types.unique()[:5])}, and no SOFR"
        raise InputError(Fault(file.label, cause, "Download the New York Fed's SOFR."))
    rows = report.skip(rows, types != "SOFR", "a Rate Type other than SOFR", "type")
    return as_fixings(file, rows, "SOFR", report)


def _headings_with(code: str, download: Download) -> list[str]:
    """Those of a row that also heads the dates, since a title can have the code too."""
    opening = (cells for _, cells in records_of(download, "Date")[:HEADER_SEARCH_ROWS])
    header = next((cells for cells in opening if "date" in map(str.lower, cells)), [])
    return [cell for cell in header if re.search(rf"\b{re.escape(code)}\b", cell, re.IGNORECASE)]


def _read_series(download: Download, series: _Series, report: Report) -> Frames:
    if not (headings := _headings_with(series.code, download)):
        if _headings_with(series.index_code, download):
            rate = f"the series {series.code}"
            raise not_a_rate(download.label, f"{series.what} Compounded Index", rate)
        remedy = f"Check the source's name. Its file has the columns Date and {series.code}."
        raise InputError(Fault(download.label, f"is not {series.what}", remedy))
    file = PublisherFile(download, series.what, {"": ["Date", headings[0]]})
    used = ("date", "time period", headings[0].lower(), "")
    if others := [" ".join(each.split()) for each in file.headings if each.lower() not in used]:
        report.notes.append(f"Skipped columns that are not {series.name}: {'; '.join(others)}.")
    rows = file.read({"day": ("Date", DATE), "value": (headings[0], NUMBER)})
    return as_fixings(file, rows, series.name, report)


def is_euro_short_term_rate(download: Download) -> bool:
    """Whether it has any series of that data set, the compounded ones among them."""
    return bool(_headings_with("EST.B", download))


def read_euro_short_term_rate(download: Download, report: Report) -> Frames:
    return _read_series(download, _ESTR, report)


def _read_bank_of_england(download: Download, report: Report) -> Frames:
    return _read_series(download, _SONIA, report)


NEW_YORK_FED = Source(
    "new-york-fed", ("rates",), _read_new_york_fed, recall_fixings, derive_fixings
)
BANK_OF_ENGLAND = Source(
    "bank-of-england", ("rates",), _read_bank_of_england, recall_fixings, derive_fixings
)

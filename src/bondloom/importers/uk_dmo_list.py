"""Reads the UK Debt Management Office's list of gilts in issue, as XML or as a workbook."""

import re
from typing import Any

import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from bondloom.importers.downloads import Download
from bondloom.importers.source import records_of
from bondloom.reading.kinds import DATE, NUMBER, TEXT
from bondloom.reading.layout import has_date
from bondloom.reading.names import squeeze
from bondloom.workspace.errors import Fault, InputError

_IN_ISSUE = {
    "name": ("INSTRUMENT_NAME", TEXT),
    "bond_id": ("ISIN_CODE", TEXT),
    "effective_date": ("CLOSE_OF_BUSINESS_DATE", DATE),
    "maturity_date": ("REDEMPTION_DATE", DATE),
    "issue_date": ("FIRST_ISSUE_DATE", DATE),
    "ex_dividend_date": ("CURRENT_EX_DIV_DATE", DATE),
    "millions": ("TOTAL_AMOUNT_IN_ISSUE", NUMBER),
    "base_index_value": ("BASE_RPI_87", NUMBER),
}
# The same report as a workbook has these headings, over each kind of gilt's names.
_LISTED = {
    "ISIN_CODE": "ISIN Code",
    "REDEMPTION_DATE": "Redemption Date",
    "FIRST_ISSUE_DATE": "First Issue Date",
    "CURRENT_EX_DIV_DATE": "Current/Next Ex-dividend Date",
    "TOTAL_AMOUNT_IN_ISSUE": "Total Amount in Issue (£ million nominal)",
    "BASE_RPI_87": "Base RPI for Jan 1987 RPI=100",
}
_LIST_TITLE = re.compile(r"GILTS IN ISSUE ON (.+)", re.IGNORECASE)
_LONGEST_LIST_BYTES = 1_000_000
_MOST_MILLIONS = 1e6
_OPTIONAL = ("maturity_date", "ex_dividend_date", "base_index_value")


def gilts_in_issue(download: Download) -> pd.DataFrame | None:
    """None for a table that is another report."""
    return _read_xml(download) if download.path.suffix == ".xml" else _read_list(download)


def _read_xml(download: Download) -> pd.DataFrame:
    remedy = "Download the DMO's report D1A, Gilts in Issue, as XML."
    try:
        gilts = [element.attrib for element in ElementTree.parse(download.path).getroot()]
    except (ElementTree.ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError(Fault(download.label, f"is not valid XML ({error})", remedy)) from error
    return _in_issue(dict(enumerate(gilts or [{}], start=1)), download.label, remedy, {})


def _read_list(download: Download) -> pd.DataFrame | None:
    """Gilts in Issue as a table, or None for another report. Its title has its day."""
    remedy = "Download the DMO's report D1A, Gilts in Issue, again."
    # The reference prices are long, so only a short file is read twice.
    if download.path.stat().st_size > _LONGEST_LIST_BYTES:
        return None
    records, keys = records_of(download, "ISIN Code"), {squeeze(h): k for k, h in _LISTED.items()}
    if not any(squeeze(_LISTED["FIRST_ISSUE_DATE"]) in map(squeeze, c) for _, c in records):
        return None
    titles = (_LIST_TITLE.fullmatch(cell) for _, cells in records for cell in cells)
    day = next((title[1] for title in titles if title), "")
    if DATE.parse(day) is None:
        cause = "has no title such as GILTS IN ISSUE ON 31 JANUARY 2024, which dates its amounts"
        raise InputError(Fault(download.label, cause, remedy))
    header: list[str] = []
    gilts = {}
    for row, cells in records:
        if squeeze("ISIN Code") in map(squeeze, cells):
            header = ["INSTRUMENT_NAME", *(keys.get(squeeze(cell), "") for cell in cells[1:])]
            needed = (key for key in _LISTED if key != "BASE_RPI_87")
            if absent := [_LISTED[key] for key in needed if header.count(key) != 1]:
                cause = f"does not have exactly one column {absent[0]}"
                raise InputError(Fault(download.label, cause, remedy, row))
        elif header and (has_date(cells[1:]) or re.match(r"\d.{0,8}%", cells[0])):
            gilts[row] = {"CLOSE_OF_BUSINESS_DATE": day, **dict(zip(header, cells, strict=False))}
    if not gilts:
        raise InputError(Fault(download.label, "lists no gilts", remedy))
    return _in_issue(gilts, download.label, remedy, _LISTED)


def _in_issue(
    gilts: dict[int, dict[str, str]], label: str, remedy: str, headings: dict[str, str]
) -> pd.DataFrame:
    """From each row's cells, under the XML's names."""
    rows = []
    first: dict[object, dict[str, Any]] = {}
    faults: list[Fault] = []
    for number, gilt in gilts.items():
        cells = {name: gilt.get(key, "").strip() for name, (key, _) in _IN_ISSUE.items()}
        row: dict[str, Any] = {name: _IN_ISSUE[name][1].parse(cell) for name, cell in cells.items()}
        rows.append(row)
        # An undated gilt has words where the others have a redemption date.
        is_unread = {
            name: row[name] in (None, "")
            and (name not in _OPTIONAL or bool(re.search(r"\d", cell)))
            for name, cell in cells.items()
        }
        is_unread["millions"] |= not 0 <= (row["millions"] or 0) < _MOST_MILLIONS
        is_unread["base_index_value"] |= not 0 < (row["base_index_value"] or 1) < 1e4
        faults += (
            Fault(label, "is missing or cannot be read", remedy, number, headings.get(key, key))
            for name, (key, _) in _IN_ISSUE.items()
            if is_unread[name]
        )
        if not any(is_unread.values()):
            if first.setdefault((row["bond_id"], row["effective_date"]), row) != row:
                faults.append(Fault(label, "has the ISIN of an earlier row", remedy, number))
            if row["maturity_date"] and row["maturity_date"] <= row["issue_date"]:
                faults.append(Fault(label, "is redeemed before its first issue", remedy, number))
    if faults:
        raise InputError(*faults[:20])
    dates = [name for name, (_, kind) in _IN_ISSUE.items() if kind is DATE]
    types = dict.fromkeys(dates, "datetime64[ms]") | {"base_index_value": "float"}
    return pd.DataFrame(rows).astype(types)

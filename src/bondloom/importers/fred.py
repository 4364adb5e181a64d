"""Any one series from FRED, as a rate or a price index. Its file says only the series' id."""

import re
from dataclasses import replace
from enum import StrEnum
from functools import partial

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.fixings import (
    OVERNIGHT,
    as_fixings,
    derive_fixings,
    not_a_rate,
    recall_fixings,
)
from bondloom.importers.price_indices import derive_levels, recall_levels
from bondloom.importers.source import Frames, PublisherFile, Report, Source, records_of
from bondloom.inputs.schema import above
from bondloom.reading.kinds import DATE, NUMBER
from bondloom.reading.layout import HEADER_SEARCH_ROWS
from bondloom.workspace.errors import Fault, InputError


class SeriesKind(StrEnum):
    RATE = "rate"
    PRICE_INDEX = "price-index"


# Figures cannot show the kind, as an index can be 9.8 and a rate 100. So only these ids do.
_KNOWN = {
    SeriesKind.RATE: rf"{'|'.join(OVERNIGHT)}|DGS\d+(MO)?|DTB(3|6|4WK|1YR)|ECBESTRVOLWGTTRMDMNRT",
    SeriesKind.PRICE_INDEX: r"CPIAUC(NS|SL)|CP0000[A-Z]{2}\d*M086NEST",
}
_COMPOUNDED = {"SOFRINDEX": "SOFR", "IUDZOS2": "IUDSOIA"}
# FRED ends the id so when its units are changed, as to a per cent change on the year.
_TRANSFORMED = re.compile(r"_(CHG|CH1|PCH|PC1|PCA|CCH|CCA|LOG|NBD\d*)$")
_DATE_HEADINGS = ("observation_date", "date")
_REMEDY = "Download one series from FRED as CSV, with the columns observation_date and its id."


def _read(download: Download, report: Report, asked: SeriesKind | None = None) -> Frames:
    opening = records_of(download, *_DATE_HEADINGS)[:HEADER_SEARCH_ROWS]
    header = next((c for _, c in opening if set(map(str.lower, c)) & set(_DATE_HEADINGS)), [])
    ids = [cell for cell in header if cell and cell.lower() not in _DATE_HEADINGS]
    if not ids or not all(re.fullmatch(r"\w+", each, re.ASCII) for each in ids):
        raise InputError(Fault(download.label, "is not a FRED series", _REMEDY))
    if len(ids) > 1:
        cause = f"has {len(ids)} series ({', '.join(ids[:5])})"
        raise InputError(Fault(download.label, cause, _REMEDY))
    name, dates = ids[0].upper(), next(cell for cell in header if cell.lower() in _DATE_HEADINGS)
    kind = _kind_of(name, asked, download.label)
    file = PublisherFile(download, "a FRED series", {"": [dates, ids[0]]})
    rows = file.read({"day": (dates, DATE), "value": (ids[0], NUMBER)})
    if kind is SeriesKind.PRICE_INDEX:
        return _as_levels(file, rows, name, report)
    if len(rows) > 1 and (rows["day"].dt.day == 1).all():
        report.warn(
            f"{name} has no daily figures. FRED dates a period's mean on its first day, so a "
            "build uses each before it could have been known."
        )
    return as_fixings(file, rows, name, report)


def _kind_of(name: str, asked: SeriesKind | None, label: str) -> SeriesKind:
    if name in _COMPOUNDED:
        raise not_a_rate(label, name, f"the series {_COMPOUNDED[name]}")
    if _TRANSFORMED.search(name):
        cause = f"has {name}, whose units were changed, so it is neither a rate nor a price index"
        raise InputError(Fault(label, cause, "Download it in the series' own units."))
    known = next((kind for kind, ids in _KNOWN.items() if re.fullmatch(ids, name)), None)
    if known and asked and known is not asked:
        cause = f"has {name}, which is a {known.replace('-', ' ')}"
        raise InputError(Fault(label, cause, f"Import it without --as {asked}."))
    if kind := known or asked:
        return kind
    remedy = "Add --as rate if it is in per cent a year, or --as price-index."
    raise InputError(Fault(label, f"does not show what kind of series {name} is", remedy))


def _as_levels(file: PublisherFile, rows: pd.DataFrame, name: str, report: Report) -> Frames:
    remedy = "A price index has one figure for each month. Download it with that frequency."
    file.refuse(rows["day"].dt.day != 1, "day", "is not a month's first day", remedy)
    if len(rows) > 2 and (rows["day"].dt.month % 3 == 1).all():
        raise InputError(Fault(file.label, "has quarters or years", remedy))
    file.refuse_repeats(rows, ["day"])
    file.refuse_outside(rows, "value", above(0, 1e9))
    rows = report.skip(rows, rows["value"].isna(), "no figure that month", "day")
    if rows.empty:
        raise InputError(Fault(file.label, "has no figures", "Download it again."))
    rows = rows.rename(columns={"day": "month"}).assign(index_name=name)
    return {"levels": rows.set_index(["index_name", "month"])}


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    return recall_fixings(ledgers, tables) | recall_levels(ledgers, tables)


def _derive(ledgers: Frames, report: Report) -> Frames:
    return derive_fixings(ledgers, report) | derive_levels(ledgers, report)


FRED = Source("fred", ("rates", "inflation"), _read, _recall, _derive)


def fred_as(kind: SeriesKind) -> Source:
    return replace(FRED, read=partial(_read, asked=kind))

"""Monthly price indices, and the Retail Prices Index from the Office for National Statistics."""

import re

import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.gilts import RPI
from bondloom.importers.source import Frames, Report, Source, as_written, records_of
from bondloom.reading.dates import with_first_day
from bondloom.reading.kinds import DATE
from bondloom.reading.numbers import number_readings
from bondloom.workspace.errors import Fault, InputError

_SERIES = "CHAW"
_REMEDY = f"Download the ONS's time series {_SERIES}, the RPI All Items Index, as CSV."
_YEAR_OR_QUARTER = re.compile(r"\d{4}(e0)?( Q[1-4])?", re.IGNORECASE)


def _read_ons(download: Download, report: Report) -> Frames:
    """Facts about the series come first, and then its years, quarters and months."""
    label, records = download.label, records_of(download, "CDID")
    series = next((cells[1:] for _, cells in records if cells[0].upper() == "CDID"), None)
    if not series:
        raise InputError(Fault(label, "is not an ONS time series", _REMEDY))
    if [code.upper() for code in series] != [_SERIES]:
        cause = f"has the series {', '.join(series[:5])}, and not the RPI's level alone"
        raise InputError(Fault(label, cause, _REMEDY))
    values: dict[object, float] = {}
    faults = []
    for row, (period, *cells) in records:
        if not re.search(r"\d", period) or len(period) > 20 or _YEAR_OR_QUARTER.fullmatch(period):
            continue
        month = DATE.parse(with_first_day(period))
        # It has one decimal, and will not reach 100,000, so either mark can only be a decimal one.
        value = min(number_readings(cells[0]).values(), default=0) if len(cells) == 1 else 0
        if with_first_day(period) == period or month is None:
            faults.append(Fault(label, f"{period!r} is no year, quarter or month", _REMEDY, row))
        elif not 0 < value < 1e5:
            cause = f"{period} has {', '.join(cells)!r}, which is not a level of the index"
            faults.append(Fault(label, cause, _REMEDY, row))
        elif values.setdefault(month, value) != value:
            faults.append(
                Fault(label, f"{period} has another value in an earlier row", _REMEDY, row)
            )
    if faults or not values:
        raise InputError(*faults[:20] or [Fault(label, "has no months", _REMEDY)])
    months = pd.Series(list(values)).astype("datetime64[ms]")
    rows = pd.DataFrame({"index_name": RPI, "month": months, "value": list(values.values())})
    return {"levels": rows.set_index(["index_name", "month"])}


def recall_levels(ledgers: Frames, tables: Frames) -> Frames:
    if "levels" not in ledgers:
        return {}
    return {"levels": as_written(ledgers["levels"], tables["inflation"], "value")}


def derive_levels(ledgers: Frames, report: Report) -> Frames:
    return {"inflation": ledgers["levels"].reset_index()} if "levels" in ledgers else {}


ONS = Source("ons", ("inflation",), _read_ons, recall_levels, derive_levels)

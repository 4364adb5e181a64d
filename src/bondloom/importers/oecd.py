"""The OECD's monthly ten-year and three-month rates, from its old site or its Data Explorer."""

from datetime import date

import pandas as pd
from babel.numbers import get_territory_currencies
from pycountry import countries

from bondloom.importers.country_facts import only_countries
from bondloom.importers.downloads import Download
from bondloom.importers.ledgers import merged
from bondloom.importers.source import Frames, PublisherFile, Report, Source
from bondloom.reading.kinds import NUMBER, TEXT

_LAYOUTS = {
    "old": ["LOCATION", "INDICATOR", "TIME", "Value"],
    "explorer": ["REF_AREA", "MEASURE", "TIME_PERIOD", "OBS_VALUE"],
}
_COLUMNS = {
    "LTINT": "yield_pct",
    "IRLT": "yield_pct",
    "STINT": "short_rate_pct",
    "IR3TIB": "short_rate_pct",
}


def _read(download: Download, report: Report) -> Frames:
    file = PublisherFile(download, "a table of OECD interest rates", _LAYOUTS)
    names, kinds = ("country", "measure", "period", "value"), (TEXT, TEXT, TEXT, NUMBER)
    headings = _LAYOUTS[str(file.layout)]
    rows = file.read(dict(zip(names, zip(headings, kinds, strict=True), strict=True)))
    month = pd.to_datetime(rows["period"], format="%Y-%m", errors="coerce")
    rows = rows.assign(
        month_end=month + pd.offsets.MonthEnd(), column=rows["measure"].map(_COLUMNS)
    )
    rows = report.skip(
        rows, rows["column"].isna(), "not the ten-year or three-month rate", "measure"
    )
    rows = report.skip(rows, rows["month_end"].isna(), "not monthly", "period")
    rows = report.skip(rows, rows["value"].isna(), "no value", "country")
    rows = only_countries(rows, report, "country")
    return {"rates": rows.set_index(["country", "month_end", "column"])[["value"]]}


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    """Both rates of each month that the ledger has either of."""
    rows = tables["country_yields"].set_index(["country", "month_end"])
    rows = rows[rows.index.isin(ledgers["rates"].index.droplevel("column"))]
    rates = rows[["yield_pct", "short_rate_pct"]].melt(var_name="column", ignore_index=False)
    return merged(ledgers, {"rates": rates.dropna().set_index("column", append=True)})


def _currency(country: str, day: date) -> str | None:
    """While two are legal tender, as when the euro came in, the newer one."""
    territory = getattr(countries.get(alpha_3=country), "alpha_2", "XK")
    tender = get_territory_currencies(territory, day, include_details=True)
    return max(tender, key=lambda each: each["from"] or date.min)["currency"] if tender else None


def _derive(ledgers: Frames, report: Report) -> Frames:
    rates = ledgers["rates"]["value"].unstack("column")
    rows = rates.reindex(columns=["yield_pct", "short_rate_pct"]).reset_index()
    for column, rate in (("yield_pct", "ten-year"), ("short_rate_pct", "three-month")):
        reason = f"no {rate} rate for that month yet; they are added once it is imported"
        rows = report.skip(rows, rows[column].isna(), reason, "country")
    months = zip(rows["country"], rows["month_end"].dt.date, strict=True)
    rows = rows.assign(currency=[_currency(*month) for month in months], tenor_years=10)
    rows = report.skip(rows, rows["currency"].isna(), "no known currency then", "country")
    report.notes.append("These are mostly monthly averages, which understate volatility.")
    return {"country_yields": rows}


OECD = Source("oecd", ("country_yields",), _read, _recall, _derive)

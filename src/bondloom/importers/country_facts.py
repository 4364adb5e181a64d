"""Emissions from Our World in Data, and GDP and population from the World Bank.

Both fill columns of the same rows, so they share their ledgers and their file.
"""

import pandas as pd

from bondloom.errors import Fault, InputError
from bondloom.importers.downloads import Download
from bondloom.importers.source import Frames, PublisherFile, Report, Source
from bondloom.inputs.kinds import COUNTRY, NUMBER, TEXT, WHOLE_NUMBER

_OWID_SERIES = ("consumption_co2", "total_ghg_excluding_lucf", "co2", "population")
_INDICATORS = {
    "NY.GDP.MKTP.CD": "gdp_usd",
    "NY.GDP.MKTP.PP.CD": "gdp_ppp_usd",
    "SP.POP.TOTL": "population",
}
# Each column's series, the best first. A country takes all its years from one of them.
_SERIES_OF = {
    "consumption_mt": ["consumption_co2"],
    "production_mt": ["total_ghg_excluding_lucf", "co2"],
    "population": ["SP.POP.TOTL", "population"],
    "gdp_usd": ["NY.GDP.MKTP.CD"],
    "gdp_ppp_usd": ["NY.GDP.MKTP.PP.CD"],
}
_NOTES = {
    "consumption_co2": "consumption_mt is consumption_co2, which covers CO2 only.",
    "total_ghg_excluding_lucf": "production_mt is all greenhouse gases, without land use.",
    "co2": "production_mt is co2, which covers CO2 only, for {} countries with no all-gas series.",
    "NY.GDP.MKTP.CD": "gdp_usd is at current prices, so inflation lowers intensities.",
}


def only_countries(rows: pd.DataFrame, report: Report, name_column: str) -> pd.DataFrame:
    is_other = ~rows["country"].isin(set(COUNTRY.choices) - {"EUU"})
    return report.skip(rows, is_other, "a region or group, or no ISO country code", name_column)


def _as_ledger(values: pd.DataFrame) -> Frames:
    values = values.dropna(subset=["year", "value"]).astype({"year": int, "value": float})
    return {"facts": values.set_index(["country", "year", "series"])[["value"]]}


def _read_owid(download: Download, report: Report) -> Frames:
    layouts = {"": ["country", "year", "iso_code", "co2"]}
    file = PublisherFile(download, "Our World in Data's CO2 table", layouts)
    key = {"name": ("country", TEXT), "country": ("iso_code", TEXT), "year": ("year", WHOLE_NUMBER)}
    series = {name: (name, NUMBER) for name in _OWID_SERIES if file.has(name)}
    rows = only_countries(file.read(key | series).replace({"OWID_KOS": "XKX"}), report, "name")
    if file.has("gdp"):
        report.notes.append("Skipped gdp, which is in 2011 international dollars; use world-bank.")
    return _as_ledger(rows.melt(["country", "year"], list(series), var_name="series"))


def _read_world_bank(download: Download, report: Report) -> Frames:
    layouts = {"": ["Country Name", "Country Code", "Indicator Code"]}
    file = PublisherFile(download, "a World Bank indicator table", layouts)
    key = {"name": "Country Name", "country": "Country Code", "series": "Indicator Code"}
    years = {heading: (heading, NUMBER) for heading in file.headings if heading.isdecimal()}
    rows = file.read({name: (heading, TEXT) for name, heading in key.items()} | years)
    is_other = ~rows["series"].isin(_INDICATORS)
    if is_other.all():
        cause = f"has the indicator {rows['series'].iloc[0]}, which fills no input"
        raise InputError(Fault(file.label, cause, f"Download one of {', '.join(_INDICATORS)}."))
    rows = report.skip(rows, is_other, "an indicator that fills no input", "series")
    rows = only_countries(rows, report, "name")
    return _as_ledger(rows.melt(["country", "series"], list(years), var_name="year"))


def _derive(ledgers: Frames, report: Report) -> Frames:
    values = ledgers["facts"].reset_index()
    chosen = []
    for column, series in _SERIES_OF.items():
        rows = values[values["series"].isin(series)]
        rank = rows["series"].map(series.index)
        rows = rows[rank == rank.groupby(rows["country"]).transform("min")]
        chosen.append(rows.assign(column=column))
        counts = rows.groupby("series")["country"].nunique()
        report.notes += (_NOTES[name].format(n) for name, n in counts.items() if name in _NOTES)
    facts = pd.concat(chosen).pivot(index=["country", "year"], columns="column", values="value")
    return {"country_facts": facts.reset_index()}


OWID = Source("owid-and-world-bank", _read_owid, _derive)
WORLD_BANK = Source("owid-and-world-bank", _read_world_bank, _derive)

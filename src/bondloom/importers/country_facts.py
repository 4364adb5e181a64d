"""Emissions from Our World in Data, and GDP and population from the World Bank.

Both fill columns of the same rows, so they share their ledgers and their file.
"""

import numpy as np
import pandas as pd

from bondloom.importers.downloads import Download
from bondloom.importers.ledgers import merged
from bondloom.importers.source import Frames, PublisherFile, Report, Source
from bondloom.inputs.kinds import COUNTRY
from bondloom.reading.kinds import NUMBER, TEXT, WHOLE_NUMBER
from bondloom.workspace.errors import Fault, InputError

_NAME = "owid-and-world-bank"
_KEY = ["country", "year"]
_GASES = ["co2", "methane", "nitrous_oxide"]
_OWID_SERIES = ("consumption_co2", "co2", "population")
# It is in the ledgers that 0.1.0 wrote, and is no longer read.
_WITHOUT_AGRICULTURE = "total_ghg_excluding_lucf"
# A population that no ledger explains. It may be the World Bank's, so OWID's does not replace it.
_UNEXPLAINED = "population of unknown source"
_INDICATORS = {
    "NY.GDP.MKTP.CD": "gdp_usd",
    "NY.GDP.MKTP.PP.CD": "gdp_ppp_usd",
    "SP.POP.TOTL": "population",
}
# Each column's series, the best first.
_SERIES_OF = {
    "consumption_mt": ["consumption_co2"],
    "production_mt": ["three_gases", _WITHOUT_AGRICULTURE, "co2"],
    "population": ["SP.POP.TOTL", _UNEXPLAINED, "population"],
    "gdp_usd": ["NY.GDP.MKTP.CD"],
    "gdp_ppp_usd": ["NY.GDP.MKTP.PP.CD"],
}
_NOTES = {
    "consumption_co2": "consumption_mt is consumption_co2, which covers CO2 only.",
    "three_gases": "production_mt is co2 + methane + nitrous_oxide, which is approximate: it has "
    "no fluorinated gases, and OWID's estimates differ from countries' own.",
    "co2": "production_mt is co2, which covers CO2 only, for {} countries with no other gases.",
    _UNEXPLAINED: "population keeps figures of unknown source for {} countries, which only the "
    "World Bank's replace.",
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
    series = {name: (name, NUMBER) for name in (*_OWID_SERIES, *_GASES) if file.has(name)}
    rows = only_countries(file.read(key | series).replace({"OWID_KOS": "XKX"}), report, "name")
    if file.has("gdp"):
        report.notes.append("Skipped gdp, which is in 2011 international dollars; use world-bank.")
    rows = rows.reindex(columns=[*_KEY, *dict.fromkeys([*_OWID_SERIES, *_GASES])])
    rows["three_gases"] = rows[_GASES].sum(axis=1, skipna=False).round(9)
    return _as_ledger(rows.melt(_KEY, [*_OWID_SERIES, "three_gases"], var_name="series"))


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


def _adopt(stored: Frames, tables: Frames) -> Frames:
    cells = tables["country_facts"].rename(columns={"population": "value"})
    found = _as_ledger(cells.assign(series=_UNEXPLAINED))["facts"]
    if "facts" in stored:
        known = _with_columns(stored["facts"]).query("column == 'population'").set_index(_KEY)
        found = found[~found.index.droplevel("series").isin(known.index)]
    return merged(stored, {"facts": found})


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    """A cell that is none of the ledger's figures, or was emptied, is newer than they are."""
    cells = tables["country_facts"].melt(_KEY, list(_SERIES_OF), "column", "cell")
    both = _with_columns(ledgers["facts"]).merge(cells, "left", [*_KEY, "column"], indicator=True)
    both["agrees"] = (both["_merge"] != "both") | np.isclose(both["cell"], both["value"], 1e-13, 0)
    is_current = both.groupby([*_KEY, "column"])["agrees"].transform("any")
    emissions = (
        cells[cells["column"] == "production_mt"].dropna().astype({"year": int}).set_index(_KEY)
    )
    return _as_ledger(both[is_current]) | {"written_emissions": emissions}


def _derive(ledgers: Frames, report: Report) -> Frames:
    values = _with_columns(ledgers["facts"]).sort_values("rank", kind="stable")
    chosen = values.drop_duplicates([*_KEY, "column"])
    best = chosen.groupby(["country", "column"])["rank"].transform("min")
    # A change of gases from one year to the next would pass for a change of emissions.
    is_unlike = (chosen["column"] == "production_mt") & (chosen["rank"] > best)
    reason = "production_mt of years with fewer gases than the country's other years"
    chosen = report.skip(chosen, is_unlike, reason, "country")
    _describe(chosen, report)
    _warn_of_kept_emissions(chosen, ledgers["written_emissions"], report)
    facts = chosen.pivot(index=_KEY, columns="column", values="value")
    return {"country_facts": facts.reset_index()}


def _with_columns(facts: pd.DataFrame) -> pd.DataFrame:
    """The ledger's rows, with the `column` that each is for, and its `rank` there."""
    places = [
        (name, column, rank)
        for column, series in _SERIES_OF.items()
        for rank, name in enumerate(series)
    ]
    return facts.reset_index().merge(pd.DataFrame(places, columns=["series", "column", "rank"]))


def _describe(chosen: pd.DataFrame, report: Report) -> None:
    counts = chosen.groupby("series")["country"].nunique()
    report.notes += (note.format(counts[name]) for name, note in _NOTES.items() if name in counts)
    if {"SP.POP.TOTL", "population"} <= set(counts.index):
        report.notes.append(
            "population is the World Bank's, and OWID's in the years that it lacks. "
            "The two differ, so a country's can step where they meet."
        )
    if _WITHOUT_AGRICULTURE in counts:
        report.warn(
            f"production_mt is still {_WITHOUT_AGRICULTURE} from an earlier import, for "
            f"{counts[_WITHOUT_AGRICULTURE]} countries. Since November 2024 that leaves out "
            "agriculture. Import OWID's file again to replace it."
        )


def _warn_of_kept_emissions(chosen: pd.DataFrame, written: pd.DataFrame, report: Report) -> None:
    given = chosen[chosen["column"] == "production_mt"].set_index(_KEY).index
    kept = written[~written.index.isin(given)].reset_index()
    years = kept[kept["country"].isin(given.unique("country"))].groupby("country")["year"]
    if spans := [f"{country} {each.min()} to {each.max()}" for country, each in years]:
        report.warn(
            "production_mt keeps earlier figures that may count other gases than the country's "
            f"other years, within {', '.join(spans)}. If so, import a file that has those years, "
            f"or empty those cells in inputs/country_facts/{_NAME}.csv."
        )


OWID = Source(_NAME, ("country_facts",), _read_owid, _recall, _derive, _adopt)
WORLD_BANK = Source(_NAME, ("country_facts",), _read_world_bank, _recall, _derive, _adopt)

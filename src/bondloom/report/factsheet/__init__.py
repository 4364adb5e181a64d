"""A factsheet for each index and sub-index."""

from collections.abc import Iterator
from dataclasses import replace

from bondloom.report.factsheet import rules
from bondloom.report.factsheet.carbon import carbon
from bondloom.report.factsheet.changes import changes
from bondloom.report.factsheet.characteristics import characteristics
from bondloom.report.factsheet.history import gain
from bondloom.report.factsheet.holdings import composition
from bondloom.report.factsheet.index import Index, read_indices
from bondloom.report.factsheet.listing import linked, listing
from bondloom.report.factsheet.parts import parts
from bondloom.report.factsheet.performance import performance, risk
from bondloom.report.factsheet.queries import Details, read_details
from bondloom.report.factsheet.rates import rates
from bondloom.studies.pages.blocks import Cell, Column, Notice, Page, Section, table
from bondloom.studies.pages.formats import day, in_percent, money, number, percent, span, whole
from bondloom.studies.pages.paths import QUALITY, index_path
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace.words import counted


class Factsheets:
    def __init__(self, warehouse: Warehouse) -> None:
        self.indices = {index.id: index for index in read_indices(warehouse)}
        self.details = read_details(warehouse, list(self.indices.values()))

    def top_level(self) -> list[Index]:
        return [index for index in self.indices.values() if index.is_top_level]

    def pages(self) -> Iterator[Page]:
        return map(self._page, self.indices.values())

    def _page(self, index: Index) -> Page:
        about, details = index.about, self.details[index.id]
        page = Page(
            path=index_path(index.id),
            kind="Index factsheet" if index.is_top_level else "Sub-index",
            parent=None if index.is_top_level else self.indices[about["parent_id"]].link,
            title=about["name"],
            lead=rules.summary(about),
            as_of=about["level_date"],
            sections=[rules.rulebook(about)],
        )
        if not index.calendar.days:
            late = f"It has no levels yet: the prices do not reach {day(about['base_date'])}."
            return replace(page, notices=[Notice(late)])
        sections = [
            performance(index),
            risk(index),
            rates(index, details["key_rates"]),
            characteristics(index, details["statistics"]),
            carbon(index, details["statistics"]),
            composition(index, details),
            changes(index, details),
            parts(index, details),
            self._sub_indices(index),
            *page.sections,
            _warnings(details),
        ]
        notices = list(_notices(index, details))
        return replace(page, facts=_facts(index, details), notices=notices, sections=sections)

    def _sub_indices(self, parent: Index) -> Section:
        families: dict[str, list[Index]] = {}
        for index in self.indices.values() if parent.is_top_level else ():
            if index.about["parent_id"] == parent.id and not index.is_top_level:
                families.setdefault(index.about["breakdown_column"], []).append(index)
        name = Column("Sub-index", lambda row: linked(row["index"], row["breakdown_value"]))
        tables = [listing(f"Sub-indices by {by}", own, name) for by, own in families.items()]
        return Section("Sub-indices", tables)


def _facts(index: Index, details: Details) -> dict[str, Cell]:
    about, calendar, series = index.about, index.calendar, index.headline.lower()
    periods = {"Month to date": calendar.month_to_date(), "Year to date": calendar.year_to_date()}
    basis = ["real" if row["is_all"] else "partly real" for row in details["linked"]]
    return {
        "Level": Cell(number(index.hedged[-1]), f"{about['base_currency']}, {series}"),
        **{name: Cell(percent(gain(p, index.hedged)), series) for name, p in periods.items()},
        "Yield": Cell(in_percent(about["yield_pct"]), ", ".join([*basis, "to maturity"])),
        "Duration": Cell(number(about["modified_duration"]), "modified"),
        "Bonds": Cell(
            whole(about["bond_count"]), f"{about['base_currency']} {money(about['market_value'])}"
        ),
    }


def _notices(index: Index, details: Details) -> Iterator[Notice]:
    days = index.calendar.days
    if empty := index.empty_days:
        yield Notice(
            f"It held no bonds on {len(empty):,} of its {counted(len(days), 'day')}, within "
            f"{span(days[empty[0]], days[empty[-1]])}. Its returns and risk figures include those "
            "days, on which no bond moved its level."
        )
    for row in details["restated"]:
        levels, when = counted(row["levels"], "level"), span(row["first_date"], row["last_date"])
        yield Notice(f"Build {row['build_id']} restated {levels}, {when}.", QUALITY)
    if warnings := details["warnings"]:
        count = counted(warnings[0]["total_rows"], "warning")
        yield Notice(f"This index or its bonds have {count}. See the end of this page.")


def _warnings(details: Details) -> Section:
    rows = details["warnings"]
    latest = table("Latest warnings", rows, Column("Warning", "message"), source="data_quality")
    return Section("Warnings", [latest] if rows else [])

"""Where an index's return came from."""

from itertools import pairwise

from bondloom.report.factsheet.history import Period
from bondloom.report.factsheet.index import Index
from bondloom.report.factsheet.queries import Details
from bondloom.studies.pages.blocks import Block, Cell, Column, Section, Table, grid, table
from bondloom.studies.pages.charts import FRACTION, Series, bars
from bondloom.studies.pages.formats import day, fixed, listed, month, percent
from bondloom.workspace.database import Row

SOURCE = "index_bond_returns"
_PARTS = ("price", "coupon", "paydown", "currency", "hedge")
_LINKING = (
    "Each month's parts are scaled by the level at its start, so that they sum to the period's "
    "compound return."
)


def parts(index: Index, details: Details) -> Section:
    rows = _by_month(index, details["parts"])
    if not rows:
        return Section("Parts of the return", [])
    names = _PARTS if len(index.levels) > 1 else _PARTS[:3]
    months = [row["level_date"].replace(day=1) for row in rows]
    partial = [month(index.calendar.days[m.end]) for m in index.calendar.months if not m.is_whole]
    chart = bars(
        "Parts of each month's return",
        [Series(name.title(), months, [row[name] for row in rows]) for name in names],
        FRACTION,
        "over_time",
        unit="per cent",
        source=SOURCE,
        notes=[f"Only part of {listed(partial)} is counted."] if partial else [],
    )
    blocks: list[Block] = [chart, _linked(index, rows, names)]
    if movers := details["contributors"]:
        blocks += [
            _contributors("Added most", [row for row in movers if row["contribution"] > 0], index),
            _contributors("Cost most", [row for row in movers if row["contribution"] < 0], index),
        ]
    return Section("Parts of the return", blocks)


def _by_month(index: Index, rows: list[Row]) -> list[Row]:
    """A quarterly index's parts run from its rebalance. A month's are what it adds to them."""
    levels = dict(zip(index.calendar.days, index.hedged, strict=True)) if rows else {}
    months = rows[:1]
    for before, row in pairwise(rows):
        added = {}
        if before["rebalance_date"] == row["rebalance_date"]:
            scale = levels[row["rebalance_date"]] / levels[before["level_date"]]
            added = {name: (row[name] - before[name]) * scale for name in _PARTS}
        months.append(row | added)
    return months


def _linked(index: Index, rows: list[Row], names: tuple[str, ...]) -> Table:
    calendar, levels = index.calendar, index.hedged
    by_day = {row["level_date"]: row for row in rows}
    periods = {_label(index, calendar.months[-1], "month"): calendar.months[-1]}
    periods |= {_label(index, year, "year"): year for year in reversed(calendar.years)}
    cells = {}
    for label, period in (periods | {"Since base": Period(0, calendar.last)}).items():
        scaled = [
            (levels[one.start] / levels[period.start], by_day[calendar.days[one.end]])
            for one in calendar.months
            if period.start < one.end <= period.end and calendar.days[one.end] in by_day
        ]
        for name in names:
            cells[label, name.title()] = Cell(percent(sum(k * row[name] for k, row in scaled)))
        cells[label, index.headline] = Cell(percent(period.gain(levels)))
    return grid("Parts by period", "", cells, source=f"{SOURCE}, index_levels", notes=[_LINKING])


def _label(index: Index, period: Period, length: str) -> str:
    first, last = index.calendar.days[period.start], index.calendar.days[period.end]
    name = str(last.year) if length == "year" else "Latest month"
    is_plain = period.is_whole and length == "year"
    return name if is_plain else f"{name} ({day(first)} to {day(last)})"


def _contributors(title: str, rows: list[Row], index: Index) -> Table:
    start = max(chosen for chosen in index.calendar.rebalances if chosen < index.last_day)
    return table(
        title,
        rows,
        Column("Bond", lambda row: Cell(row["bond_id"], detail=row["issuer"])),
        Column("Weight", "weight", percent),
        Column("Return", "hedged_return", percent),
        Column("Contribution", "contribution", fixed(1, 1e4, " bp")),
        unit=f"{index.headline.lower()}, since {day(start)}",
        source=SOURCE,
        is_half=True,
        if_empty="No bond did.",
    )

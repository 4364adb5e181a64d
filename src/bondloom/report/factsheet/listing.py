"""Several indices in one table."""

from collections.abc import Callable, Sequence
from typing import Any

from bondloom.report.factsheet.history import Calendar, Period, gain
from bondloom.report.factsheet.index import Index
from bondloom.studies.pages.blocks import Cell, Column, Table, table
from bondloom.studies.pages.formats import day, in_percent, number, percent, whole

_PERIODS: dict[str, Callable[[Calendar], Period | None]] = {
    "Month to date": Calendar.month_to_date,
    "Year to date": Calendar.year_to_date,
    "1 year": lambda calendar: calendar.trailing(12),
    "Since base": Calendar.since_base,
}


def listing(title: str, indices: Sequence[Index], *first: Column, **about: Any) -> Table:
    """The `first` columns can use each index's own row, and the index itself as `index`."""
    rows = []
    for index in indices:
        figures = dict.fromkeys([*_PERIODS, "level"])
        if index.calendar.days:
            figures = {
                name: gain(of(index.calendar), index.hedged) for name, of in _PERIODS.items()
            }
            figures["level"] = index.hedged[-1]
        rows.append(index.about | figures | {"index": index})
    has_gaps = any(index.calendar.days and index.empty_days for index in indices)
    notes = (
        ["\N{DOUBLE DAGGER} It held no bonds on some days, and was flat then."] if has_gaps else []
    )
    if len({index.about["level_date"] for index in indices}) > 1:
        first = (*first, Column("Last day", "level_date", day))
    return table(
        title,
        rows,
        *first,
        Column("Level", "level", number),
        *(Column(name, name, percent) for name in _PERIODS),
        Column("Bonds", "bond_count", whole),
        Column("Yield", "yield_pct", in_percent),
        Column("Mod. duration", "modified_duration", number),
        unit="hedged total returns, not annualised",
        source="index_levels, index_statistics",
        notes=notes,
        **about,
    )


def linked(index: Index, name: str, detail: str = "") -> Cell:
    mark = " \N{DOUBLE DAGGER}" if index.calendar.days and index.empty_days else ""
    return Cell(name + mark, detail=detail, link=index.link.link)

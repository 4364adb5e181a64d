"""What government rates do to an index: its key-rate durations, and its return without them."""

from typing import Any

import numpy as np

from bondloom.report.factsheet.index import Index
from bondloom.studies.pages.blocks import Block, Cell, Section, grid
from bondloom.studies.pages.charts import Series, bars, lines
from bondloom.studies.pages.formats import day, number, percent
from bondloom.studies.pages.warehouse import grouped
from bondloom.workspace.database import Row

SOURCE = "index_key_rates"
_KEY_RATES = (
    "Each is the per cent of value lost if zero rates around that term rise by one point, with "
    "spreads unchanged. They are means over the bonds that have a Z-spread."
)
_EXCESS = "Each bond's local return, less that of its own cash flows on the government curve."


def rates(index: Index, key_rates: list[Row]) -> Section:
    return Section(
        "Key rates and excess return", [*_key_rates(index, key_rates), *_excess_level(index)]
    )


def _key_rates(index: Index, rows: list[Row]) -> list[Block]:
    by_day = grouped(rows, "level_date")
    shown = {day(when): by_day[when] for when in index.calendar.landmarks if when in by_day}
    if not shown:
        return []
    cells: dict[tuple[str, str], Cell] = {}
    for when, own in shown.items():
        cells |= {(_term(row), when): Cell(number(row["duration"])) for row in own}
        cells["Parallel shift", when] = Cell(number(sum(row["duration"] for row in own)))
        cells["Weight covered", when] = Cell(percent(own[0]["covered_weight"]))
    when, own = next(iter(shown.items()))
    profile = Series(when, [*map(_term, own)], [row["duration"] for row in own])
    about: dict[str, Any] = {"source": SOURCE, "is_half": True}
    return [
        bars("Key-rate profile", [profile], unit=f"years of duration, {when}", **about),
        grid("Key-rate durations", "", cells, unit="years", notes=[_KEY_RATES], **about),
    ]


def _term(row: Row) -> str:
    return f"{row['tenor_years']:g} years"


def _excess_level(index: Index) -> list[Block]:
    if index.excess is None:
        return []
    known = np.flatnonzero(~np.isnan(index.excess))
    notes = [_EXCESS]
    if missing := len(index.excess) - len(known):
        notes.append(f"It is missing on {missing:,} of the days; the warnings say why.")
    chart = lines(
        "Excess-return level",
        [Series("Excess", index.calendar.labels, index.excess)],
        unit=f"{index.about['base_level']:,g} on {day(index.calendar.days[known[0]])}",
        source="index_levels",
        notes=notes,
    )
    return [chart]

"""A factsheet's levels, returns and risks."""

import numpy as np

from bondloom.quant.types import Floats
from bondloom.report.factsheet.history import Period, drawdowns, gain, volatility, yearly_gain
from bondloom.report.factsheet.index import Index
from bondloom.studies.pages import formats
from bondloom.studies.pages.blocks import Cell, Column, Section, Table, grid, shaded, table
from bondloom.studies.pages.charts import FRACTION, Series, lines
from bondloom.studies.pages.formats import MONTHS, day, percent

SOURCE = "index_levels"
_PART, _EMPTY = "\N{DAGGER}", "\N{DOUBLE DAGGER}"
_THREE_SERIES = (
    "Local leaves each bond's return in its own currency. Unhedged converts it at spot, and hedged "
    "adds one-month forwards."
)


def performance(index: Index) -> Section:
    about, labels = index.about, index.calendar.labels
    chart = lines(
        "Total-return level",
        [Series(name, labels, levels) for name, levels in index.levels.items()],
        unit=f"{about['base_currency']}, {about['base_level']:,g} on {day(about['base_date'])}",
        source=SOURCE,
        notes=[_THREE_SERIES] if len(index.levels) > 1 else [],
    )
    grids = [_monthly_returns(index, name) for name in index.levels if name != "Local"]
    return Section("Performance", [chart, _period_returns(index), *grids])


def risk(index: Index) -> Section:
    if not index.calendar.last:
        return Section("Risk", [])
    falls = [Series(n, index.calendar.labels, drawdowns(v)) for n, v in index.levels.items()]
    chart = lines(
        "Drawdown", falls[:2], FRACTION, is_filled=True, unit="from the last peak", source=SOURCE
    )
    return Section("Risk", [chart, _risks(index), _deepest_falls(index)])


def _period_returns(index: Index) -> Table:
    calendar = index.calendar
    cumulative = {
        "Month to date": calendar.month_to_date(),
        "3 months": calendar.trailing(3),
        "6 months": calendar.trailing(6),
        "Year to date": calendar.year_to_date(),
        "1 year": calendar.trailing(12),
        "Since base": calendar.since_base(),
    }
    yearly: dict[str, tuple[Period | None, float | None]] = {
        f"{n} years, annualised": (calendar.trailing(12 * n), n)
        for n in (3, 5, 10)
        if n == 3 or calendar.trailing(12 * n)
    }
    yearly["Since base, annualised"] = (calendar.since_base(), calendar.years_since_base())
    cells, excess = {}, {} if index.excess is None else {"Excess": index.excess}
    for name, levels in (index.levels | excess).items():
        cells[name, "Level"] = Cell(formats.number(levels[-1]))
        for heading, period in cumulative.items():
            cells[name, heading] = Cell(percent(gain(period, levels)))
        for heading, (period, years) in yearly.items():
            cells[name, heading] = Cell(percent(yearly_gain(period, levels, years)))
    starts = cumulative | {heading: years and period for heading, (period, years) in yearly.items()}
    for heading, start in starts.items():
        cells["From", heading] = Cell(day(calendar.days[start.start] if start else None))
    note = "A period longer than the history has no figure, and under a year is never annualised."
    notes = [note, "Excess is the local return over government rates."] if excess else [note]
    return grid("Returns", "", cells, source=SOURCE, notes=notes)


def _monthly_returns(index: Index, name: str) -> Table:
    calendar, levels = index.calendar, index.levels[name]
    gains = [month.gain(levels) for month in calendar.months]
    full = float(np.percentile(np.abs(gains), 90)) if gains else 0
    cells, parts, has_empty = {}, [], False
    for periods, is_year in ((calendar.months, False), (calendar.years, True)):
        for period in reversed(periods):
            first, last = calendar.days[period.start], calendar.days[period.end]
            is_empty = not period.of(index.daily["bond_count"])[1:].all()
            cell = shaded(period.gain(levels), formats.fixed(2, 100), 0 if is_year else full)
            marks = ("" if period.is_whole else _PART) + (_EMPTY if is_empty else "")
            column = "Year" if is_year else MONTHS[last.month - 1]
            cells[str(last.year), column] = Cell(cell.text + marks, shade=cell.shade)
            has_empty |= is_empty
            if not period.is_whole:
                label = last.year if is_year else formats.month(last)
                parts.append(f"{label} runs from {day(first)} to {day(last)}")
    notes = [f"{_PART} A part period, not annualised: {'; '.join(parts)}."] if parts else []
    if has_empty:
        notes.append(f"{_EMPTY} The index held no bonds on some or all of its days.")
    return grid(
        "Monthly returns" + (f", {name.lower()}" if len(index.levels) > 1 else ""),
        "",
        cells,
        columns=[*MONTHS, "Year"],
        unit="per cent",
        source=SOURCE,
        notes=notes,
        if_empty="The index has only its base date so far.",
    )


def _risks(index: Index) -> Table:
    calendar, levels = index.calendar, index.hedged
    periods = {"1 year": calendar.trailing(12), "3 years": calendar.trailing(36)}
    cells: dict[tuple[str, str], Cell] = {}
    for heading, period in (periods | {"Since base": calendar.since_base()}).items():
        if period is None:
            continue
        months = [m.gain(levels) for m in calendar.months if m.is_whole and m.start >= period.start]
        own = period.of(levels)
        figures = {
            "Volatility, a year": percent(volatility(own) if calendar.trailing(12) else None),
            "Largest drawdown": percent(drawdowns(own).min()),
            "Best month": percent(max(months, default=None)),
            "Worst month": percent(min(months, default=None)),
            "Months that rose": f"{sum(month > 0 for month in months)} of {len(months)}",
        }
        cells |= {(name, heading): Cell(text) for name, text in figures.items()}
    note = (
        "Volatility is the deviation of daily returns times \N{SQUARE ROOT}252, and needs a year "
        "of history. Only whole months count."
    )
    unit = index.headline.lower()
    return grid("Risk figures", "", cells, unit=unit, source=SOURCE, notes=[note], is_half=True)


def _deepest_falls(index: Index) -> Table:
    days = index.calendar.days
    rows = [
        {
            "depth": depth,
            "peak": days[peak],
            "trough": days[trough],
            "recovered": day(days[end]) if end < len(days) else "not yet",
        }
        for depth, peak, trough, end in _falls(index.hedged)[:5]
    ]
    return table(
        "Deepest drawdowns",
        rows,
        Column("Peak", lambda row: day(row["peak"])),
        Column("Trough", lambda row: day(row["trough"])),
        Column("Recovered", "recovered"),
        Column("Fall", "depth", percent),
        unit=index.headline.lower(),
        source=SOURCE,
        is_half=True,
        if_empty="The level has never fallen.",
    )


def _falls(levels: Floats) -> list[tuple[float, int, int, int]]:
    """Each spell under a peak, deepest first: its depth, and its peak, trough and recovery."""
    below = drawdowns(levels)
    edges = np.flatnonzero(np.diff(np.r_[False, below < -1e-12, False]))
    spells = [(int(first), int(end)) for first, end in edges.reshape(-1, 2)]
    troughs = [first + int(below[first:end].argmin()) for first, end in spells]
    return sorted(
        (float(below[trough]), first - 1, trough, end)
        for (first, end), trough in zip(spells, troughs, strict=True)
    )

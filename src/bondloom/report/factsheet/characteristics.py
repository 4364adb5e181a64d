"""A factsheet's yields, durations and spreads."""

from bondloom.report.factsheet.index import Index
from bondloom.studies.pages import formats
from bondloom.studies.pages.blocks import Column, Section, side_by_side
from bondloom.studies.pages.charts import BASIS_POINTS, COUNT, NUMBER, PER_CENT, lines, series
from bondloom.studies.pages.formats import SPREADS, day, in_basis_points, in_percent, number, whole
from bondloom.workspace.database import Row

SOURCE = "index_statistics"
_MEANS = (
    "These describe the bonds held during the day, before any rebalance at its close. Each mean "
    "covers the bonds that have the figure: yields by weight times duration, the rest by weight."
)


def characteristics(index: Index, history: list[Row]) -> Section:
    by_day = {row["level_date"]: row for row in history}
    shown = {day(when): by_day[when] for when in index.calendar.landmarks if when in by_day}
    currency, about = index.about["base_currency"], {"source": SOURCE, "is_half": True}
    size = side_by_side(
        "Size and yield",
        shown,
        Column("Bonds", "bond_count", whole),
        Column("On an earlier day's price", "stale_price_count", whole),
        Column(f"Market value, {currency}", "market_value", formats.money),
        Column("Coupon", "coupon_pct", in_percent),
        Column("Yield to maturity", "yield_pct", in_percent),
        Column("Yield to worst", "yield_to_worst_pct", in_percent),
        Column("Bid-ask spread", "relative_spread_pct", in_percent),
        Column("Mean rating, if rated", "rating_score", formats.rating),
        notes=[_MEANS],
        **about,
    )
    sensitivity = side_by_side(
        "Duration and spread",
        shown,
        Column("Macaulay duration, years", "macaulay_duration", number),
        Column("Modified duration", "modified_duration", number),
        Column("Rate duration", "rate_duration", number),
        Column("Convexity", "convexity", number),
        *(Column(name, key, in_basis_points) for name, key in SPREADS.items()),
        notes=["A floater's rate duration runs to its next reset. Only floaters have a margin."],
        **about,
    )
    when = "daily" if index.is_top_level else "at month ends"
    durations = {"Modified": "modified_duration", "Rate": "rate_duration"}
    charts = [
        lines(
            title,
            [series(name, history, "level_date", key) for name, key in keys.items()],
            axis,
            unit=f"{unit}, {when}",
            source=SOURCE,
            is_half=True,
        )
        for title, unit, axis, keys in (
            ("Yield to maturity", "per cent", PER_CENT, {"Yield": "yield_pct"}),
            ("Spreads", "basis points", BASIS_POINTS, SPREADS),
            ("Duration", "years", NUMBER, durations),
            ("Bonds held", "number", COUNT, {"Bonds": "bond_count"}),
        )
    ]
    return Section("Statistics", [size, sensitivity, *(c for c in charts if c.plot["data"])])

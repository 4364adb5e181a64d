"""Why an index differs from its benchmarks: its groups, its spreads and its liquidity."""

from bondloom.studies.pages.blocks import Block, Cell, Column, grid, table
from bondloom.studies.pages.charts import (
    BASIS_POINTS,
    COLOURS,
    PER_CENT,
    Axis,
    bars,
    lines,
    series,
    series_by,
)
from bondloom.studies.pages.formats import SPREADS, fixed, number, rough_percent, span
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row

_MOST_BARS = 15
_POINTS = fixed(2, 100)

_BY_PERIOD = """
    SELECT benchmark, period, min(start_date) AS start_date, max(end_date) AS end_date,
        sum(allocation) AS allocation, sum(selection) AS selection, any_value(return_gap) AS gap
    FROM performance_attribution WHERE study_id = $study
    GROUP BY benchmark, period ORDER BY benchmark, period <> 'all', period"""

_STATISTICS = """
    SELECT index_id AS name, level_date, yield_pct, g_spread_bp, z_spread_bp, asw_spread_bp,
        discount_margin_bp
    FROM index_statistics WHERE list_contains($names, index_id)
    UNION ALL BY NAME
    SELECT * RENAME (benchmark AS name) FROM matched_levels WHERE study_id = $study
    ORDER BY level_date"""

_CORRELATIONS = """
    SELECT corr(relative_spread_pct, yield_pct) AS "Yield",
        corr(relative_spread_pct, g_spread_bp) AS "G-spread",
        corr(relative_spread_pct, asw_spread_bp) AS "Asset-swap spread"
    FROM index_statistics WHERE index_id = $index"""


def attribution(study: Study) -> list[Block]:
    blocks: list[Block] = []
    source, unit = "performance_attribution", "percentage points of return"
    groups = study.table(source, "abs(allocation) + abs(selection) DESC, group_name")
    effects = [Column(key.title(), key, _POINTS) for key in ("allocation", "selection")]
    for benchmark, periods in grouped(study.rows(_BY_PERIOD), "benchmark").items():
        rows = where(groups, benchmark=benchmark, period="all")
        largest = f"The {_MOST_BARS} largest groups." if len(rows) > _MOST_BARS else ""
        blocks += [
            table(
                f"The gap to {benchmark}",
                periods,
                Column("Period", lambda r: "Whole period" if r["period"] == "all" else r["period"]),
                Column("Days", lambda row: span(row["start_date"], row["end_date"])),
                *effects,
                Column("Gap", "gap", _POINTS),
                unit=f"{unit}, not annualised",
                source=source,
                notes=[
                    "Allocation comes from the groups' weights, and selection from their bonds."
                ],
            ),
            bars(
                "The whole gap by group",
                [
                    series(k.title(), rows[:_MOST_BARS], "group_name", k)
                    for k in ("allocation", "selection")
                ],
                Axis(scale=100),
                unit=unit,
                source=source,
                notes=[largest],
                is_half=True,
            ),
            table(
                "Groups",
                rows,
                Column("Group", "group_name"),
                Column("Index", "index_weight", rough_percent),
                Column("Benchmark", "benchmark_weight", rough_percent),
                *effects,
                most=_MOST_BARS,
                unit="mean weights, and points",
                source=source,
                is_half=True,
            ),
        ]
    return blocks


def spreads(study: Study, names: list[str]) -> list[Block]:
    rows = grouped(study.rows(_STATISTICS, names=names), "name")
    groups = {name: rows[name] for name in names if rows[name]}
    measures = [("Yield to maturity", "yield_pct", PER_CENT, "per cent")]
    measures += [(title, key, BASIS_POINTS, "basis points") for title, key in SPREADS.items()]
    charts = [
        lines(
            title,
            series_by(groups, "level_date", key),
            axis,
            unit=unit,
            source="index_statistics, matched_levels",
            is_half=True,
        )
        for title, key, axis, unit in measures
        if key != "discount_margin_bp"
    ]
    return [chart for chart in charts if chart.plot["data"]]


def liquidity(study: Study, index: str) -> list[Block]:
    rows = study.rows(
        """FROM liquidity WHERE study_id = $study AND (group_name = 'all' OR series = $index)
           ORDER BY series <> $index, series, group_name, level_date""",
        index=index,
    )
    if all(row["weighted_spread_pct"] is None for row in rows):
        return []
    whole_series = grouped(where(rows, group_name="all"), "series")
    own = grouped((row for row in rows if row["group_name"] != "all"), "group_name")
    largest = dict(sorted(own.items(), key=lambda item: -_bond_days(item[1]))[: len(COLOURS)])
    cut = f"The {len(largest)} groups with the most bonds." if len(own) > len(largest) else ""
    charts = [
        lines(
            title,
            series_by(groups, "level_date", key),
            PER_CENT,
            unit="per cent of the mid price",
            source="liquidity",
            notes=[note],
            is_half=True,
        )
        for title, groups, key, note in (
            ("Bid-ask spread, weighted", whole_series, "weighted_spread_pct", ""),
            ("Bid-ask spread, plain mean", whole_series, "mean_spread_pct", ""),
            ("Its deviation across bonds", whole_series, "spread_deviation_pct", ""),
            ("The index's spread by group", largest, "weighted_spread_pct", cut),
        )
    ]
    found = study.warehouse.row(_CORRELATIONS, index=index)
    cells = {("Bid-ask spread", name): Cell(number(value)) for name, value in found.items()}
    correlations = grid(
        "Liquidity and credit", index, cells, unit="daily correlations", source="index_statistics"
    )
    return [*(chart for chart in charts if chart.plot["data"]), correlations]


def _bond_days(rows: list[Row]) -> int:
    return sum(row["bond_count"] or 0 for row in rows)

"""The figures that survive stale prices, over the daily ones that they correct."""

from bondloom.studies.pages.blocks import Cell, Column, Table, table
from bondloom.studies.pages.formats import STARS, Format, number, p_value, percent, stars
from bondloom.studies.pages.study import Study, with_interval
from bondloom.workspace.database import Row

_SOURCE = "performance_summary"


def stale_price_tables(study: Study, rows: list[Row], period: Column) -> list[Table]:
    adjusted = table(
        "Allowing for autocorrelation",
        rows,
        period,
        _over("Autocorrelation", "autocorrelation", "benchmark_autocorrelation", number),
        _over("Volatility", "adjusted_volatility", "benchmark_adjusted_volatility", percent),
        with_interval("Sharpe ratio", "adjusted_sharpe_ratio", number),
        with_interval("The benchmark's", "benchmark_adjusted_sharpe_ratio", number),
        Column("Summed beta", "summed_beta", number),
        Column("Alpha, a year", _alpha, percent),
        Column("p-value", "summed_alpha_p_value", p_value),
        unit="annual; a second figure is the benchmark's",
        source=_SOURCE,
        notes=[
            "The summed beta adds the slopes on the benchmark's nearby days. Intervals are at "
            f"{study.confidence()}.",
            STARS,
        ],
    )
    weekly = table(
        "Weekly returns",
        rows,
        period,
        _over("Volatility", "weekly_volatility", "benchmark_weekly_volatility", percent),
        _over("Sharpe ratio", "weekly_sharpe_ratio", "benchmark_weekly_sharpe_ratio", number),
        Column("Tracking error", "weekly_tracking_error", percent),
        Column("Beta", "weekly_beta", number),
        unit="annual; a second figure is the benchmark's",
        source=_SOURCE,
        notes=["Weeks undo only part of the effect of prices that are several days old."],
    )
    return [adjusted, weekly]


def _over(heading: str, key: str, under: str, write: Format) -> Column:
    return Column(heading, lambda row: Cell(write(row[key]), write(row[under])), write)


def _alpha(row: Row) -> Cell:
    return Cell(percent(row["summed_alpha"]) + stars(row["summed_alpha_p_value"]))

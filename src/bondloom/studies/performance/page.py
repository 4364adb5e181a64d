"""An index against its benchmarks: the figures and tables of Egaas and Simonsen's section 6."""

from bondloom.quant.growth import years_between
from bondloom.studies.pages.blocks import Block, Cell, Column, Page, Section, reasons, table
from bondloom.studies.pages.charts import Series, lines, series
from bondloom.studies.pages.formats import (
    STARS,
    chance,
    day,
    fixed,
    number,
    p_value,
    percent,
    span,
    stars,
    whole,
)
from bondloom.studies.pages.study import Study, with_interval
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.studies.performance.page_finding import finding, sound
from bondloom.studies.performance.page_groups import attribution, liquidity, spreads
from bondloom.studies.performance.page_stale import stale_price_tables
from bondloom.workspace.database import Row

SOURCE = "performance_summary"
_PART = "\N{DAGGER}"

_DAILY = """
    SELECT side, count(gain) AS days, avg(gain) AS mean, stddev_samp(gain) AS deviation,
        min(gain) AS worst, max(gain) AS best
    FROM performance_returns,
        LATERAL (VALUES (0, index_return), (1, benchmark_return)) AS sides(side, gain)
    WHERE study_id = $study AND benchmark = $benchmark GROUP BY side ORDER BY side"""


def page(study: Study) -> Page:
    summary = study.table(SOURCE, "benchmark, period <> 'all', period")
    index = study.settings["index"]
    benchmarks = grouped(summary, "benchmark")
    facts = {}
    row = _leading_row(study, summary)
    if row:
        when = span(row["start_date"], row["end_date"])
        annual = "a year" if _is_a_year(row) else "scaled up from under a year"
        facts = {
            "Return": Cell(percent(row["cumulative_return"]), f"{index}, {when}"),
            "Benchmark": Cell(percent(row["benchmark_cumulative_return"]), row["benchmark"]),
        }
        if not (row["mixes_currencies"] or row["unmoved_days"]):
            facts |= _risk_facts(row, annual)
    levels = f", on {study.settings['series']} levels"
    return study.page(
        "Performance study",
        f"How {index} did against its benchmarks{levels}, and why. After Egaas and Simonsen "
        "(2021), The Nordic High Yield Green Bond Market.",
        max((row["end_date"] for row in summary if row["end_date"]), default=None),
        facts,
        [
            Section("Cumulative return", _levels(study, index)),
            *(Section(f"Against {n}", _against(study, index, r)) for n, r in benchmarks.items()),
            Section("Attribution", attribution(study)),
            Section("Yield and spread", spreads(study, [index, *benchmarks])),
            Section("Liquidity", liquidity(study, index)),
        ],
        finding=finding(study, summary, row),
    )


def _leading_row(study: Study, summary: list[Row]) -> Row | None:
    """The whole period against the first benchmark in the study's file that has one."""
    rows = (where(summary, benchmark=name, period="all") for name in study.settings["benchmarks"])
    return next((row for found in rows for row in found if row["end_date"]), None)


def _risk_facts(row: Row, annual: str) -> dict[str, Cell]:
    p = chance(sound(row, "alpha_p_value"))
    risk = Cell(percent(row["tracking_error"]), annual)
    beta = "on the benchmark"
    if row["is_autocorrelated"]:
        risk = Cell(percent(row["weekly_tracking_error"]), f"{annual}, from weekly returns")
        beta = "summed over nearby days"
    return {
        "Tracking error": risk,
        "Alpha": Cell(percent(sound(row, "alpha")), f"{annual}; {p}"),
        "Beta": Cell(number(sound(row, "beta")), beta),
    }


def _levels(study: Study, index: str) -> list[Block]:
    """Benchmarks share a chart only if they start from 100 on the same day."""
    starts: dict[str, list[list[Row]]] = {}
    for rows in grouped(study.table("performance_returns"), "benchmark").values():
        if len(rows) > 1:
            starts.setdefault(day(rows[0]["level_date"]), []).append(rows)
    charts: list[Block] = []
    for start, group in starts.items():
        own = dict(sorted((r["level_date"], r["index_level"]) for rows in group for r in rows))
        others = [series(r[0]["benchmark"], r, "level_date", "benchmark_level") for r in group]
        is_matched = any(one.name.endswith("/matched") for one in others)
        matched = "A matched benchmark holds the benchmark's groups at the index's weights."
        charts.append(
            lines(
                "Total-return level",
                [Series(index, list(own), list(own.values())), *others],
                unit=f"100 on {start}",
                source="performance_returns",
                as_of=max(own),
                notes=[matched] if is_matched else [],
            )
        )
    return charts


def _is_a_year(row: Row) -> bool:
    return not row["end_date"] or years_between(row["start_date"], row["end_date"]) >= 1


def _period(row: Row) -> Cell:
    name = "Whole period" if row["period"] == "all" else row["period"]
    return Cell(name if _is_a_year(row) else f"{name} {_PART}")


def _against(study: Study, index: str, rows: list[Row]) -> list[Block]:
    period, benchmark = Column("Period", _period), rows[0]["benchmark"]
    short = f"{_PART} Under a year: its annual figures are scaled up, and say little of a year."
    part = [] if all(map(_is_a_year, rows)) else [short]
    intervals = f"Intervals are at {study.confidence()}."
    pairs = {
        "Return": "cumulative_return",
        "Return, a year": "cagr",
        "Volatility": "volatility",
        "Largest drawdown": "max_drawdown",
    }
    returns = table(
        "Return and risk",
        rows,
        period,
        Column("From", "start_date", day),
        Column("To", "end_date", day),
        *(_over_benchmark(heading, key) for heading, key in pairs.items()),
        unit="the benchmark's figure is under the index's",
        source=SOURCE,
        notes=[
            *part,
            *reasons(rows, lambda row: _period(row).text.removesuffix(f" {_PART}")),
        ],
    )
    ratios = table(
        "Risk-adjusted return",
        rows,
        period,
        with_interval("Sharpe ratio", "sharpe_ratio", number),
        with_interval("The benchmark's", "benchmark_sharpe_ratio", number),
        Column("Tracking error", "tracking_error", percent),
        with_interval("Information ratio", "information_ratio", number),
        unit="annual",
        source=SOURCE,
        notes=[f"{intervals} They assume independent days, so stale prices narrow them.", *part],
    )
    regression = table(
        "Regression on the benchmark",
        rows,
        period,
        Column(
            "Alpha, a year", lambda r: Cell(percent(r["alpha"]) + stars(r["alpha_p_value"])), str
        ),
        Column("Its error", "alpha_std_error", percent),
        Column("p-value", "alpha_p_value", p_value),
        Column("Beta", "beta", number),
        Column("Its error", "beta_std_error", number),
        Column("R\N{SUPERSCRIPT TWO}", "r_squared", number),
        Column("Lags", "lags", whole),
        Column("Days", "observations", whole),
        unit="daily excess returns, Newey-West errors",
        source=SOURCE,
        notes=[STARS, *part],
    )
    loss = table(
        "Sharpe ratio loss",
        rows,
        period,
        with_interval("Relative loss", "relative_sharpe_loss", number),
        Column("Modified Sharpe ratio", "modified_sharpe_ratio", number),
        Column("The benchmark's", "benchmark_modified_sharpe_ratio", number),
        with_interval("Modified relative loss", "modified_relative_sharpe_loss", number),
        unit="a negative loss means that the index did better",
        source=SOURCE,
        notes=[
            f"{intervals} They are bootstrapped. A modified ratio's risk is value at risk.",
            *part,
        ],
    )
    daily = table(
        "Daily returns",
        study.rows(_DAILY, benchmark=benchmark),
        Column("Series", lambda row: benchmark if row["side"] else index),
        Column("Days", "days", whole),
        *(Column(k.title(), k, fixed(3, 100, "%")) for k in ("mean", "deviation", "worst", "best")),
        unit="from one shared day to the next",
        source="performance_returns",
    )
    stale = stale_price_tables(study, rows, period)
    if any(row["is_autocorrelated"] for row in rows):
        return [returns, *stale, ratios, regression, loss, daily]
    return [returns, ratios, regression, loss, *stale, daily]


def _over_benchmark(heading: str, key: str) -> Column:
    return Column(heading, lambda r: Cell(percent(r[key]), percent(r[f"benchmark_{key}"])), percent)

"""A net-zero portfolio: Cheng, Jondeau and Mojon's Figures 1, 3 and 4 and Tables 2 and 3."""

from dataclasses import replace

from bondloom.studies.net_zero.finding import finding, leading_scenario
from bondloom.studies.net_zero.page_trades import trades
from bondloom.studies.net_zero.page_weights import (
    cut_name,
    intensity_unit,
    largest_moves,
    portfolio,
)
from bondloom.studies.pages import formats
from bondloom.studies.pages.blocks import (
    Block,
    Cell,
    Column,
    Page,
    Section,
    reasons,
    side_by_side,
    table,
)
from bondloom.studies.pages.charts import FRACTION, GREY, Axis, Series, lines, series, series_by
from bondloom.studies.pages.formats import day, number, percent, rough_percent, whole, words
from bondloom.studies.pages.study import Study, failures
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.studies.sovereigns.doubts import weights_title
from bondloom.workspace.database import Row


def page(study: Study) -> Page:
    path, summary = study.table("net_zero_path"), study.table("net_zero_summary")
    months = study.table("net_zero_returns")
    weights = [row for row in study.table("net_zero_weights") if row["weight"] is not None]
    newest = max((row["rebalance_date"] for row in weights), default=None)
    latest = where(weights, rebalance_date=newest)
    days = [row["month_end"] for row in months if row["hedged_return"] is not None]
    days += [row["rebalance_date"] for row in latest]
    return study.page(
        "Net-zero study",
        "How far a government bond portfolio's carbon can be cut, and at what tracking error. "
        "After Cheng, Jondeau and Mojon, Building Net Zero Portfolios of Sovereign Bonds. EU rules "
        "set no path for sovereigns, so this is no EU climate benchmark.",
        max(days or [row["rebalance_date"] for row in path], default=None),
        _facts(path, summary, has_fund="portfolio" in study.settings),
        [
            trades(study),
            Section(weights_title(latest), portfolio(study, latest)),
            Section("Carbon", _carbon(study, path, summary)),
            Section("Cost", _cost(study, path, months)),
            Section("Countries", largest_moves(weights, latest)),
            Section("Rebalances", [_rebalances(study, path)]),
        ],
        failures(path, "some rebalances have no portfolio"),
        finding(study, path, summary, weights),
    )


def _facts(path: list[Row], summary: list[Row], has_fund: bool) -> dict[str, Cell]:
    solved = leading_scenario(path)
    if not solved:
        return {}
    latest = solved[-1]
    cut, when = latest["annual_cut_pct"], f"on {day(latest['rebalance_date'])}"
    (row,) = where(summary, annual_cut_pct=cut, portfolio="net_zero")
    annual = f"hedged, annual, from {row['months']} months"
    return {
        "Active share": Cell(
            rough_percent(latest["active_share"]), f"{when}, with a {cut_name(cut)} a year"
        ),
        "Turnover": Cell(rough_percent(latest["turnover"]), when + ", not the fund's" * has_fund),
        "Change in intensity": Cell(
            rough_percent(row["intensity_change"]),
            f"by {row['emissions_year']}, with the weights of {row['weights_year']}",
        ),
        "Tracking error": Cell(percent(row["hedged_tracking_error"]), annual),
        "Return": Cell(percent(row["hedged_return"]), annual),
        "Targets met": Cell(f"{len(where(path, status='met'))} of {len(path)}", "all scenarios"),
    }


def _carbon(study: Study, path: list[Row], summary: list[Row]) -> list[Block]:
    cuts = grouped(path, "annual_cut_pct")
    first = next(iter(cuts.values()), [])
    drawn = [
        *series_by(cuts, "rebalance_date", "intensity", cut_name),
        series("Benchmark", first, "rebalance_date", "benchmark_intensity", colour=GREY),
    ]
    targets = series_by(cuts, "rebalance_date", "target_intensity", cut_name, dash="dot")
    missed = [any(row["status"] != "met" for row in rows) for rows in cuts.values()]
    drawn += [
        replace(t, name=f"{t.name}: target") for t, m in zip(targets, missed, strict=True) if m
    ]
    chart = lines(
        "Carbon intensity at each rebalance",
        drawn,
        unit=intensity_unit(study),
        source="net_zero_path",
        notes=["Each cut is a yearly one. Targets are drawn only for a scenario that missed one."],
    )
    benchmarks = where(summary, portfolio="benchmark")
    # Each scenario's benchmark covers that scenario's months, so they are one only if those agree.
    is_shared = len({(row["months"], row["hedged_return"]) for row in benchmarks}) == 1
    columns = {"Benchmark": benchmarks[0]} if is_shared else {}
    for row in summary:
        if row["portfolio"] == "net_zero":
            columns[cut_name(row["annual_cut_pct"])] = row
        elif not is_shared:
            columns[f"Benchmark for {row['annual_cut_pct']:g}%"] = row
    is_short = any(0 < (row["months"] or 0) < 12 for row in summary)
    figures = side_by_side(
        "Carbon and financial performance",
        columns,
        Column("Change in intensity", "intensity_change", rough_percent),
        Column("Change in emissions", "emissions_change", rough_percent),
        Column("Financed emissions, t CO2e for USD 1m", "financed_emissions", whole),
        Column("Active share", "active_share", rough_percent),
        Column("Turnover at a rebalance", "turnover", rough_percent),
        Column("Weight in advanced economies", "advanced_weight", rough_percent),
        Column("Mean rating", "rating_score", formats.rating),
        *(
            Column(f"{kind.title()} {name}", f"{kind}_{key}", write)
            for kind in ("hedged", "unhedged")
            for name, key, write in (
                ("return, a year", "return", percent),
                ("volatility", "volatility", percent),
                ("return over volatility", "sharpe_ratio", number),
                ("tracking error", "tracking_error", percent),
            )
        ),
        Column("Months counted", "months", whole),
        Column("Latest emissions counted", "emissions_year", formats.text),
        unit="over the whole study",
        source="net_zero_summary",
        notes=[
            "Changes run from the benchmark in the first year to each portfolio in the latest.",
            "Annual figures from under 12 months are scaled up." if is_short else "",
            *reasons(summary, lambda row: cut_name(row["annual_cut_pct"])),
        ],
    )
    return [chart, figures]


def _cost(study: Study, path: list[Row], months: list[Row]) -> list[Block]:
    cuts, by_cut = grouped(path, "annual_cut_pct"), grouped(months, "annual_cut_pct")
    monthly = {cut: by_cut[cut] for cut in cuts}
    has_gap = any(row["reason"] for row in months)
    frontier = grouped(study.table("net_zero_frontier"), "rebalance_date")
    blocks: list[Block] = [
        lines(
            "Return against the benchmark",
            [_relative(cut_name(cut), rows) for cut, rows in monthly.items()],
            FRACTION,
            unit="hedged, cumulative",
            source="net_zero_returns",
            notes=["A line stops at its first month with no return."] if has_gap else [],
            is_half=True,
        )
    ]
    for title, unit, groups, x, y, source in (
        ("Active share", "at each month's start", monthly, "month_end", "active_share", "returns"),
        ("Tracking error", "expected, a year", cuts, "rebalance_date", "tracking_error", "path"),
        ("Turnover", "at each rebalance", cuts, "rebalance_date", "turnover", "path"),
    ):
        drawn = series_by(groups, x, y, cut_name)
        blocks.append(
            lines(title, drawn, FRACTION, unit=unit, source=f"net_zero_{source}", is_half=True)
        )
    reached = {when: where(rows, status="met") for when, rows in frontier.items()}
    blocks.append(
        lines(
            "What a deeper cut costs",
            series_by(reached, "annual_cut_pct", "tracking_error", day),
            FRACTION,
            Axis("Cut in intensity, a year", suffix="%", digits=1),
            unit="expected tracking error a year, at each rebalance",
            source="net_zero_frontier",
            notes=["Cuts that cannot be reached are left out."],
        )
    )
    if levels := grouped(study.table("net_zero_levels"), "annual_cut_pct"):
        drawn = series_by(levels, "level_date", "hedged_level", cut_name)
        blocks.append(
            lines("As a daily index", drawn, unit="hedged, from 100", source="net_zero_levels")
        )
    return blocks


def _relative(name: str, rows: list[Row]) -> Series:
    growth, gaps = 1.0, {}
    for row in rows:
        if row["hedged_return"] is None or row["benchmark_hedged_return"] is None:
            break
        growth *= (1 + row["hedged_return"]) / (1 + row["benchmark_hedged_return"])
        gaps[row["month_end"]] = growth - 1
    return Series(name, list(gaps), list(gaps.values()))


def _rebalances(study: Study, path: list[Row]) -> Block:
    return table(
        "Each rebalance",
        path,
        Column("Cut", lambda row: f"{row['annual_cut_pct']:g}%"),
        Column(
            "Date", lambda row: day(row["rebalance_date"]) + ", provisional" * row["is_provisional"]
        ),
        Column("Status", lambda row: words(row["status"])),
        Column("Target", "target_intensity", number),
        Column("Portfolio", "intensity", number),
        Column("A year on", "realised_intensity", number),
        Column("Tracking error", "tracking_error", percent),
        Column("Binding constraints", "binding_constraints"),
        unit=f"intensities in {intensity_unit(study)}",
        source="net_zero_path",
        notes=reasons(path, lambda row: row["rebalance_date"].year),
    )

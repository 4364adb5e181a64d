"""The trades that take a fund from its holdings to a net-zero portfolio."""

from collections.abc import Iterator

from bondloom.studies.net_zero.page_weights import cut_name, intensity_unit
from bondloom.studies.pages.blocks import (
    Block,
    Cell,
    Column,
    Section,
    grid,
    reasons,
    shaded,
    side_by_side,
    table,
)
from bondloom.studies.pages.formats import day, fixed, number, percent, rough_percent, words
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row

_POINTS = fixed(2, 100)


def trades(study: Study) -> Section:
    """It is empty for a study with no portfolio."""
    if "portfolio" not in study.settings:
        return Section("Trades", [])
    summary = study.table("net_zero_trade_summary")
    blocks = [*_by_country(study.table("net_zero_trades")), *_outcomes(study, summary)]
    return Section(f"Trades for {study.settings['portfolio']}", blocks)


def trade_sentence(study: Study, cut: float) -> str:
    """What the finding means for the fund, if the study has one."""
    if "portfolio" not in study.settings:
        return ""
    (row,) = where(study.table("net_zero_trade_summary"), annual_cut_pct=cut)
    fund = study.settings["portfolio"]
    if row["turnover"] is None:
        return f" There are no trades for {fund}."
    result = "meets" if row["status"] == "met" else "still misses"
    return f" By trading {rough_percent(row['turnover'])} of itself, {fund} {result} the budget."


def _by_country(rows: list[Row]) -> Iterator[Block]:
    if not rows:
        return
    cells = {}
    countries = grouped(rows, "country").values()
    for own in sorted(countries, key=lambda own: -sum(row["trade"] or 0 for row in own)):
        country = own[0]["country"]
        cells[country, "Benchmark"] = Cell(_POINTS(own[0]["benchmark_weight"]))
        cells[country, "Before"] = Cell(_POINTS(own[0]["weight_before"]))
        for row in own:
            cut = cut_name(row["annual_cut_pct"])
            cells[country, f"{cut}: trade"] = shaded(row["trade"], _POINTS, 0.1)
            cells[country, f"{cut}: after"] = Cell(_POINTS(row["weight_after"]))
    yield grid(
        f"Trades on {day(rows[0]['rebalance_date'])}",
        "Country",
        cells,
        unit="per cent of the fund",
        source="net_zero_trades",
        notes=["Green is bought, and orange sold. Trades are before costs."],
    )


def _outcomes(study: Study, summary: list[Row]) -> Iterator[Block]:
    yield side_by_side(
        "What the trades do",
        {cut_name(row["annual_cut_pct"]): row for row in summary},
        Column("Status", "status", words),
        Column("Holdings of", "holding_date", day),
        Column("Turnover", "turnover", rough_percent),
        Column("Intensity before", "intensity_before", number),
        Column("Intensity after", "intensity_after", number),
        Column("Target", "target_intensity", number),
        Column("Tracking error before", "tracking_error_before", percent),
        Column("Tracking error after", "tracking_error_after", percent),
        unit=f"intensities in {intensity_unit(study)}",
        source="net_zero_trade_summary",
        notes=reasons(summary, lambda row: cut_name(row["annual_cut_pct"])),
        is_half=True,
    )
    yield table(
        "Limits that bind",
        [row for row in summary if row["binding_constraints"]],
        Column("Scenario", lambda row: cut_name(row["annual_cut_pct"])),
        Column("Limits", "binding_constraints"),
        source="net_zero_trade_summary",
        if_empty="None does.",
        is_half=True,
    )

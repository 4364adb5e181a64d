"""Factor portfolios: Hop's Tables 1 to 7 and Figures 2 to 5."""

from bondloom.studies.factors.finding import finding
from bondloom.studies.factors.page_tables import (
    BLENDS,
    FACTORS,
    alphas,
    name_of,
    statistics,
    universe,
)
from bondloom.studies.pages.blocks import Block, Cell, Page, Section, grid, reasons, shaded
from bondloom.studies.pages.charts import COUNT, FRACTION, Series, lines, series_by
from bondloom.studies.pages.formats import number, percent
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted


def page(study: Study) -> Page:
    summary = study.table("factor_summary")
    returns = study.table("factor_returns", "factor, week_end")
    holdings = sorted({row["holding_weeks"] for row in summary})
    bonds = f"the bonds of {study.settings['universe']}"
    return study.page(
        "Factor study",
        f"Which of carry, value, momentum and quality paid in {bonds}, before and after trading "
        "costs. After Hop (2019), Factor Investing in the Green Bond Market.",
        max((row["week_end"] for row in returns), default=None),
        _facts(summary),
        [
            *(
                Section(f"Held for {counted(weeks, 'week')}", _held(study, weeks, summary, returns))
                for weeks in holdings
            ),
            Section("Blends", _blends(study, summary)),
            Section("The universe", universe(study)),
        ],
        finding=finding(study, summary, returns),
    )


def _facts(summary: list[Row]) -> dict[str, Cell]:
    facts = {}
    for costs, when in (("gross", "before"), ("net", "after")):
        rows = where(summary, side="long_short", costs=costs, mixes_currencies=False)
        if known := [row for row in rows if row["sharpe_ratio"] is not None]:
            best = max(known, key=lambda row: row["sharpe_ratio"])
            detail = (
                f"{name_of(best)}, held {counted(best['holding_weeks'], 'week')}: "
                f"{percent(best['mean_return'])} a year, from {best['weeks']} weeks; "
                f"the best of {len(known)}, with blends"
            )
            facts[f"Long-short Sharpe ratio {when} costs"] = Cell(
                number(best["sharpe_ratio"]), detail
            )
    return facts


def _held(study: Study, weeks: int, summary: list[Row], returns: list[Row]) -> list[Block]:
    rows = [row for row in where(summary, holding_weeks=weeks) if row["factor"] not in BLENDS]
    found = grouped(where(returns, holding_weeks=weeks, side="long_short"), "factor")
    factors = {factor: found[factor] for factor in FACTORS}
    positions = [
        Series(name, [row["week_end"] for row in own], [*map(_positions, own)])
        for name, own in factors.items()
    ]
    pairs = where(study.table("factor_correlations"), holding_weeks=weeks, side="long_short")
    cells = {(r["factor"], r["other_factor"]): shaded(r["correlation"], number, 1) for r in pairs}
    return [
        lines(
            "Cumulative long-short return",
            series_by(factors, "week_end", "cumulative_return", lambda f: name_of({"factor": f})),
            FRACTION,
            unit="excess return, before costs",
            source="factor_returns",
            notes=["A gap is a week with no portfolio."],
        ),
        statistics("Long-short portfolios", where(rows, side="long_short")),
        alphas(where(rows, side="long_short", costs="gross")),
        statistics("Long-only portfolios", where(rows, side="long_only")),
        lines(
            "Positions",
            positions,
            COUNT,
            unit="long and short bonds",
            source="factor_returns",
            is_half=True,
        ),
        grid(
            "Correlations",
            "",
            cells,
            unit="of long-short returns",
            source="factor_correlations",
            notes=[]
            if all(r["correlation"] is not None for r in pairs)
            else ["A dash: too few shared weeks, or no variation."],
            is_half=True,
        ),
    ]


def _positions(row: Row) -> int | None:
    return (row["long_count"] or 0) + (row["short_count"] or 0) or None


def _blends(study: Study, summary: list[Row]) -> list[Block]:
    rows = [row for row in summary if row["factor"] in BLENDS]
    returns = study.table("factor_blend_returns", "blend, week_end")
    weights = where(study.table("factor_blend_weights", "factor, week_end"), blend="max_sharpe")
    blocks: list[Block] = [statistics("Blended portfolios", rows, by_holding=True)] if rows else []
    for weeks, own in sorted(grouped(returns, "holding_weeks").items()):
        unit, held = f"held for {counted(weeks, 'week')}", where(weights, holding_weeks=weeks)
        found = grouped(held, "factor")
        left_out = reasons(where(held, week_end=own[-1]["week_end"]), lambda row: row["factor"])
        blocks += [
            lines(
                "Cumulative return",
                series_by(
                    grouped(own, "blend"), "week_end", "cumulative_return", BLENDS.__getitem__
                ),
                FRACTION,
                unit=f"excess, before costs, {unit}",
                source="factor_blend_returns",
                is_half=True,
            ),
            lines(
                "Weights in the optimised blend",
                series_by({factor: found[factor] for factor in FACTORS}, "week_end", "weight"),
                FRACTION,
                unit=unit,
                source="factor_blend_weights",
                notes=[f"Left out in the last week. {note}" for note in left_out],
                is_half=True,
            ),
        ]
    return blocks

"""Risk parity on financial and on carbon returns: the eight configurations, in both tests."""

from datetime import date

from bondloom.studies.carbon_returns.finding import finding
from bondloom.studies.pages.blocks import (
    Block,
    Cell,
    Column,
    Page,
    Section,
    grid,
    reasons,
    shaded,
    table,
)
from bondloom.studies.pages.charts import GREY, Axis, Series, lines
from bondloom.studies.pages.formats import day, fixed, percent, rough_percent
from bondloom.studies.pages.study import Study, failures
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.studies.sovereigns.doubts import weights_title
from bondloom.workspace.database import Row

SOURCE = "carbon_hrp_summary"
_YEARS_SHOWN = 12
_TESTS = {
    "historical": "What followed each rebalance. A few years say little of a carbon shortfall.",
    "forward": "Fresh draws from the model that set the weights, so this test favours them.",
}
_LETTERS = (
    "The three letters say which data, financial (F) or carbon (C), clusters the countries, "
    "weights them inside a cluster, and splits between two clusters."
)


def page(study: Study) -> Page:
    summary = study.table(SOURCE, "configuration = 'benchmark', configuration DESC")
    weights = study.table("carbon_hrp_weights", "configuration DESC, country")
    returns = study.table("carbon_returns")
    last = max((row["rebalance_date"] for row in weights), default=None)
    latest = where(weights, rebalance_date=last)
    # A whole historical test runs for a year after the last rebalance.
    is_whole = any(where(summary, test="historical", status="ok"))
    facts = {}
    for name, period in (("financial", "month"), ("carbon", "year")):
        key = f"{name}_shortfall"
        if known := [row for row in where(summary, test="historical") if row[key] is not None]:
            best = min(known, key=lambda row: row[key])
            detail = f"{best['configuration']}, historical, for a {period}"
            facts[f"Least {name} shortfall"] = Cell(percent(best[key]), detail)
    if last:
        held = grouped(latest, "country")
        facts["Countries"] = Cell(str(len(held)), f"on {day(last)}")
    return study.page(
        "Carbon-returns study",
        "Sovereign portfolios that balance tail risk in financial returns, in carbon returns, or "
        "in both. A carbon return is minus the year's relative change in emissions. This is our "
        "reading of a short summary of BIS Working Paper 1362, whose own method may differ.",
        last.replace(year=last.year + 1) if last and is_whole else last,
        facts,
        [
            Section(weights_title(latest), [_weights(latest, last)] if last else []),
            Section("The trade-off", [_trade_off(t, where(summary, test=t)) for t in _TESTS]),
            Section("Results", [_results(study, t, where(summary, test=t)) for t in _TESTS]),
            Section("Carbon returns", [_carbon_returns(study, returns)] if returns else []),
        ],
        failures(summary, "some tests have no result"),
        finding(study, summary, latest),
    )


def _trade_off(test: str, rows: list[Row]) -> Block:
    def points(name: str, own: list[Row], colour: str | None = None) -> Series:
        x, y = ([row[f"{kind}_shortfall"] for row in own] for kind in ("financial", "carbon"))
        labels = [row["configuration"] for row in own]
        return Series(name, x, y, colour, mode="markers+text", labels=labels)

    mixes = [row for row in rows if row["configuration"] != "benchmark"]
    splits = {"Split by financial data": "F", "Split by carbon data": "C"}
    return lines(
        f"Tail risks, {test}",
        [
            *(
                points(n, [r for r in mixes if r["configuration"][-1] == c])
                for n, c in splits.items()
            ),
            points("Benchmark", where(rows, configuration="benchmark"), GREY),
        ],
        Axis("Carbon shortfall, a year", 100, "%"),
        Axis("Financial shortfall, a month", 100, "%"),
        unit="less is better",
        source=SOURCE,
        is_half=True,
    )


def _results(study: Study, test: str, rows: list[Row]) -> Block:
    return table(
        f"{test.title()} test",
        rows,
        Column("Configuration", "configuration"),
        Column("Mean return, a year", "financial_mean", percent),
        Column("Volatility, a year", "volatility", percent),
        Column("Shortfall, a month", "financial_shortfall", percent),
        Column("Carbon return, a year", "carbon_mean", percent),
        Column("Carbon shortfall, a year", "carbon_shortfall", percent),
        Column("Turnover", "turnover", rough_percent),
        unit=f"hedged; expected shortfalls at {study.confidence()}, with a loss positive",
        source=SOURCE,
        notes=[_TESTS[test], _LETTERS, *reasons(rows, lambda row: row["configuration"])],
    )


def _weights(rows: list[Row], as_of: date) -> Block:
    full = max(row["weight"] or 0 for row in rows)
    cells = {
        (row["country"], row["configuration"]): shaded(row["weight"], fixed(1, 100), full)
        for row in rows
    }
    for row in rows:
        if row["benchmark_weight"] is not None:
            cells[row["country"], "Benchmark"] = Cell(fixed(2, 100)(row["benchmark_weight"]))
    return grid(
        f"Weights on {day(as_of)}",
        "Country",
        cells,
        unit="per cent",
        source="carbon_hrp_weights",
        as_of=as_of,
        notes=[_LETTERS, *reasons(rows, lambda row: row["country"], "note")],
    )


def _carbon_returns(study: Study, rows: list[Row]) -> Block:
    years = sorted({row["year"] for row in rows})[-_YEARS_SHOWN:]
    cells = {
        (row["country"], str(row["year"])): shaded(row["carbon_return"], fixed(1, 100), 0.1)
        for row in rows
        if row["year"] in years
    }
    emissions = f"{study.settings['emissions']} emissions"
    return grid(
        "Carbon returns by country",
        "Country",
        cells,
        columns=[*map(str, years)],
        unit=f"per cent; a cut in {emissions} is positive",
        source="carbon_returns",
        as_of=date(years[-1], 12, 31),
    )

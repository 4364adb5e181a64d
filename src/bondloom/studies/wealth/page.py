"""The wealth model: Lichtenberger, Braga and Semmler's Figures 1 to 4 and A1."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date

from bondloom.studies.pages.blocks import Block, Cell, Column, Page, Section, grid, reasons, table
from bondloom.studies.pages.charts import (
    BROWN,
    FRACTION,
    GREEN,
    NUMBER,
    Axis,
    Series,
    lines,
    series,
    series_by,
)
from bondloom.studies.pages.formats import fixed, number, percent, rough_percent, whole
from bondloom.studies.pages.study import Study, failures
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.studies.wealth.page_finding import bound_months, finding, is_fitted
from bondloom.workspace.database import Row

SOURCE = "wealth_paths"
_MONTH = Axis("Month", digits=0)
_COLOURS = {"green": GREEN, "fossil": BROWN}
_MOST_SHOCKED = 6


def page(study: Study) -> Page:
    paths, terms = (
        study.table(SOURCE),
        study.table("harmonic_terms", "series DESC, period_months DESC"),
    )
    solved = where(paths, status="ok")
    solved = [row | {"case": _case(row)} for row in sorted(solved, key=is_fitted, reverse=True)]
    calm = grouped(where(solved, path=0), "case")
    facts = {
        f"Wealth at {case}": Cell(
            number(steps[-1]["wealth"]), f"from 1, after {steps[-1]['step']} months"
        )
        for case, steps in list(calm.items())[:5]
    }
    return study.page(
        "Wealth study",
        "How much an investor holds in green bonds, and how wealth grows, at the series' fitted "
        "means or at the paper's: alpha for green, and 0 for fossil. The model illustrates a "
        "mechanism and forecasts nothing. "
        "After Lichtenberger, Braga and Semmler (2022), Green Bonds for the Transition to a "
        "Low-Carbon Economy.",
        _last_month_fitted(terms),
        facts,
        [
            Section("The investor", _investor(calm, solved) if solved else []),
            Section("Returns", _returns(calm, terms)),
            Section("Frontiers", _frontiers(study.table("two_asset_frontier"))),
        ],
        failures(paths, "some paths are missing"),
        finding(study, list(calm.values())),
    )


def _case(row: Row) -> str:
    return "fitted means" if is_fitted(row) else f"alpha {100 * row['alpha']:g}%"


def _shown_case(rows: Iterable[Row]) -> str:
    """For a chart of one case: the fitted one, or else the highest alpha."""
    return str(max(rows, key=lambda row: (is_fitted(row), row["alpha"]))["case"])


def _last_month_fitted(terms: list[Row]) -> date | None:
    if not terms or not (first := terms[0]["first_month"]):
        return None
    year, month = divmod(12 * first.year + first.month - 2 + terms[0]["months"], 12)
    return date(year, month + 1, monthrange(year, month + 1)[1])


def _investor(calm: dict[str, list[Row]], solved: list[Row]) -> list[Block]:
    blocks: list[Block] = [
        lines(
            title,
            series_by(calm, "step", key),
            axis,
            _MONTH,
            unit=unit,
            source=SOURCE,
            is_half=True,
        )
        for title, key, axis, unit in (
            ("Wealth", "wealth", NUMBER, "from 1, with no shocks"),
            ("Share held in green", "green_share", FRACTION, "over 100%, fossil is sold short"),
        )
    ]
    case = _shown_case(solved)
    paths = [*grouped(where(solved, case=case), "path").values()]
    if any(rows[0]["path"] for rows in paths):
        shown = paths[: _MOST_SHOCKED + 1]
        drawn = [series(_path_name(rows[0]), rows, "step", "wealth") for rows in shown]
        cut = f"The first {len(shown)} of {len(paths)} paths." if len(paths) > len(shown) else ""
        unit = f"from 1, at {case}"
        blocks.append(
            lines("Wealth with shocks", drawn, x=_MONTH, unit=unit, source=SOURCE, notes=[cut])
        )
    outcomes = table(
        "Outcomes",
        [{"steps": rows} | rows[-1] for rows in calm.values()],
        Column("Case", "case"),
        Column("Months", "step", whole),
        Column("Final wealth", "wealth", fixed(3)),
        _mean("Mean share in green", "green_share"),
        _mean("Consumed, a year", "consumption_share"),
        _mean("Spent on innovation, a year", "innovation_share"),
        unit="with no shocks; shares are of wealth",
        source=SOURCE,
    )
    shares = {
        (bound, case): Cell(share)
        for case, steps in calm.items()
        for bound, share in bound_months(steps).items()
    }
    bounds = grid(
        "Bounds that bind",
        "Bound",
        shares,
        unit="share of the months, with no shocks",
        source=SOURCE,
        if_empty="None binds.",
    )
    return [*blocks, outcomes, *([bounds] if "binding_bounds" in solved[0] else [])]


def _mean(heading: str, key: str) -> Column:
    return Column(
        heading, lambda row: sum(s[key] for s in row["steps"]) / len(row["steps"]), percent
    )


def _path_name(row: Row) -> str:
    return f"Path {row['path']}: {row['shocked_asset']} shocks" if row["path"] else "No shocks"


def _returns(calm: dict[str, list[Row]], terms: list[Row]) -> list[Block]:
    if not terms:
        return []
    case = _shown_case(steps[0] for steps in calm.values()) if calm else "any means"
    chart = lines(
        "Returns in the model",
        [
            series(name.title(), calm.get(case, []), "step", f"{name}_return", colour=colour)
            for name, colour in _COLOURS.items()
        ],
        FRACTION,
        _MONTH,
        unit=f"a year, at {case}",
        source=SOURCE,
        notes=["With the externality, and before shocks."],
        is_half=True,
    )
    waves = table(
        "Waves in year-on-year returns",
        terms,
        Column("Series", lambda row: row["series"].title()),
        Column("Period, months", "period_months", fixed(1)),
        Column("Sine", "sine", fixed(4)),
        Column("Cosine", "cosine", fixed(4)),
        source="harmonic_terms",
        notes=[
            " ".join(dict.fromkeys(f"{r['series'].title()} is from {r['source']}." for r in terms)),
            *reasons(terms, lambda row: row["series"].title(), "note"),
        ],
        is_half=True,
    )
    return [chart, waves]


def _frontiers(rows: list[Row]) -> list[Block]:
    if not rows:
        return []
    best = where(rows, is_tangency=True)
    drawn = [
        series(
            name.title(),
            where(rows, series=name, is_tangency=False),
            "volatility",
            "excess_return",
            colour=colour,
        )
        for name, colour in _COLOURS.items()
    ]
    x, y = ([row[key] for row in best] for key in ("volatility", "excess_return"))
    labels = [f"{rough_percent(row['weight'])} {row['series']}" for row in best]
    chart = lines(
        "Each series mixed with the third",
        [
            *drawn,
            Series("Highest Sharpe ratio", x, y, "#1d2733", mode="markers+text", labels=labels),
        ],
        Axis("Excess return, a year", 100, "%"),
        Axis("Volatility, a year", 100, "%"),
        unit="long only",
        source="two_asset_frontier",
    )
    tangency = table(
        "The mixes with the highest Sharpe ratio",
        best,
        Column("Series", lambda row: Cell(row["series"].title(), row["source"])),
        Column("Its weight", "weight", rough_percent),
        Column("Excess return, a year", "excess_return", percent),
        Column("Volatility, a year", "volatility", percent),
        Column("Sharpe ratio", "sharpe_ratio", number),
        Column("Months", "months", whole),
        source="two_asset_frontier",
        notes=reasons(rows, lambda row: row["series"].title()),
    )
    return [chart, tangency]

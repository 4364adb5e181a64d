"""The wealth model: Lichtenberger, Braga and Semmler's Figures 1 to 4 and A1."""

from calendar import monthrange
from datetime import date

from bondloom.studies.pages.blocks import Block, Cell, Column, Page, Section, reasons, table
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
    calm = grouped(where(solved, path=0), "alpha")
    facts = {
        f"Wealth at {_alpha(alpha)}": Cell(
            number(calm[alpha][-1]["wealth"]), f"from 1, after {calm[alpha][-1]['step']} months"
        )
        for alpha in sorted(calm, reverse=True)[:5]
    }
    return study.page(
        "Wealth study",
        "How much an investor holds in green bonds, and how wealth grows, for several values of "
        "alpha, the green return's mean. The model illustrates a mechanism and forecasts nothing. "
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
    )


def _alpha(alpha: float) -> str:
    return f"alpha {100 * alpha:g}%"


def _last_month_fitted(terms: list[Row]) -> date | None:
    if not terms or not (first := terms[0]["first_month"]):
        return None
    year, month = divmod(12 * first.year + first.month - 2 + terms[0]["months"], 12)
    return date(year, month + 1, monthrange(year, month + 1)[1])


def _investor(calm: dict[float, list[Row]], solved: list[Row]) -> list[Block]:
    blocks: list[Block] = [
        lines(
            title,
            series_by(calm, "step", key, _alpha),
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
    highest = max(row["alpha"] for row in solved)
    paths = [*grouped(where(solved, alpha=highest), "path").values()]
    if any(rows[0]["path"] for rows in paths):
        shown = paths[: _MOST_SHOCKED + 1]
        drawn = [series(_path_name(rows[0]), rows, "step", "wealth") for rows in shown]
        cut = f"The first {len(shown)} of {len(paths)} paths." if len(paths) > len(shown) else ""
        unit = f"from 1, at {_alpha(highest)}"
        blocks.append(
            lines("Wealth with shocks", drawn, x=_MONTH, unit=unit, source=SOURCE, notes=[cut])
        )
    outcomes = table(
        "Outcomes",
        [{"steps": rows} | rows[-1] for rows in calm.values()],
        Column("Case", lambda row: _alpha(row["alpha"])),
        Column("Months", "step", whole),
        Column("Final wealth", "wealth", fixed(3)),
        _mean("Mean share in green", "green_share"),
        _mean("Consumed, a year", "consumption_share"),
        _mean("Spent on innovation, a year", "innovation_share"),
        unit="with no shocks; shares are of wealth",
        source=SOURCE,
    )
    return [*blocks, outcomes]


def _mean(heading: str, key: str) -> Column:
    return Column(
        heading, lambda row: sum(s[key] for s in row["steps"]) / len(row["steps"]), percent
    )


def _path_name(row: Row) -> str:
    return f"Path {row['path']}: {row['shocked_asset']} shocks" if row["path"] else "No shocks"


def _returns(calm: dict[float, list[Row]], terms: list[Row]) -> list[Block]:
    if not terms:
        return []
    highest = max(calm, default=0)
    chart = lines(
        "Returns in the model",
        [
            series(name.title(), calm.get(highest, []), "step", f"{name}_return", colour=colour)
            for name, colour in _COLOURS.items()
        ],
        FRACTION,
        _MONTH,
        unit=f"a year, at {_alpha(highest)}",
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

"""The tables of a factor study's page."""

from bondloom.studies.pages.blocks import Block, Cell, Column, Table, reasons, table
from bondloom.studies.pages.formats import (
    STARS,
    Format,
    fixed,
    number,
    percent,
    rating_names,
    rough_percent,
    stars,
    whole,
)
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row

SOURCE = "factor_summary"
FACTORS = {
    "C1": "carry, slope",
    "C2": "carry, yield",
    "V1": "value",
    "M1": "momentum",
    "M2": "momentum, relative",
    "Q1": "quality, low risk",
    "Q2": "quality, grade",
}
BLENDS = {"equal": "Equal blend", "max_sharpe": "Optimised blend"}
_VARIABLES: dict[str, tuple[str, Format]] = {
    "excess_return": ("Weekly excess return, times 52", percent),
    "yield_pct": ("Yield, per cent", number),
    "years_to_maturity": ("Years to maturity", number),
    "rating_score": ("Rating score, 1 is AAA", fixed(1)),
    "g_spread_bp": ("G-spread, basis points", whole),
}
_PART = "\N{DAGGER}"


def name_of(row: Row) -> str:
    factor = row["factor"]
    return BLENDS.get(factor) or f"{factor} {FACTORS.get(factor, '')}".strip()


def _is_short(row: Row) -> bool:
    return row["mean_return"] is not None and row["weeks"] < 52


def _weeks(row: Row) -> str:
    return whole(row["weeks"]) + (_PART if _is_short(row) else "")


def _scaled_up(rows: list[Row]) -> str:
    return f"{_PART} Under a year: its annual figures are scaled up." * any(map(_is_short, rows))


def statistics(title: str, rows: list[Row], by_holding: bool = False) -> Table:
    """Each portfolio before costs, with two of its figures after them."""
    gross, net = where(rows, costs="gross"), where(rows, costs="net")
    paid = {(row["factor"], row["holding_weeks"]): row for row in net}
    both = [row | {"net": paid[row["factor"], row["holding_weeks"]]} for row in gross]
    differing = [row["net"] for row in both if row["net"]["reason"] != row["reason"]]
    return table(
        title,
        both,
        Column("Portfolio", name_of),
        *([Column("Weeks held", "holding_weeks", whole)] if by_holding else []),
        Column("Weeks", _weeks, str),
        Column("Return", "mean_return", percent),
        Column("Volatility", "volatility", percent),
        Column("Sharpe", "sharpe_ratio", number),
        Column("Skew", "skewness", number),
        Column("Kurtosis", "kurtosis", number),
        Column("Worst week", "min_return", percent),
        Column("Best week", "max_return", percent),
        Column("Draw\N{SOFT HYPHEN}down", "max_drawdown", percent),
        Column("Weekly turnover", "turnover", number),
        Column("Net return", lambda row: row["net"]["mean_return"], percent),
        Column("Net Sharpe", lambda row: row["net"]["sharpe_ratio"], number),
        unit="annual excess returns; net is after half the bid-ask spread on each trade",
        source=SOURCE,
        notes=[
            _scaled_up(gross),
            *reasons(gross, lambda row: row["factor"]),
            *reasons(differing, lambda row: f"{row['factor']} net"),
        ],
    )


def alphas(rows: list[Row]) -> Table:
    def estimate(name: str, write: Format) -> list[Column]:
        return [
            Column(
                name.title(), lambda r: Cell(write(r[name]) + stars(r[f"{name}_nw_p_value"])), write
            ),
            Column("Plain error", f"{name}_std_error", write),
            Column("Newey-West error", f"{name}_nw_std_error", write),
        ]

    return table(
        "Against the universe index",
        rows,
        Column("Portfolio", name_of),
        Column("Weeks", _weeks, str),
        *estimate("alpha", percent),
        *estimate("beta", number),
        Column("On carried prices", "carried_share", rough_percent),
        Column("Adjusted R\N{SUPERSCRIPT TWO}", "adjusted_r_squared", number),
        unit="long-short, before costs; alpha is for a year",
        source=SOURCE,
        notes=[f"By the Newey-West error: {STARS}", _scaled_up(rows)],
    )


def universe(study: Study) -> list[Block]:
    rows, source = study.table("rating_summary"), "rating_summary"
    order = ["all", *(name for _, name in sorted(rating_names().items())), "unrated"]

    def figure(heading: str, key: str) -> Column:
        return Column(heading, lambda row: _VARIABLES[row["variable"]][1](row[key]), str)

    spread = table(
        "The bonds",
        [row for name in _VARIABLES for row in where(rows, rating="all", variable=name)],
        Column("", lambda row: _VARIABLES[row["variable"]][0]),
        figure("Mean", "mean"),
        *(figure(f"{n}th", f"p{n}") for n in (5, 25, 50, 75, 95)),
        unit="means and percentiles across bonds, averaged over the weeks",
        source=source,
    )
    by_rating = table(
        "Excess returns by rating",
        [row for name in order for row in where(rows, rating=name, variable="excess_return")],
        Column("Rating", "rating"),
        Column("Bonds", "bonds", whole),
        Column("Weeks", "weeks", whole),
        Column("Mean, times 52", "mean", percent),
        Column("Deviation, a year", "deviation", percent),
        Column("Skew", "skewness", number),
        Column("Kurtosis", "kurtosis", number),
        Column("Worst week", "minimum", percent),
        Column("Best week", "maximum", percent),
        source=source,
    )
    return [spread, by_rating]

"""A green study's regressions: the paper's Tables 3 to 7 and A1 to A4, and its Figure 5."""

import re

from bondloom.studies.pages.blocks import Block, Cell, Column, Table, grid, reasons, table
from bondloom.studies.pages.charts import GREEN, Series, bars
from bondloom.studies.pages.formats import MISSING, STARS, precise, stars, whole, words
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.workspace.database import Row

SOURCE = "green_regressions"
_ANALYSES = {
    "pooled": "All bonds",
    "paired": "Pairs",
    "paired_volatility": "Pairs",
    "energy": "Energy",
}
_DUMMIES = ("issue_quarter", "issue_year", "sector")
_ERRORS = (
    "Under each estimate is its standard error, clustered by issuer, or HC1 where marked because "
    f"there are too few issuers. {STARS}"
)


def effects(rows: list[Row]) -> list[Block]:
    labels = sorted(where(rows, term="green"), key=_order)
    run = where(labels, status="ok")
    summary = grid(
        "The green term of each regression",
        "Sample and outcome",
        {(_title(row), _model(row)): _estimate(row) for row in run},
        columns=[*dict.fromkeys(map(_model, sorted(run, key=lambda row: _order(row)[-2:])))],
        unit="yields and volatilities in percentage points",
        source=SOURCE,
        notes=[f"{_ERRORS} A blank was not run."] if run else [],
        if_empty="No regression could be run.",
    )
    gaps = where(run, analysis="paired_volatility")
    chart = bars(
        "Green less conventional volatility",
        [
            Series(
                "Gap",
                [f"{_outcome(row)}: {_model(row)}" for row in gaps],
                [row["estimate"] for row in gaps],
                GREEN,
                errors=[row["clustered_std_error"] or row["std_error"] for row in gaps],
            )
        ],
        unit="percentage points a year, in pairs, with one standard error each way",
        source=SOURCE,
    )
    not_run = [row for row in labels if row["status"] != "ok"]
    skipped = table(
        "Regressions not run",
        not_run,
        Column("Sample and outcome", _title),
        Column("Model", _model),
        Column("Why", "reason"),
        source=SOURCE,
        is_folded=bool(run),
    )
    return [summary, *([chart] if gaps else []), *([skipped] if not_run else [])]


def models(rows: list[Row]) -> list[Block]:
    """A table for each sample and main outcome, with a column for each model."""
    main = [
        row | {"title": _title(row)}
        for row in sorted(rows, key=_order)
        if row["analysis"] != "paired_volatility" and not row["outcome"].endswith("0d")
    ]
    tables = (_terms(title, own) for title, own in grouped(main, "title").items())
    return [one for one in tables if one.rows]


def _terms(title: str, rows: list[Row]) -> Table:
    fitted = where(rows, status="ok")
    fitted.sort(
        key=lambda row: (row["term"] != "green", _is_dummy(row), row["term"] == "intercept")
    )
    cells = {}
    for row in fitted:
        name = row["term"].partition(":")[0]
        if _is_dummy(row):
            cells[f"{words(name)} dummies", _model(row)] = Cell("yes")
        else:
            cells[row["term"], _model(row)] = _estimate(row)
    for row in fitted:
        cells["Observations", _model(row)] = Cell(whole(row["observations"]))
        cells["Adjusted R\N{SUPERSCRIPT TWO}", _model(row)] = Cell(
            precise(row["adjusted_r_squared"])
        )
    left_out = [row for row in where(rows, status="left_out") if not _is_dummy(row)]
    names = ", ".join(dict.fromkeys(row["term"] for row in left_out))
    return grid(
        title,
        "Term",
        cells,
        columns=[*dict.fromkeys(map(_model, where(rows, status="ok")))],
        source=SOURCE,
        notes=[
            _ERRORS,
            f"Left out of some models, as too rare or collinear: {names}." if names else "",
            *reasons(fitted, _model),
        ],
        is_half=len({row["model"] for row in fitted}) <= 4,
    )


def _is_dummy(row: Row) -> bool:
    return row["term"].partition(":")[0] in _DUMMIES


def _estimate(row: Row) -> Cell:
    if row["estimate"] is None:
        return Cell(MISSING)
    kind, mark = ("", " HC1") if row["clustered_std_error"] is None else ("clustered_", "")
    error, p = row[f"{kind}std_error"], row[f"{kind}p_value"]
    return Cell(precise(row["estimate"]) + stars(p), f"({precise(error)}{mark})")


def _order(row: Row) -> tuple[object, ...]:
    model = {"base": 0, "sector": 1}.get(row["model"], 2)
    outcome = re.sub(r"\d+", lambda days: days[0].zfill(3), row["outcome"])
    return [*_ANALYSES].index(row["analysis"]), outcome, model, row["model"]


def _outcome(row: Row) -> str:
    name, _, window = row["outcome"].rpartition("_")
    is_windowed = window[:-1].isdigit()
    outcome = f"{words(name)}, {window[:-1]} days" if is_windowed else words(row["outcome"])
    return outcome.replace("sharpe", "Sharpe")


def _title(row: Row) -> str:
    return f"{_ANALYSES[row['analysis']]}: {_outcome(row)}"


def _model(row: Row) -> str:
    return {"base": "Base", "sector": "With sectors"}.get(row["model"], str(row["model"]))

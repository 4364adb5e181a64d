"""A green study's regressions: the sound ones, and the paper's tables and its Figure 5."""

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
_DAGGER = "\N{DAGGER} It is misleading on this data, or no sound model could check it."


def sound_effects(rows: list[Row]) -> list[Block]:
    run = sorted(where(rows, status="ok"), key=_order)
    held = [
        f"The {_outcome(row)} of all bonds holds fixed: {row['controls']}."
        for row in where(run, analysis="pooled", model="sound")
        if row["outcome"].startswith("yield")
    ]
    return [_summary("The label's effect in the sound models", run, held)]


def effects(rows: list[Row]) -> list[Block]:
    """The paper's green terms, and every regression that was skipped."""
    labels = sorted(where(rows, term="green"), key=_order)
    run = [row for row in where(labels, is_sound=False) if row["status"] != "skipped"]
    doubted = [row for row in run if row["status"] != "ok"]
    gaps = where(run, analysis="paired_volatility", status="ok")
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
    return [
        _summary("The green term of each regression", run, [_DAGGER] if doubted else []),
        *_listed("Regressions not to rely on", doubted, is_folded=True),
        *([chart] if gaps else []),
        *_listed("Regressions not run", where(labels, status="skipped"), is_folded=bool(run)),
    ]


def _summary(title: str, run: list[Row], notes: list[str]) -> Table:
    return grid(
        title,
        "Sample and outcome",
        {(_title(row), _model(row)): _estimate(row) for row in run},
        columns=[*dict.fromkeys(map(_model, sorted(run, key=lambda row: _order(row)[-2:])))],
        unit="yields and volatilities in percentage points",
        source=SOURCE,
        notes=[f"{_ERRORS} A blank was not run.", *notes] if run else [],
        if_empty="No regression could be run.",
    )


def _listed(title: str, rows: list[Row], is_folded: bool) -> list[Table]:
    def model(row: Row) -> str:
        return f"Sound: {_model(row)}" if row["is_sound"] else _model(row)

    columns = Column("Sample and outcome", _title), Column("Model", model), Column("Why", "reason")
    return [table(title, rows, *columns, source=SOURCE, is_folded=is_folded)] if rows else []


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
    run = [row for row in rows if row["estimate"] is not None]
    fitted = sorted(
        run, key=lambda row: (row["term"] != "green", _is_dummy(row), row["term"] == "intercept")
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
        columns=[*dict.fromkeys(map(_model, run))],
        source=SOURCE,
        notes=[
            _ERRORS,
            _DAGGER if any(row["status"] != "ok" for row in run) else "",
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
    sign = stars(p) if row["status"] == "ok" else "\N{DAGGER}"
    return Cell(precise(row["estimate"]) + sign, f"({precise(error)}{mark})")


def _order(row: Row) -> tuple[object, ...]:
    model = {"sound": 0, "base": 0, "sector": 1}.get(row["model"], 2)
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
    names = {"sound": "All currencies", "base": "Base", "sector": "With sectors"}
    return names.get(row["model"], str(row["model"]).removeprefix("sound_"))

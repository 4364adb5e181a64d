"""Makes a bond of each trial, and words the ones that explain most of the vendor's figures."""

from collections import defaultdict

import pandas as pd
import pyarrow as pa

from bondloom.pipeline.hints.trials import Trial, trials_for
from bondloom.pipeline.hints.valuing import ANALYTICS, COPIED, OF_BONDS, value_trials
from bondloom.studies.raw import raw_definitions
from bondloom.workspace.database import Connection, Row, connect, records

MOST_NAMED = 3
_RATIO = "the ratio is constant, as for an inflation-linked bond"

# A trial may not part a figure that agreed, and must close one on most of the days that it differs.
# A fitted one must give the vendor's very accrued interest, and the dirty price and yield with it.
# Those that agree with most figures win, and of them the closest.
# Where a reason is known already, only a close match replaces it.
_BEST = f"""
    WITH tried AS (
        SELECT number, is_fitted, figures.*, coalesce(abs(published - CASE figure
                WHEN 'accrued' THEN ours.accrued WHEN 'dirty_price' THEN ours.dirty_price
                WHEN 'yield_pct' THEN ours.yield_pct ELSE ours.modified_duration END
            ) - rounding - 1e-10, 'infinity') AS miss,
            miss <= gap AS agrees, miss <= gap / 50 AS is_close,
            avg(agrees::INT) FILTER (differs) OVER (PARTITION BY number, figure) > 0.75 AS is_steady
        FROM trials JOIN figures USING (bond_id)
        LEFT JOIN {ANALYTICS} AS ours
            ON ours.bond_id = number::TEXT AND ours.price_date = figures.price_date
    ), scored AS (
        SELECT number, bond_id, count_if(agrees) AS agreeing, count_if(is_close) AS close,
            list((price_date, figure) ORDER BY price_date, figure)
                FILTER (differs AND is_steady AND if(has_hint, is_close, agrees)) AS closed
        FROM tried GROUP BY number, bond_id, is_fitted
        HAVING bool_and(agrees OR differs) AND closed IS NOT NULL AND (NOT is_fitted OR (
            bool_and(agrees OR figure = 'modified_duration')
            AND bool_or(is_close AND figure IN ('accrued', 'dirty_price'))))
    )
    SELECT bond_id, number, closed FROM scored
    QUALIFY rank() OVER (PARTITION BY bond_id ORDER BY agreeing DESC, close DESC) = 1
    ORDER BY number"""

# Where only one of the two is published, the days must show it. An index ratio drifts a little.
_STEADY_RATIOS = """
    WITH ratios AS (
        SELECT *, published / computed AS ratio FROM figures
        QUALIFY count_if(figure IN ('accrued', 'dirty_price') AND published <> 0)
                OVER (PARTITION BY bond_id, price_date) = 1
            AND NOT bool_or(differs AND figure = 'yield_pct') OVER (PARTITION BY bond_id)
    )
    SELECT price_date, bond_id, figure FROM ratios
    WHERE figure IN ('accrued', 'dirty_price') AND abs(computed) > 100 * rounding + gap
    WINDOW days AS (PARTITION BY bond_id, figure)
    QUALIFY differs AND NOT has_hint AND count(*) OVER days >= 3
        AND min(abs(ratio - 1)) OVER days > 0.02
        AND max(ratio) OVER days - min(ratio) OVER days < min(abs(ratio - 1)) OVER days / 10"""


def find_hints(figures: pd.DataFrame, bonds: pd.DataFrame, *inputs: pd.DataFrame) -> list[Row]:
    """From trial_prices, raw.bonds, and the raw tables OF_BONDS and COPIED."""
    if figures.empty:
        return []
    with connect() as connection:
        connection.execute(";".join(raw_definitions()))
        _store_figures(connection, figures)
        trials = _store_trials(connection, bonds[bonds["bond_id"].isin(figures["bond_id"])])
        _store_inputs(connection, dict(zip((*OF_BONDS, *COPIED), inputs, strict=True)))
        value_trials(connection)
        hints = dict.fromkeys(connection.sql(_STEADY_RATIOS).fetchall(), _RATIO)
        best = defaultdict(list)
        for bond_id, number, closed in connection.sql(_BEST).fetchall():
            for day, figure in closed:
                best[day, bond_id, figure].append(trials[number])
    hints |= {key: _in_words(found) for key, found in best.items()}
    return [
        {"price_date": day, "bond_id": bond_id, "figure": figure, "hint": hint}
        for (day, bond_id, figure), hint in hints.items()
    ]


def _in_words(trials: list[Trial]) -> str:
    unlike: dict[str, str] = {}
    for trial in trials:
        unlike.setdefault(trial.alike or trial.words, trial.words)
    return f"agrees {', or '.join(list(unlike.values())[:MOST_NAMED])}"


def _store_figures(connection: Connection, figures: pd.DataFrame) -> None:
    dates = ("price_date", "settlement_date", "regular_start", "next_date", "date_after")
    typed = ", ".join(f"{name}::DATE AS {name}" for name in dates)
    connection.from_df(figures).project(f"* REPLACE ({typed})").to_table("figures")


def _store_trials(connection: Connection, bonds: pd.DataFrame) -> list[Trial]:
    """Fills raw.bonds and `trials`. A trial's place in the list is its bond_id."""
    connection.from_df(bonds).insert_into("raw.bonds")
    figures = defaultdict(list)
    for row in records(connection, "FROM figures ORDER BY price_date DESC, figure"):
        figures[row["bond_id"]].append(row)
    own = connection.sql("FROM raw.bonds ORDER BY bond_id").to_arrow_table()
    found = [
        (place, bond, trial)
        for place, bond in enumerate(own.to_pylist())
        for trial in trials_for(bond, figures[bond["bond_id"]])
    ]
    rows = own.take([place for place, _, _ in found])
    columns = dict(zip(rows.column_names, rows.columns, strict=True))
    for term in {term for _, _, trial in found for term in trial.terms}:
        cells = [trial.terms.get(term, bond[term]) for _, bond, trial in found]
        columns[term] = pa.array(cells, columns[term].type)
    trials, numbers = [trial for _, _, trial in found], pa.array(range(len(found)))
    connection.execute("DELETE FROM raw.bonds")
    connection.from_arrow(pa.table(columns | {"bond_id": numbers})).insert_into("raw.bonds")
    about = {name: [getattr(trial, name) for trial in trials] for name in ("side", "is_fitted")}
    listed = pa.table({"number": numbers, "bond_id": columns["bond_id"], **about})
    connection.from_arrow(listed).to_table("trials")
    return trials


def _store_inputs(connection: Connection, inputs: dict[str, pd.DataFrame]) -> None:
    connection.execute(
        """INSERT INTO raw.prices (price_date, bond_id, price)
           SELECT DISTINCT price_date, number,
               coalesce(CASE side WHEN 'bid' THEN bid WHEN 'ask' THEN ask END, mid)
           FROM trials JOIN figures USING (bond_id)"""
    )
    for name, rows in inputs.items():
        if rows.empty:
            continue
        connection.register("given", rows)
        query = "FROM given"
        if name in OF_BONDS:
            query = (
                "SELECT given.* REPLACE (number AS bond_id) FROM given JOIN trials USING (bond_id)"
            )
        connection.execute(f"INSERT INTO raw.{name} {query}")

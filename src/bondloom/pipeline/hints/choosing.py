"""Makes a bond of each trial, and words the ones that explain most of the vendor's figures."""

from collections import defaultdict

import pandas as pd
import pyarrow as pa

from bondloom.pipeline.hints.trials import Trial, trials_for
from bondloom.pipeline.hints.valuing import ANALYTICS, COPIED, OF_BONDS, Valuation
from bondloom.studies.raw import raw_definitions
from bondloom.workspace.database import Connection, Row, connect, records

MOST_NAMED, ONE_ROUND_QUOTES = 3, 12_000
_RATIO = "the ratio is constant, as for an inflation-linked bond"

# Of each bond's prices that differ, the first and the last two.
_FIRST_FIGURES = """
    CREATE TABLE first_figures AS FROM all_figures SEMI JOIN (
        SELECT bond_id, unnest([min(price_date)] || max(price_date, 2)) AS price_date
        FROM (SELECT DISTINCT bond_id, price_date FROM all_figures WHERE differs) GROUP BY bond_id
    ) USING (bond_id, price_date)"""
_TRIED = f"""
    SELECT number, is_fitted, figures.*, coalesce(abs(published - CASE figure
            WHEN 'accrued' THEN ours.accrued WHEN 'dirty_price' THEN ours.dirty_price
            WHEN 'yield_pct' THEN ours.yield_pct ELSE ours.modified_duration END
        ) - rounding - 1e-10, 'infinity') AS miss,
        miss <= gap AS agrees, miss <= gap / 50 AS is_close
    FROM trials JOIN figures USING (bond_id)
    LEFT JOIN {ANALYTICS} AS ours
        ON ours.bond_id = number::TEXT AND ours.price_date = figures.price_date"""

# A trial may not part a figure that agreed, and must close one on most of the days that it differs.
# Where accrued interest differs, one that leaves it so closes another figure only by chance.
# A fitted one must give the vendor's very accrued interest, and the dirty price and yield with it.
# Those that agree with most figures win, and of them the closest.
# Where a reason is known already, only a close match replaces it.
_BEST = f"""
    WITH tried AS (
        SELECT *, avg(agrees::INT) FILTER (differs) OVER (PARTITION BY number, figure) > 0.75
            AS is_steady
        FROM ({_TRIED})
    ), scored AS (
        SELECT number, bond_id, count_if(agrees) AS agreeing, count_if(is_close) AS close,
            list((price_date, figure) ORDER BY price_date, figure)
                FILTER (differs AND is_steady AND if(has_hint, is_close, agrees)) AS closed
        FROM tried GROUP BY number, bond_id, is_fitted
        HAVING bool_and(agrees OR differs) AND closed IS NOT NULL
            AND coalesce(bool_or(agrees) FILTER (differs AND figure = 'accrued'), true)
            AND (NOT is_fitted OR (
            bool_and(agrees OR figure = 'modified_duration')
            AND bool_or(is_close AND figure IN ('accrued', 'dirty_price'))))
    )
    SELECT bond_id, number, closed FROM scored
    QUALIFY rank() OVER (PARTITION BY bond_id ORDER BY agreeing DESC, close DESC) = 1
    ORDER BY number"""

_UNEXPLAINED = "SELECT price_date, bond_id, figure FROM all_figures WHERE differs AND NOT has_hint"
# Where only one of the two is published, the days must show it. An index ratio drifts a little.
_STEADY_RATIOS = """
    WITH ratios AS (
        SELECT *, published / computed AS ratio FROM all_figures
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
        # So few rows are done sooner than they are shared out.
        connection.execute("SET threads = 1")
        connection.execute(";".join(raw_definitions()))
        _store_figures(connection, figures)
        trials = _store_trials(connection, bonds[bonds["bond_id"].isin(figures["bond_id"])])
        _store_inputs(connection, dict(zip((*OF_BONDS, *COPIED), inputs, strict=True)))
        _value_in_two_rounds(connection)
        hints = dict.fromkeys(connection.sql(_STEADY_RATIOS).fetchall(), _RATIO)
        best = defaultdict(list)
        for bond_id, number, closed in connection.sql(_BEST).fetchall():
            for day, figure in closed:
                best[day, bond_id, figure].append(trials[number])
        others = connection.sql(_UNEXPLAINED).fetchall()
    hints |= {key: _in_words(found) for key, found in best.items()}
    for day, bond_id, figure in set(others) - hints.keys():
        if found := best.get((day, bond_id, "accrued")):
            partly = f"its accrued interest {_in_words(found)}"
            hints[day, bond_id, figure] = f"another term must differ too, though {partly}"
    return [
        {"price_date": day, "bond_id": bond_id, "figure": figure, "hint": hint}
        for (day, bond_id, figure), hint in hints.items()
    ]


def _value_in_two_rounds(connection: Connection) -> None:
    """Only a trial that closes a figure of a few prices is valued for the rest."""
    valuation = Valuation(connection)
    if len(connection.table("raw.prices")) > ONE_ROUND_QUOTES:
        _offer_prices(connection, "first_figures")
        valuation.value()
        useful = f"SELECT number FROM ({_TRIED}) WHERE differs AND agrees"
        connection.execute(f"DELETE FROM trials WHERE number NOT IN ({useful})")
        _offer_prices(connection, "all_figures")
    valuation.value()


def _in_words(trials: list[Trial]) -> str:
    unlike: dict[str, str] = {}
    for trial in trials:
        unlike.setdefault(trial.alike or trial.words, trial.words)
    return f"agrees {', or '.join(list(unlike.values())[:MOST_NAMED])}"


def _store_figures(connection: Connection, figures: pd.DataFrame) -> None:
    dates = ("price_date", "settlement_date", "regular_start", "next_date", "date_after")
    typed = ", ".join(f"{name}::DATE AS {name}" for name in dates)
    connection.from_df(figures).project(f"* REPLACE ({typed})").to_table("all_figures")
    connection.execute(_FIRST_FIGURES)


def _store_trials(connection: Connection, bonds: pd.DataFrame) -> list[Trial]:
    """Fills raw.bonds and `trials`. A trial's place in the list is its bond_id."""
    connection.from_df(bonds).insert_into("raw.bonds")
    figures = defaultdict(list)
    for row in records(connection, "FROM first_figures ORDER BY price_date DESC, figure"):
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
    _offer_prices(connection, "all_figures")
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


def _offer_prices(connection: Connection, figures: str) -> None:
    """The prices of that table's figures are the next to be valued, under each trial left."""
    connection.execute(
        f"""CREATE OR REPLACE VIEW figures AS FROM {figures};
            DELETE FROM raw.prices;
            INSERT INTO raw.prices (price_date, bond_id, price)
            SELECT price_date, number,
                coalesce(CASE side WHEN 'bid' THEN bid WHEN 'ask' THEN ask END, mid)
            FROM trials JOIN (SELECT DISTINCT bond_id, price_date, bid, ask, mid FROM figures)
                USING (bond_id)"""
    )

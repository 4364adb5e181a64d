"""Brings the working database's raw tables up to date, and records what that makes stale."""

import logging
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import duckdb

from bondloom.inputs.duplicates import is_in_files
from bondloom.inputs.raw import price_span
from bondloom.inputs.tables import TABLES
from bondloom.pipeline.changes import can_carry_on, differing_days, find_changes, find_stale
from bondloom.pipeline.state import WorkState
from bondloom.studies.raw import RAW_TABLES
from bondloom.workspace.database import Connection, attach, identifier, literal, replace_database

log = logging.getLogger(__name__)


def update_work(
    connection: Connection,
    work: Path,
    scratch: Path,
    state: WorkState,
    full: bool,
    file_numbers: Mapping[str, int],
) -> WorkState:
    """Rows and record change together, or not at all.

    The connection has the new raw tables, and `state` is what a first build of them would start in.
    """
    differing = None
    try:
        if not work.is_file():
            raise duckdb.IOException("it is the first")
        attach(connection, work, "work", read_only=False)
        earlier = WorkState.load(connection, "work")
        state.changes = earlier.changes
        old = "work.raw" if earlier.maker == state.maker else _in_todays_shape(connection)
        prices_from = _first_doubtful_day(connection, earlier, state, file_numbers)
        days = differing_days(connection, old, prices_from)
        changes = find_changes(connection, old, days)
        state.add(changes, {})
        if earlier.maker == state.maker and not full and can_carry_on(connection, "work.raw"):
            earlier.add(changes, find_stale(connection, "work.raw", days, changes))
            earlier.price_files, earlier.as_of = state.price_files, state.as_of
            state, differing = earlier, days
    except (duckdb.Error, KeyError, TypeError, ValueError) as error:
        log.info("There is no earlier build to carry on from: %s", error, exc_info=work.is_file())
    for change in state.changes:
        log.info("From %s: %s", change.first_day, change.words)
    if differing is None:
        state.add([], {f"raw.{name}": date.min for name in RAW_TABLES})
        connection.execute("DETACH DATABASE IF EXISTS work")
        fresh = scratch / work.name
        attach(connection, fresh, "work", read_only=False)
        _write(connection, state, {name: [] for name in RAW_TABLES})
        replace_database(fresh, work)
    else:
        _write(connection, state, differing)
    return state


def _in_todays_shape(connection: Connection) -> str:
    """A schema of another version's raw tables, with the tables and columns that it lacked."""
    query = "SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = 'work'"
    known = set(connection.sql(f"{query} AND schema_name = 'raw'").fetchall())
    defaults = {(t.name, c.name): c.default for t in TABLES for c in t.columns}
    connection.execute("CREATE SCHEMA earlier")
    for name in RAW_TABLES:
        today, cells = connection.sql(f"FROM raw.{name}"), []
        for column, kind in zip(today.columns, today.types, strict=True):
            default = defaults.get((name, column))
            absent = f"{'NULL' if default is None else literal(str(default))}::{kind}"
            cell = identifier(column)
            cells.append(cell if (name, column) in known else f"{absent} AS {cell}")
        rows = f"work.raw.{name}" if name in dict(known) else f"raw.{name} LIMIT 0"
        connection.execute(f"CREATE VIEW earlier.{name} AS SELECT {', '.join(cells)} FROM {rows}")
    return "earlier"


def _first_doubtful_day(
    connection: Connection, earlier: WorkState, now: WorkState, numbers: Mapping[str, int]
) -> date:
    """If files of prices have only been added, the days before theirs need no comparing."""
    is_kept = earlier.price_files and earlier.price_files.items() <= now.price_files.items()
    if not (is_kept and earlier.is_settled and earlier.as_of == now.as_of):
        return date.min
    added = is_in_files(numbers[label] for label in now.price_files.keys() - earlier.price_files)
    query = f"SELECT min(price_date) FROM stored.prices WHERE {added}"
    return connection.sql(query).fetchall()[0][0] or date.max


def _write(connection: Connection, state: WorkState, differing: dict[str, list[date]]) -> None:
    connection.execute("BEGIN; CREATE SCHEMA IF NOT EXISTS work.raw")
    for name, days in differing.items():
        if name == "prices" and days:
            connection.execute("DELETE FROM work.raw.prices WHERE price_date >= ?", [min(days)])
            rows = "FROM raw.prices WHERE price_date >= ? ORDER BY price_date"
            connection.execute(f"INSERT INTO work.raw.prices {rows}", [min(days)])
        else:
            order = _order(connection) if name == "prices" else ""
            connection.execute(
                f"CREATE OR REPLACE TABLE work.raw.{name} AS FROM raw.{name} {order}"
            )
    state.save(connection, "work")
    connection.execute("COMMIT; CHECKPOINT work; DETACH work")


def _order(connection: Connection) -> str:
    """A batch of days is found quickly only if the prices are by date, as most come anyway."""
    query = """SELECT max(price_date) - min(price_date) AS days FROM stored.prices
               GROUP BY rowid // 100000"""
    spans = [days for (days,) in connection.sql(query).fetchall()]
    span = price_span(connection)
    is_by_date = not span or sum(spans) <= 3 * (span[1] - span[0]).days
    return "" if is_by_date else "ORDER BY price_date"

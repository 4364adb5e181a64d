"""Brings the working database's raw tables up to date, and records what that makes stale."""

import logging
from datetime import date
from pathlib import Path

import duckdb

from bondloom.database import Connection, attach
from bondloom.inputs.raw import RAW_TABLES
from bondloom.pipeline.changes import can_carry_on, differing_days, find_changes, find_stale
from bondloom.pipeline.publish import replace_database
from bondloom.pipeline.state import WorkState

log = logging.getLogger(__name__)


def update_work(
    connection: Connection, work: Path, scratch: Path, maker: str, full: bool
) -> WorkState:
    """The connection has the new raw tables. Rows and record change together, or not at all."""
    state, differing = WorkState(maker), None
    try:
        if not work.is_file():
            raise duckdb.IOException("it is the first")
        attach(connection, work, "work", read_only=False)
        earlier = WorkState.load(connection, "work")
        state.changes = earlier.changes
        days = differing_days(connection, "work.raw")
        changes = find_changes(connection, "work.raw", days)
        state.add(changes, {})
        if earlier.maker == maker and not full and can_carry_on(connection, "work.raw"):
            earlier.add(changes, find_stale(connection, "work.raw", days, changes))
            state, differing = earlier, days
    except (duckdb.Error, KeyError, TypeError, ValueError) as error:
        log.info("There is no earlier build to carry on from: %s", error)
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


def _write(connection: Connection, state: WorkState, differing: dict[str, list[date]]) -> None:
    connection.execute("BEGIN; CREATE SCHEMA IF NOT EXISTS work.raw")
    for name, days in differing.items():
        if name == "prices" and days:
            connection.execute("DELETE FROM work.raw.prices WHERE price_date >= ?", [min(days)])
            statement = "INSERT INTO work.raw.prices FROM raw.prices WHERE price_date >= ?"
            connection.execute(statement, [min(days)])
        else:
            connection.execute(f"CREATE OR REPLACE TABLE work.raw.{name} AS FROM raw.{name}")
    state.save(connection, "work")
    connection.execute("COMMIT; CHECKPOINT work; DETACH work")

"""Times valuation alone, on a built workspace, writing nothing: python -m benchmarks.kernel DIR"""

import sys
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

from bondloom.engines.local import SOURCES, DuckDBEngine
from bondloom.engines.valuing import Valuer, warm_up
from bondloom.pipeline.plan import on_days
from bondloom.pipeline.plan_cache import PlanCache
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, attach, connect_for_bulk
from bondloom.workspace.machine import usable_cores
from bondloom.workspace.settings import Engine

MODEL = "bonds.bond_analytics"
# The SQL for one kind still joins some rows of the other, so `all` is the fairest to it.
KINDS = {
    "fixed": "quote.fixing_pct IS NULL",
    "floating": "quote.fixing_pct IS NOT NULL",
    "all": "TRUE",
}
BATCH_DAYS = 183


def prices_a_second(root: Path) -> Iterator[tuple[str, str, float]]:
    """What was timed, the kind of bond, and the speed. Loading the cash flows is not timed."""
    workspace = Workspace.open(root)
    with closing(PlanCache(workspace.plan, "duckdb")) as plans:
        step = next(step for step in plans.get().steps_for(["bonds"]) if step.name == MODEL)
    warm_up()
    with connect_for_bulk(workspace.work_database, None) as connection:
        attach(connection, workspace.warehouse, "warehouse")
        for statement in step.before:
            connection.execute(statement)
        for label, threads in (("all cores", usable_cores()), ("one thread", 1)):
            connection.execute(f"SET threads = {threads}")
            with DuckDBEngine(connection, Engine()).in_batches():
                valuer = Valuer(connection, *SOURCES)
                for kind, condition in KINDS.items():
                    feed = f"FROM ({step.feed}) WHERE status = 'ok' AND {condition}"
                    with_sql, bare = _speeds(connection, valuer, feed)
                    yield f"Accrued interest and kernel, {label}", kind, with_sql
                    yield f"Bare kernel, {label}", kind, bare


def _speeds(connection: Connection, valuer: Valuer, feed: str) -> tuple[float, float]:
    count, with_sql, bare = 0, 0.0, 0.0
    for first, last in _batches(connection):
        query = on_days(feed, first, last)
        rows = connection.sql(query).to_arrow_table()
        started = time.perf_counter()
        valuer.value(rows)
        between = time.perf_counter()
        valuer.register(query)
        with_sql += time.perf_counter() - between
        bare += between - started
        count += len(rows)
    return count / with_sql, count / bare


def _batches(connection: Connection) -> Iterator[tuple[date, date]]:
    query = "SELECT min(price_date), max(price_date) FROM raw.prices"
    first, last = connection.sql(query).fetchall()[0]
    while first <= last:
        yield first, min(first + timedelta(BATCH_DAYS - 1), last)
        first += timedelta(BATCH_DAYS)


if __name__ == "__main__":
    for timed, kind, speed in prices_a_second(Path(sys.argv[1])):
        print(f"{timed}, {kind}: {speed:,.0f} a second")

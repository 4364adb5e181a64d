"""Compares the raw tables with the last build's: what changed, and from which day it can matter."""

from dataclasses import dataclass
from datetime import date, timedelta

from bondloom.database import Connection
from bondloom.inputs.raw import first_day, price_span
from bondloom.inputs.schema import EARLIEST_DATE, Table
from bondloom.inputs.tables import TABLES
from bondloom.terminal import counted

# A bond first counts at its issue, or at an earlier price, which may settle after its issue.
_BONDS_FIRST_DAY = """(
    SELECT least(min(issue_date), min(price_date)) FROM terms LEFT JOIN raw.prices USING (bond_id)
    WHERE bond_id = rows.bond_id)"""
# A repayment counts once a settlement reaches it, which holidays can put two weeks further on.
_SETTLEMENT_LEAD = """(
    SELECT 14 + 2 * coalesce(max(settlement_days), 0) FROM terms WHERE bond_id = rows.bond_id)"""
# The first day that a row can affect, for the tables where that is not its own date. A holiday
# can move any future coupon, and so every yield.
_FIRST_AFFECTED = {
    "bonds": _BONDS_FIRST_DAY,
    "calls": _BONDS_FIRST_DAY,
    "coupon_steps": _BONDS_FIRST_DAY,
    "events": f"event_date - if(event_type = 'default', 0, {_SETTLEMENT_LEAD})",
    "holidays": f"DATE '{EARLIEST_DATE}'",
}
# Only models that are always rebuilt whole read these.
_NOT_READ_BY_DAY = ("benchmarks", "country_")


@dataclass(frozen=True)
class Change:
    """`table` is the input that changed; `index_id` is set if only one index can be affected."""

    first_day: date
    words: str
    table: str | None = None
    index_id: str | None = None


def find_changes(connection: Connection, old: str) -> list[Change]:
    """The differences between the schema `old` and `raw` that can affect a day already built."""
    span = price_span(connection, old)
    if not span:
        return []
    tables = [table for table in TABLES if not table.name.startswith(_NOT_READ_BY_DAY)]
    changes = [change for t in tables for change in _table_changes(connection, old, t, span[1])]
    for find in (_own_column_changes, _rulebook_changes, _universe_changes):
        changes += find(connection, old)
    return changes


def first_day_to_build(connection: Connection, old: str, changes: list[Change]) -> date | None:
    """None means that everything must be built again."""
    old_span, new_span, start = (
        price_span(connection, old),
        price_span(connection),
        first_day(connection),
    )
    if not (old_span and new_span and start) or start != first_day(connection, old):
        return None
    # SQLMesh has no way to take back days that it has built.
    if new_span[1] < old_span[1]:
        return None
    days = [old_span[1] + timedelta(1), new_span[1], *(change.first_day for change in changes)]
    return min(days) if min(days) > start else None


def _table_changes(connection: Connection, old: str, table: Table, last_day: date) -> list[Change]:
    name, key = table.name, ", ".join(table.key)
    first, changed, late, removed = connection.execute(
        f"""WITH terms AS (
                SELECT bond_id, issue_date, settlement_days FROM raw.bonds
                UNION ALL SELECT bond_id, issue_date, settlement_days FROM {old}.bonds
            ), rows AS (
                SELECT *, true AS is_new FROM (FROM raw.{name} EXCEPT FROM {old}.{name})
                UNION ALL SELECT *, false FROM (FROM {old}.{name} EXCEPT FROM raw.{name})
            ), by_key AS (
                SELECT min(day) AS day, bool_or(is_new) AS is_there,
                    bool_or(NOT is_new) AS was_there
                FROM (SELECT *, {_FIRST_AFFECTED.get(name, table.dated_by)} AS day FROM rows)
                GROUP BY {key}
            )
            SELECT min(day), count_if(is_there AND was_there), count_if(NOT was_there),
                count_if(NOT is_there)
            FROM by_key WHERE day <= ?""",
        [last_day],
    ).fetchall()[0]
    counts = {
        "changed": changed,
        "added late" if table.dated_by else "added": late,
        "removed": removed,
    }
    words = ", ".join(f"{counted(count, 'row')} {verb}" for verb, count in counts.items() if count)
    since = f", the earliest dated {first}" if table.dated_by else ""
    return [Change(first, f"{name}: {words}{since}", name)] if first else []


def _own_column_changes(connection: Connection, old: str) -> list[Change]:
    rows = connection.sql(
        f"""SELECT attribute, min(issue_date)
            FROM raw.bond_attributes AS now JOIN raw.bonds USING (bond_id)
            JOIN {old}.bond_attributes AS before USING (bond_id, attribute)
            WHERE now.value IS DISTINCT FROM before.value GROUP BY ALL ORDER BY ALL"""
    ).fetchall()
    return [Change(day, f"bonds: {column} changed", "bonds") for column, day in rows]


def _rulebook_changes(connection: Connection, old: str) -> list[Change]:
    rows = connection.sql(
        f"""SELECT index_id, least(now.base_date, before.base_date),
                CASE WHEN before.definition IS NULL THEN 'added'
                     WHEN now.definition IS NULL THEN 'removed' ELSE 'changed' END
            FROM raw.rulebooks AS now FULL JOIN {old}.rulebooks AS before USING (index_id)
            WHERE now.definition IS DISTINCT FROM before.definition ORDER BY ALL"""
    ).fetchall()
    return [
        Change(day, f"the rulebook indices/{index_id}.toml was {verb}", index_id=index_id)
        for index_id, day, verb in rows
    ]


def _universe_changes(connection: Connection, old: str) -> list[Change]:
    """A factor study has its index's bonds valued weekly, from the start. That moves no index."""
    rows = connection.sql(
        f"""SELECT parent_id FROM raw.factor_studies
            EXCEPT SELECT parent_id FROM {old}.factor_studies ORDER BY ALL"""
    ).fetchall()
    return [Change(date.min, f"a factor study now uses {name}", index_id="") for (name,) in rows]

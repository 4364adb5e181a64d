"""Compares the raw tables with the last build's: what changed, and from which day it can matter."""

from datetime import date, timedelta

from pydantic import ValidationError

from bondloom.inputs.checks.calendars import Calendars
from bondloom.inputs.raw import first_day, price_span
from bondloom.inputs.rulebook import Rulebook
from bondloom.inputs.schema import Table
from bondloom.inputs.tables import TABLES
from bondloom.pipeline.first_affected import FIRST_AFFECTED, TERMS
from bondloom.studies.raw import RAW_TABLES
from bondloom.workspace.database import Connection
from bondloom.workspace.history.change import Change
from bondloom.workspace.words import counted

# No level depends on these. `bond_carbon` finds for itself the first day that the facts change.
_NOT_READ_BY_DAY = ("benchmarks", "country_", "holdings", "issuer_facts")
_DAILY_INPUTS = {t.name: t for t in TABLES if not t.name.startswith(_NOT_READ_BY_DAY)}
# These follow from other tables, whose changes give their days.
_DERIVED = {
    "rulebooks": (),
    "filters": ("rulebooks",),
    "breakdowns": ("rulebooks",),
    "price_spans": ("prices",),
    "bond_attributes": ("rulebooks", "bonds"),
    "undated_bonds": ("bonds", "prices", "events", "sinking_fund", "coupon_dates"),
    "calendars": ("rulebooks", "bonds", "prices"),
    "horizon": ("prices",),
}
# This only adds a rating rule or a currency that no index uses.
_MOVES_NO_DAY = ("study_needs",)
# The model from which an index's reviews follow.
LAST_REVIEW = "indices.index_days"


def differing_days(
    connection: Connection, old: str, prices_from: date = date.min
) -> dict[str, list[date]]:
    """The raw tables that differ from the schema `old`'s, with the dates of the rows that do.

    It compares a sum of 64-bit hashes for each day, which takes one quick pass over a table.
    Prices are known to be the same before `prices_from`.
    """
    found: dict[str, list[date]] = {}
    for name in RAW_TABLES:
        day = (name in _DAILY_INPUTS and _DAILY_INPUTS[name].dated_by) or "NULL"
        where = f"WHERE price_date >= '{prices_from}'" if name == "prices" else ""
        now, before = (
            set(
                connection.sql(
                    f"SELECT {day}, sum(hash(hash(*COLUMNS(*)))) FROM {table} {where} GROUP BY ALL"
                ).fetchall()
            )
            | {(None, *connection.sql(f"FROM {table}").columns)}
            for table in (f"raw.{name}", f"{old}.{name}")
        )
        if now != before:
            found[name] = sorted({row[0] for row in now ^ before if isinstance(row[0], date)})
    return found


def find_changes(
    connection: Connection, old: str, differing: dict[str, list[date]]
) -> list[Change]:
    """The differences that can move a level already built."""
    span = price_span(connection, old)
    if not span:
        return []
    changes = [
        change
        for name, table in _DAILY_INPUTS.items()
        if name in differing
        for change in _table_changes(connection, old, table, differing[name], span[1])
    ]
    return changes + _own_column_changes(connection, old) + _rulebook_changes(connection, old)


def can_carry_on(connection: Connection, old: str) -> bool:
    """A build can add days at the end, but not move the first day or take back the last."""
    before, now = price_span(connection, old), price_span(connection)
    if not (before and now):
        return before == now
    return now[1] >= before[1] and first_day(connection) == first_day(connection, old)


def find_stale(
    connection: Connection, old: str, differing: dict[str, list[date]], changes: list[Change]
) -> dict[str, date]:
    """For each table that differs, the first day that must be computed again from it.

    That is `date.max` if no day is. A table with no rule here makes every day stale.
    """
    stale = {
        f"raw.{name}": date.max if name in (*_DAILY_INPUTS, *_DERIVED, *_MOVES_NO_DAY) else date.min
        for name in differing
    }
    before, now = price_span(connection, old), price_span(connection)
    if before and now and now[1] > before[1]:
        stale["raw.prices"] = before[1] + timedelta(1)
        # Their projections go once there are later days.
        stale[LAST_REVIEW] = _last_review(connection, old, before[1])
    if "bases" in differing:
        query = f"""SELECT min(first_day) FROM (FROM raw.bases EXCEPT FROM {old}.bases
                    UNION ALL (FROM {old}.bases EXCEPT FROM raw.bases))"""
        stale["raw.bases"] = connection.sql(query).fetchall()[0][0]
    for change in changes:
        name = f"raw.{change.table}"
        stale[name] = min(change.first_day, stale.get(name, date.max))
    for name in _DERIVED.keys() & differing.keys():
        causes = (stale.get(f"raw.{cause}", date.max) for cause in (name, *_DERIVED[name]))
        stale[f"raw.{name}"] = min(causes)
    return stale


def _last_review(connection: Connection, old: str, last_day: date) -> date:
    """The earliest of the indices' last business days up to that day."""
    calendars = Calendars(connection)
    names = connection.sql(f"SELECT DISTINCT calendar FROM {old}.rulebooks").fetchall()
    years = (last_day.year - 1, last_day.year)
    days = (
        max(
            (
                d
                for y in years
                if calendars[name].covers(y)
                for d in calendars[name].business_days(y)
                if d <= last_day
            ),
            default=date.min,
        )
        for (name,) in names
        if name in calendars.names
    )
    return min(days, default=last_day)


def _table_changes(
    connection: Connection, old: str, table: Table, days: list[date], last_day: date
) -> list[Change]:
    name, key = table.name, ", ".join(table.key)
    listed = ", ".join(f"DATE '{day}'" for day in days)
    where = f"WHERE {table.dated_by} IN ({listed})" if days else ""
    now, before = f"FROM raw.{name} {where}", f"FROM {old}.{name} {where}"
    first, changed, late, removed = connection.execute(
        f"""WITH terms AS (
                SELECT {TERMS} FROM raw.bonds UNION ALL SELECT {TERMS} FROM {old}.bonds
            ), rows AS (
                SELECT *, true AS is_new FROM ({now} EXCEPT {before})
                UNION ALL SELECT *, false FROM ({before} EXCEPT {now})
            ), by_key AS (
                SELECT min(day) AS day, bool_or(is_new) AS is_there,
                    bool_or(NOT is_new) AS was_there
                FROM (SELECT *, {FIRST_AFFECTED.get(name, table.dated_by)} AS day FROM rows)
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
    if first and name == "rates":
        # A month end settles on the 1st, and a repayment then has interest at a later fixing.
        first = _last_review(connection, old, first)
    return [Change(first, f"{name}: {words}{since}", name)] if first else []


def _own_column_changes(connection: Connection, old: str) -> list[Change]:
    rows = connection.sql(
        f"""SELECT attribute, min(coalesce(issue_date, first_day)) AS day
            FROM raw.bond_attributes AS now JOIN raw.bonds USING (bond_id)
            LEFT JOIN raw.price_spans USING (bond_id)
            JOIN {old}.bond_attributes AS before USING (bond_id, attribute)
            WHERE now.value IS DISTINCT FROM before.value
            GROUP BY ALL HAVING day IS NOT NULL ORDER BY ALL"""
    ).fetchall()
    return [Change(day, f"bonds: {column} changed", "bonds") for column, day in rows]


def _rulebook_changes(connection: Connection, old: str) -> list[Change]:
    rows = connection.sql(
        f"""SELECT index_id, least(now.base_date, before.base_date),
                CASE WHEN before.definition IS NULL THEN 'added'
                     WHEN now.definition IS NULL THEN 'removed' ELSE 'changed' END,
                before.definition, now.definition
            FROM raw.rulebooks AS now FULL JOIN {old}.rulebooks AS before USING (index_id)
            WHERE now.definition IS DISTINCT FROM before.definition ORDER BY ALL"""
    ).fetchall()
    return [
        Change(day, f"the rulebook indices/{index_id}.toml was {verb}", "rulebooks", index_id)
        for index_id, day, verb, before, now in rows
        if _with_todays_keys(before) != now
    ]


def _with_todays_keys(definition: str | None) -> str | None:
    """An earlier version's rulebook lacks the keys that came later."""
    try:
        return Rulebook.model_validate_json(definition or "").model_dump_json(exclude={"name"})
    except ValidationError:
        return definition

"""Finds the first day whose results can differ from the last build's."""

from datetime import date, timedelta

from bondloom.database import Connection
from bondloom.inputs.raw import first_day, price_span
from bondloom.inputs.tables import TABLES

_DATE_COLUMNS = {table.name: table.dated_by for table in TABLES if table.dated_by}
# Only models that are rebuilt whole read these.
_NEVER_RESTATE = {"input_warnings", "bond_extras", "benchmarks", "studies", "performance_pairs"}
# The last index day before the last price date is at most this far back, even over a holiday.
_LONGEST_CLOSURE = timedelta(14)


def restatement_start(connection: Connection, old: str, new: str) -> date | None:
    """Compares two raw schemas. None means that everything must be built again."""
    old_span, new_span = price_span(connection, old), price_span(connection, new)
    start = first_day(connection, new)
    if not (old_span and new_span and start) or start != first_day(connection, old):
        return None
    if new_span[1] < old_span[1]:
        return None
    # The old last day had a projected review, which must go.
    earliest = old_span[1] - _LONGEST_CLOSURE
    for name in set(raw_table_names(connection)) - _NEVER_RESTATE:
        column = _DATE_COLUMNS.get(name)
        count, changed = connection.sql(
            f"""SELECT count(*), min({column or "NULL"}) FROM (
                    (FROM {old}.{name} EXCEPT ALL FROM {new}.{name})
                    UNION ALL (FROM {new}.{name} EXCEPT ALL FROM {old}.{name}))"""
        ).fetchall()[0]
        if count and not column:
            return None
        earliest = min(earliest, changed or earliest)
    return earliest if earliest > start else None


def raw_table_names(connection: Connection) -> list[str]:
    query = """SELECT table_name FROM duckdb_tables()
               WHERE database_name = current_database() AND schema_name = 'raw'"""
    return [name for (name,) in connection.sql(query).fetchall()]

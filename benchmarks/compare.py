"""Compares two warehouses, column by column: python -m benchmarks.compare OLD_DIR NEW_DIR"""

import sys
from collections.abc import Iterator
from pathlib import Path

from bondloom.workspace.database import Connection, attach, connect, identifier

TOLERANCE = 1e-6
# A double cannot hold a market value to 1e-6.
RELATIVE_TOLERANCE = 1e-12
HISTORY = ("builds", "build_files", "index_restatements", "table_keys")


def differences(old: Path, new: Path) -> Iterator[str]:
    """A line for each of the old warehouse's columns that differs, then one on those that agree."""
    with connect() as connection:
        attach(connection, old / "warehouse.duckdb", "old")
        attach(connection, new / "warehouse.duckdb", "new")
        keys = connection.sql(
            "SELECT table_name, list(column_name) FROM old.table_keys GROUP BY ALL ORDER BY ALL"
        ).fetchall()
        largest, total = (0.0, "none"), 0
        for table, key in (each for each in keys if each[0] not in HISTORY):
            total += len(connection.sql(f"FROM old.main.{identifier(table)}"))
            for column, count, gap in _columns(connection, identifier(table), key):
                if count:
                    yield f"{table}.{column}: {count:,} rows differ, by up to {gap}"
                else:
                    largest = max(largest, (gap or 0.0, f"{table}.{column}"))
    yield f"Over {total:,} rows, all else agrees. The largest gap is {largest[0]:.0e}: {largest[1]}"


def _columns(
    connection: Connection, table: str, key: list[str]
) -> Iterator[tuple[str, int, float | None]]:
    rows, measures = connection.sql(f"FROM old.main.{table}"), []
    for name, sql_type in zip(rows.columns, rows.types, strict=True):
        a, b = f"a.{identifier(name)}", f"b.{identifier(name)}"
        gap = "NULL::DOUBLE"
        if sql_type == "DOUBLE":
            gap = f"abs({a} - {b}) / greatest(1, abs({a}) * {RELATIVE_TOLERANCE / TOLERANCE})"
        differs = f"coalesce({gap} > {TOLERANCE}, {a} IS DISTINCT FROM {b})"
        measures += [f"count_if({differs})", f"max({gap})"]
    same_key = " AND ".join(f"a.{k} IS NOT DISTINCT FROM b.{k}" for k in map(identifier, key))
    (found,) = connection.sql(
        f"""SELECT {", ".join(measures)}
            FROM old.main.{table} AS a FULL JOIN new.main.{table} AS b ON {same_key}"""
    ).fetchall()
    return zip(rows.columns, found[::2], found[1::2], strict=True)


if __name__ == "__main__":
    print(*differences(Path(sys.argv[1]), Path(sys.argv[2])), sep="\n")

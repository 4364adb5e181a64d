"""Finds the rows for the `delivered` schema: the stored rows, less repeats and replaced rows."""

from collections.abc import Iterable

import numpy as np

from bondloom.inputs.reader import FILE, FILE_NUMBER, ROW, row_schema
from bondloom.inputs.schema import Table
from bondloom.inputs.statements import standing_rows
from bondloom.workspace.database import Connection, identifier, literal
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import Settings
from bondloom.workspace.words import counted

# A row's place among all the table's rows: by its file's turn, then by its number.
POSITION = "source position"
# Whether another row that is kept has the same key.
IS_CONTESTED = "is contested"


def distinct_rows(
    connection: Connection,
    table: Table,
    own_columns: list[str],
    settings: Settings,
    findings: Findings,
) -> str:
    """A query for them. Of a bond's rows in files that fill several tables, as a fund's daily
    holdings do, the latest stands for those that differ from it only in the user's own columns.
    """
    numbers = findings.file_numbers[table.name]
    labels = list(numbers)
    name, key = table.name, ", ".join(map(identifier, table.key))
    columns = [identifier(column) for column in (*row_schema(table).names, *own_columns)]
    advisory = {identifier(column.name) for column in table.columns if column.is_for_comparison}
    compared = [column for column in columns[2:] if column not in advisory]
    declared = compared[: len(compared) - len(own_columns)]
    turns = {numbers[label]: place for place, label in enumerate(labels)}
    in_order = [turns.get(number, 0) for number in range(1, max(turns, default=1) + 1)]
    turn = f'{in_order}["{FILE_NUMBER}"]::BIGINT'
    file = f"[{', '.join(map(literal, labels or ['']))}][{turn} + 1]"
    placed = f"""(SELECT {_stored_cells(connection, table, own_columns)}, {file} AS "{FILE}",
                      ({turn} << 32) + "{ROW}" AS "{POSITION}"
                  FROM {standing_rows(connection, table, settings, findings)})"""
    rows = f'SELECT *, false AS "{IS_CONTESTED}" FROM {placed}'
    if labels and _find_doubled_keys(connection, table, is_newly_read(table, findings)):
        snapshots = is_in_files(
            numbers[label]
            for label in (labels if table.keeps_other_columns else ())
            if len(settings.for_file(label).tables) > 1
        )
        is_restated = "false"
        if table.keeps_other_columns:
            is_restated = f"""{snapshots} AND "{POSITION}" < max("{POSITION}")
                                  OVER (PARTITION BY {", ".join(declared)})"""
        same_key = " AND ".join(
            f"rows.{part} IS NOT DISTINCT FROM doubled.{part}"
            for part in map(identifier, table.key)
        )
        connection.execute(
            f"""CREATE TABLE delivered."{name} doubles" AS
                WITH with_replaced AS (
                    SELECT *, {is_restated} AS "is restated", "is restated"
                        OR ? AND {turn} < max({turn}) OVER (PARTITION BY {key}) AS "is replaced"
                    FROM {placed} AS rows SEMI JOIN stored."{name} doubled" AS doubled ON {same_key}
                ), with_repeats AS (
                    SELECT *, row_number() OVER (
                        PARTITION BY "is replaced", {", ".join(compared)} ORDER BY "{POSITION}"
                    ) > 1 AS "is repeat"
                    FROM with_replaced
                )
                SELECT "{FILE}", "{FILE_NUMBER}", "{ROW}", "is replaced", "is repeat",
                    "is restated",
                    count(*) FILTER (NOT ("is replaced" OR "is repeat")) OVER (PARTITION BY {key})
                        > 1 AS "{IS_CONTESTED}"
                FROM with_repeats""",
            [settings.duplicates == "later_file_wins"],
        )
        rows = f"""SELECT rows.*, coalesce("{IS_CONTESTED}", false) AS "{IS_CONTESTED}"
                   FROM {placed} AS rows
                   LEFT JOIN delivered."{name} doubles" USING ("{FILE_NUMBER}", "{ROW}")
                   WHERE NOT coalesce("is replaced" OR "is repeat", false)"""
        _note_dropped(connection, name, findings)
    return rows


def is_newly_read(table: Table, findings: Findings) -> str:
    """SQL for whether a stored row's file was read this time."""
    new = (label for label in findings.versions[table.name] if label in findings.files_read)
    return is_in_files(findings.file_numbers[table.name][label] for label in new)


def is_in_files(numbers: Iterable[int]) -> str:
    return f'"{FILE_NUMBER}" IN ({", ".join(map(str, numbers)) or 0})'


def _stored_cells(connection: Connection, table: Table, own_columns: list[str]) -> str:
    """Every column of a row, with NULL for those that the store has never needed."""
    empty = connection.from_arrow(row_schema(table).empty_table())
    kinds = dict(zip(empty.columns, map(str, empty.types), strict=True))
    stored = connection.table(f"stored.{table.name}").columns
    return ", ".join(
        identifier(name) if name in stored else f"NULL::{kind} AS {identifier(name)}"
        for name, kind in (kinds | dict.fromkeys(own_columns, "TEXT")).items()
    )


def _find_doubled_keys(connection: Connection, table: Table, is_new: str) -> bool:
    """Stores the keys that several rows have, and says whether there are any.

    Among the files read on earlier nights, they can only be on days that had some then.
    """
    name, day, doubled = table.name, table.dated_by, f'stored."{table.name} doubled"'
    # A row whose key cannot be read must stay, to be reported.
    conditions = [
        f"{c.name} IS NOT NULL" for c in table.columns if c.name in table.key and c.required
    ]
    key = ", ".join(map(identifier, table.key))
    connection.execute(
        f"CREATE TABLE IF NOT EXISTS {doubled} AS SELECT {key} FROM stored.{name} LIMIT 0"
    )
    if day in table.key:
        conditions.append(
            f"""{day} IN (SELECT {day} FROM {doubled}
                          UNION SELECT {day} FROM stored.{name} WHERE {is_new})"""
        )
    rows = f"FROM stored.{name} WHERE {' AND '.join(conditions)}"
    # Most deliveries have none, which sorting the keys' hashes shows far sooner than grouping.
    hashes = np.sort(connection.sql(f"SELECT hash({key}) AS h {rows}").fetchnumpy()["h"])
    may_have_some = (hashes[1:] == hashes[:-1]).any()
    if not (may_have_some or len(connection.table(doubled))):
        return False
    (count,) = connection.execute(
        f"CREATE OR REPLACE TABLE {doubled} AS SELECT {key} {rows} GROUP BY ALL HAVING count(*) > 1"
    ).fetchall()[0]
    return bool(count)


def _note_dropped(connection: Connection, name: str, findings: Findings) -> None:
    for flag, what in (
        ("is repeat", "an earlier row has the same cells"),
        ("is replaced", "a later file has the same key"),
    ):
        counts = connection.sql(
            f"""SELECT "{FILE}", count(*), min("{ROW}") FROM delivered."{name} doubles"
                WHERE "{flag}" AND NOT "is restated" GROUP BY ALL ORDER BY ALL"""
        )
        for file, count, row in counts.fetchall():
            first = findings.locate(Fault(file, "", "", row))
            dropped = f"dropped {counted(count, 'row')}, from row {first.row}"
            findings.notes.append(f"{first.file}: {dropped}, as {what}.")

"""Makes the `delivered` schema: the stored rows, less repeats and replaced rows."""

from bondloom.database import Connection, identifier
from bondloom.inputs.findings import Findings
from bondloom.inputs.reader import FILE, ROW, row_schema
from bondloom.inputs.schema import Table

# A row's place among all the table's rows: by its file's turn, then by its number.
POSITION = "source position"
# Whether another row that is kept has the same key.
IS_CONTESTED = "is contested"


def deliver(
    connection: Connection,
    table: Table,
    labels: list[str],
    own_columns: list[str],
    later_file_wins: bool,
    findings: Findings,
) -> None:
    """`labels` are the table's files, the latest last."""
    name, key = table.name, ", ".join(map(identifier, table.key))
    columns = [identifier(column) for column in (*row_schema(table).names, *own_columns)]
    same_key = " AND ".join(
        f"rows.{part} IS NOT DISTINCT FROM doubled.{part}" for part in map(identifier, table.key)
    )
    connection.execute(
        f"""CREATE TABLE delivered."{name} files" AS
            SELECT unnest($1::TEXT[]) AS "{FILE}",
                generate_subscripts($1::TEXT[], 1) AS "file turn" """,
        [labels],
    )
    placed = f"""(
        SELECT {", ".join(columns)}, "file turn",
            "file turn" * (1::BIGINT << 32) + "{ROW}" AS "{POSITION}"
        FROM stored.{name} JOIN delivered."{name} files" USING ("{FILE}"))"""
    # A row whose key cannot be read must stay, to be reported.
    has_key = " AND ".join(
        f"{c.name} IS NOT NULL" for c in table.columns if c.name in table.key and c.required
    )
    connection.execute(
        f"""CREATE TABLE delivered."{name} doubles" AS
            WITH doubled AS (
                SELECT {key} FROM stored.{name} WHERE {has_key} GROUP BY ALL HAVING count(*) > 1
            ), with_replaced AS (
                SELECT *,
                    ? AND "file turn" < max("file turn") OVER (PARTITION BY {key}) AS "is replaced"
                FROM {placed} AS rows SEMI JOIN doubled ON {same_key}
            ), with_repeats AS (
                SELECT *, row_number() OVER (
                    PARTITION BY "is replaced", {", ".join(columns[2:])} ORDER BY "{POSITION}"
                ) > 1 AS "is repeat"
                FROM with_replaced
            )
            SELECT "{POSITION}", "{FILE}", "{ROW}", "is replaced", "is repeat",
                count(*) FILTER (NOT ("is replaced" OR "is repeat")) OVER (PARTITION BY {key}) > 1
                    AS "{IS_CONTESTED}"
            FROM with_repeats""",
        [later_file_wins],
    )
    connection.execute(
        f"""CREATE VIEW delivered.{name} AS
            SELECT rows.* EXCLUDE ("file turn"),
                coalesce("{IS_CONTESTED}", false) AS "{IS_CONTESTED}"
            FROM {placed} AS rows LEFT JOIN delivered."{name} doubles" USING ("{POSITION}")
            WHERE NOT coalesce("is replaced" OR "is repeat", false)"""
    )
    findings.rows[name] = len(connection.sql(f"FROM delivered.{name}"))
    for flag, what in (
        ("is repeat", "repeat earlier ones exactly"),
        ("is replaced", "are replaced by a later file's"),
    ):
        counts = connection.sql(
            f"""SELECT "{FILE}", count(*), min("{ROW}") FROM delivered."{name} doubles"
                WHERE "{flag}" GROUP BY ALL ORDER BY ALL"""
        )
        findings.notes += (
            f"{file}: {count:,} rows, from row {row}, {what} and were dropped."
            for file, count, row in counts.fetchall()
        )

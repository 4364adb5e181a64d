"""Finds the rows that need validating, in batches of bounded size."""

import math
from collections.abc import Iterator

import pyarrow as pa

from bondloom.database import Connection, identifier
from bondloom.inputs.duplicates import IS_CONTESTED, POSITION
from bondloom.inputs.reader import FILE
from bondloom.inputs.schema import Rule, Table

BATCH_ROWS = 250_000
KEY = "whole key"


def rule_column(number: int) -> str:
    """The column that is true where a rule is broken, and otherwise NULL."""
    return f"breaks rule {number}"


def batches_to_check(
    connection: Connection, table: Table, new_files: list[str]
) -> Iterator[pa.Table]:
    """The new files' rows, and older rows that they or new bonds put in doubt.

    They are split by a hash of the key, so that rows with the same key always meet.
    """
    key = ", ".join(map(identifier, table.key))
    rules = "".join(
        f", CASE WHEN {rule.broken_when} THEN true END AS {identifier(rule_column(number))}"
        for number, rule in enumerate(table.rules)
        if isinstance(rule, Rule)
    )
    doubts = "".join(
        f" OR {column.name} NOT IN (SELECT {target[1]} FROM delivered.{target[0]})"
        for column in table.columns
        if (target := column.refers_to)
    )
    rows = f"""delivered.{table.name}
               WHERE ("{FILE}" IN (SELECT unnest($files::TEXT[]))
                   OR "{IS_CONTESTED}" {doubts})"""
    total = connection.execute(f"SELECT count(*) FROM {rows}", {"files": new_files})
    count = math.ceil(total.fetchall()[0][0] / BATCH_ROWS)
    for number in range(count):
        yield connection.execute(
            f"""SELECT *, dense_rank() OVER (ORDER BY {key}) AS "{KEY}" {rules} FROM {rows}
                AND hash({key}) % $count = $number ORDER BY "{POSITION}" """,
            {"files": new_files, "count": count, "number": number},
        ).to_arrow_table()

"""Finds the rows that Great Expectations must see, in batches of bounded size.

It checks some 250,000 rows a second. So of a large delivery it sees a sample, and every row that
fails the same checks written as SQL.
"""

import math
from collections.abc import Iterator

import pyarrow as pa

from bondloom.inputs.duplicates import IS_CONTESTED, POSITION, is_newly_read
from bondloom.inputs.reader import ROW, unreadable
from bondloom.inputs.schema import Column, Rule, Table
from bondloom.workspace.database import Connection, identifier, literal
from bondloom.workspace.findings import Findings

SAMPLE_ROWS = 50_000
BATCH_ROWS = 250_000
KEY = "whole key"


def rule_column(number: int) -> str:
    """The column that is true where a rule is broken, and otherwise NULL."""
    return f"breaks rule {number}"


def unknown_column(name: str) -> str:
    """The column that is NULL unless a reference leads nowhere; then, any match but for case."""
    return f"unknown {name}"


def batches_to_check(
    connection: Connection,
    table: Table,
    new_files: list[str],
    old_are_sound: bool,
    findings: Findings,
) -> Iterator[pa.Table]:
    """The new files' rows, and older rows that they or new bonds put in doubt.

    They are split by a hash of the key, so that rows with the same key always meet.
    """
    if not findings.rows[table.name] or (old_are_sound and not new_files):
        return
    key = ", ".join(map(identifier, table.key))
    rules = "".join(
        f", CASE WHEN {rule.broken_when} THEN true END AS {identifier(rule_column(number))}"
        for number, rule in enumerate(table.rules)
        if isinstance(rule, Rule)
    )
    doubts = ""
    for column in table.columns:
        if column.refers_to:
            is_unknown, match = _reference(column, *column.refers_to, findings)
            doubts += f" OR {is_unknown}"
            rules += f', CASE WHEN {is_unknown} THEN {match} END AS "{unknown_column(column.name)}"'
    # An old row that a later file replaced was never checked, and can come back.
    is_new = is_newly_read(table, findings)
    step = math.ceil(sum(findings.files_read[file] for file in new_files) / SAMPLE_ROWS) or 1
    is_suspect = f'"{IS_CONTESTED}" {doubts} OR {" OR ".join(_failures(table))}'
    wanted = f'({is_new} AND "{ROW}" % {step} = 0) OR {is_suspect}'
    wanted = f'"{IS_CONTESTED}" OR ({is_new if old_are_sound else "true"} AND ({wanted}))'
    connection.execute(
        f"CREATE OR REPLACE TABLE delivered.to_check AS FROM delivered.{table.name} WHERE {wanted}"
    )
    count = math.ceil(len(connection.table("delivered.to_check")) / BATCH_ROWS)
    if count and connection.sql(f"FROM delivered.to_check WHERE {is_suspect} LIMIT 1").fetchall():
        findings.has_suspects = True
    for number in range(count):
        yield connection.execute(
            f"""SELECT *, dense_rank() OVER (ORDER BY {key}) AS "{KEY}" {rules}
                FROM delivered.to_check WHERE hash({key}) % ? = ? ORDER BY "{POSITION}" """,
            [count, number],
        ).to_arrow_table()


def _reference(column: Column, table: str, key: str, findings: Findings) -> tuple[str, str]:
    """Nothing is unknown to a table that could not be read whole."""
    if table in findings.incomplete:
        return "false", "''"
    known = f"(SELECT {key} AS known FROM delivered.{table} WHERE {key} IS NOT NULL)"
    match = (
        f"SELECT coalesce(min(known), '') FROM {known} WHERE lower(known) = lower({column.name})"
    )
    return f"({column.name} IS NOT NULL AND {column.name} NOT IN {known})", f"({match})"


def _failures(table: Table) -> Iterator[str]:
    """A condition for each check in `suites.py` that looks at one row alone."""
    for column in table.columns:
        if not column.is_for_comparison:
            yield from _column_failures(column)
    for rule in table.rules:
        if isinstance(rule, Rule):
            yield f"({rule.broken_when})"
        else:
            yield f"{rule.high} {'<' if rule.or_equal else '<='} {rule.low}"


def _column_failures(column: Column) -> Iterator[str]:
    name, limits = identifier(column.name), column.range
    if column.can_be_unreadable:
        yield f"{identifier(unreadable(column.name))} IS NOT NULL"
    if column.required and not column.may_be_empty:
        yield f"{name} IS NULL"
    if column.kind.choices:
        yield f"{name} NOT IN ({', '.join(literal(str(c)) for c in column.kind.choices)})"
    if limits:
        low, high = (
            end if isinstance(end, int | float) else f"DATE '{end}'"
            for end in (limits.low, limits.high)
        )
        yield f"{name} {'<' if limits.low_is_allowed else '<='} {low} OR {name} > {high}"

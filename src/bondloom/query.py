"""Runs a user's SQL on the published warehouse, and writes out the rows."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

import duckdb

from bondloom.database import Connection, read_warehouse
from bondloom.errors import Fault, InputError
from bondloom.terminal import counted, table_lines
from bondloom.workspace import Workspace

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@contextmanager
def run_query(workspace: Workspace, query: str) -> Iterator[Connection]:
    if not workspace.warehouse.is_file():
        remedy = "Run `bondloom build` first."
        raise InputError(Fault(workspace.warehouse.name, "does not exist yet", remedy))
    with read_warehouse(workspace.warehouse) as connection:
        try:
            if not connection.extract_statements(query):
                raise InputError(Fault("query", "is empty", "Try: SHOW TABLES"))
            yield connection.execute(query)
        except (duckdb.InternalError, duckdb.FatalException, duckdb.OutOfMemoryException):
            raise
        except duckdb.Error as error:
            cause = " ".join(str(error).partition("\n\nLINE")[0].split()).rstrip(".")
            remedy = "SHOW TABLES lists the tables, and DESCRIBE NAME the columns of one."
            raise InputError(Fault("query", cause, remedy)) from error


def write_csv(result: Connection, out: TextIO, guard_formulas: bool = False) -> None:
    """Numbers keep every digit. Text is exact, unless guarded with a leading apostrophe."""

    def cell(value: object) -> object:
        if guard_formulas and isinstance(value, str) and value.startswith(_FORMULA_STARTS):
            return f"'{value}"
        return str(value).lower() if isinstance(value, bool) else value

    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(cell(column[0]) for column in result.description)
    while rows := result.fetchmany(10_000):
        writer.writerows(map(cell, row) for row in rows)


def write_table(result: Connection, out: TextIO, max_rows: int) -> None:
    header = [column[0] for column in result.description]
    rows = result.fetchmany(max_rows + 1)
    is_numeric = [any(type(row[n]) in (int, float) for row in rows) for n in range(len(header))]
    cells = [[_for_reading(value) for value in row] for row in rows[:max_rows]]
    footer = counted(len(cells), "row")
    if len(rows) > max_rows:
        footer = f"the first {footer}; for the rest, use --csv or --max-rows"
    print(*table_lines(header, cells, is_numeric), f"({footer})", sep="\n", file=out)


def _for_reading(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e10 <= abs(value) < 1e20 else f"{value:.10g}"
    if isinstance(value, bool):
        return str(value).lower()
    return "NULL" if value is None else str(value)

"""Prints the results of a user's SQL, as tables or as CSV."""

import csv
import sys
from dataclasses import dataclass
from decimal import Decimal

import duckdb

from bondloom.cli.terminal import say
from bondloom.workspace.database import Connection
from bondloom.workspace.queries import query_errors, split_statements
from bondloom.workspace.words import counted, printable, table_lines

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBERS = (int, float, Decimal)


@dataclass(frozen=True)
class Printer:
    as_csv: bool
    guard_formulas: bool
    max_rows: int

    def run(self, session: Connection, script: str) -> None:
        """Prints each statement's rows, and stops at the first that fails."""
        statements, has_printed = split_statements(script), False
        for line, statement in statements:
            with query_errors(session, f"query at line {line}" if statements[1:] else "query"):
                if not _gives_rows(session, statement):
                    continue
                if has_printed:
                    say()
                self._write_csv(session) if self.as_csv else self._write_table(session)
                has_printed = True

    def _write_csv(self, result: Connection) -> None:
        """Numbers keep every digit. Text is exact, unless it is guarded or goes to a terminal."""
        is_terminal = sys.stdout.isatty()

        def cell(value: object) -> object:
            if not isinstance(value, str):
                return str(value).lower() if isinstance(value, bool) else value
            if self.guard_formulas and value.startswith(_FORMULA_STARTS):
                value = f"'{value}"
            return printable(value) if is_terminal else value

        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(cell(column[0]) for column in result.description)
        while rows := result.fetchmany(10_000):
            writer.writerows(map(cell, row) for row in rows)

    def _write_table(self, result: Connection) -> None:
        header = [column[0] for column in result.description]
        rows = result.fetchmany(self.max_rows + 1)
        if header == ["explain_key", "explain_value"]:
            lines = [line for _, plan in rows for line in plan.splitlines()]
        else:
            lines = _table(header, rows, self.max_rows)
        for line in lines:
            say(line)


def _gives_rows(session: Connection, statement: str) -> bool:
    """Runs it. SET, CREATE and their like answer only with a flag or a count."""
    kinds = [part.type for part in session.extract_statements(statement)]
    header = [column[0] for column in session.execute(statement).description]
    return duckdb.StatementType.SELECT in kinds or header not in (["Success"], ["Count"])


def _table(header: list[str], rows: list[tuple[object, ...]], max_rows: int) -> list[str]:
    is_numeric = [any(type(row[n]) in _NUMBERS for row in rows) for n in range(len(header))]
    cells = [[_for_reading(value) for value in row] for row in rows[:max_rows]]
    footer = counted(len(cells), "row")
    if len(rows) > max_rows:
        footer = f"the first {footer}; for the rest, use --csv or --max-rows"
    return [*table_lines(header, cells, is_numeric), f"({footer})"]


def _for_reading(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e10 <= abs(value) < 1e20 else f"{value:.10g}"
    if isinstance(value, bool):
        return str(value).lower()
    return "NULL" if value is None else str(value)

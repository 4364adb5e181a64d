"""The commands that ask the warehouse a question."""

import sys
from typing import Annotated

import typer

from bondloom.cli.arguments import Folder
from bondloom.terminal import reporting_errors
from bondloom.workspace import Workspace

commands = typer.Typer()


@commands.command()
def sql(
    folder: Folder,
    query: Annotated[str, typer.Argument(help="DuckDB SQL. Try: SHOW TABLES")],
    csv: Annotated[bool, typer.Option("--csv", help="Print every row, as CSV.")] = False,
    spreadsheet: Annotated[
        bool,
        typer.Option("--spreadsheet", help="Print CSV in which no text can run as a formula."),
    ] = False,
    max_rows: Annotated[int, typer.Option(min=1, help="The most rows that a table shows.")] = 1000,
) -> None:
    """Query the published warehouse."""
    from bondloom.query import run_query, write_csv, write_table

    with reporting_errors(), run_query(Workspace.open(folder), query) as result:
        if csv or spreadsheet:
            write_csv(result, sys.stdout, guard_formulas=spreadsheet)
        else:
            write_table(result, sys.stdout, max_rows)

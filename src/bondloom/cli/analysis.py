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
    query: Annotated[
        str | None,
        typer.Argument(help="DuckDB SQL. Without it: a prompt, or what is piped in."),
    ] = None,
    csv: Annotated[bool, typer.Option("--csv", help="Print every row, as CSV.")] = False,
    spreadsheet: Annotated[
        bool,
        typer.Option("--spreadsheet", help="Print CSV in which no text can run as a formula."),
    ] = False,
    max_rows: Annotated[int, typer.Option(min=1, help="The most rows that a table shows.")] = 1000,
) -> None:
    """Query the published warehouse."""
    from bondloom.queries import open_warehouse
    from bondloom.results import Printer

    printer = Printer(csv or spreadsheet, spreadsheet, max_rows)
    with reporting_errors():
        workspace = Workspace.open(folder)
        if query is None and sys.stdin.isatty():
            from bondloom.prompt import run_prompt

            run_prompt(workspace, printer)
            return
        if query is None:
            query = sys.stdin.buffer.read().decode("utf-8-sig", "surrogateescape")
        with open_warehouse(workspace) as session:
            printer.run(session, query)

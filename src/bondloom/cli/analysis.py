"""The commands that ask the warehouse a question."""

import os
import sys
from dataclasses import asdict
from datetime import datetime
from typing import Annotated

import typer

from bondloom.cli.arguments import AsJson, Folder
from bondloom.cli.terminal import reporting_errors, show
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
    from bondloom.cli.results import Printer
    from bondloom.workspace.queries import open_warehouse

    printer = Printer(csv or spreadsheet, spreadsheet, max_rows)
    with reporting_errors():
        workspace = Workspace.open(folder)
        if query is None and os.isatty(0):
            from bondloom.cli.prompt import run_prompt

            run_prompt(workspace, printer)
            return
        if query is None:
            piped = sys.stdin.buffer.read() if sys.stdin else b""
            query = piped.decode("utf-8-sig", "surrogateescape")
        with open_warehouse(workspace) as session:
            printer.run(session, query)


@commands.command()
def explain(
    folder: Folder,
    index: Annotated[str, typer.Argument(metavar="INDEX", help="An index_id.")],
    bond: Annotated[str, typer.Argument(metavar="BOND", help="A bond_id.")],
    day: Annotated[
        datetime | None,
        typer.Argument(formats=["%Y-%m-%d"], metavar="DATE", help="By default, the last day."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Say why a bond is in or out of an index, and work out its weight and return."""
    from bondloom.explain import explain as explain_bond
    from bondloom.explain.words import explanation_lines
    from bondloom.workspace.queries import open_warehouse

    with reporting_errors(as_json):
        with open_warehouse(Workspace.open(folder)) as connection:
            found = explain_bond(connection, index, bond, day.date() if day else None)
        show({"status": "explained", **asdict(found)}, explanation_lines(found), as_json)

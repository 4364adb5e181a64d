"""The `bondloom` command. Each command imports what it needs, so that help is instant."""

import gc
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from bondloom import __version__
from bondloom.terminal import progress_display, reporting_errors, say, show_warnings
from bondloom.workspace import Workspace

app = typer.Typer(
    help="Bond indices as SQL tables, from your own files.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The workspace folder.")]


def _show_version(asked: bool) -> None:
    if asked:
        say(f"bondloom {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(folder: Folder) -> None:
    """Write a workspace with a synthetic market, and build it."""
    from bondloom.demo import write_demo
    from bondloom.summary import show_next_steps

    with reporting_errors():
        write_demo(folder)
        say(f"Wrote a synthetic market to {folder}. No bond, issuer or price in it is real.")
    build(folder)
    show_next_steps(folder)


@app.command()
def init(folder: Folder) -> None:
    """Write an empty workspace with commented templates."""
    from bondloom.inputs.templates import write_templates

    with reporting_errors():
        write_templates(Workspace.create(folder))
    say(f"Wrote an empty workspace to {folder}.")
    say("Fill in inputs/bonds.csv, inputs/prices.csv and indices/example.toml, then build it.")


@app.command()
def check(folder: Folder) -> None:
    """Validate the inputs and rulebooks, and build nothing."""
    with reporting_errors():
        workspace = Workspace.open(folder)
        with progress_display() as progress:
            from bondloom.pipeline.build import check as check_workspace
            from bondloom.summary import count_rows

            findings = check_workspace(workspace, progress)
    say(f"No faults in {count_rows(findings.rows_read)}.")
    show_warnings([str(warning) for warning in findings.warnings])


@app.command()
def build(
    folder: Folder,
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Build as if on this day."),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Compute every day again.")] = False,
) -> None:
    """Read, validate, build what is new or changed, audit and publish."""
    with reporting_errors():
        workspace = Workspace.open(folder)
        with progress_display() as progress:
            from bondloom.pipeline.build import build as build_workspace
            from bondloom.summary import show_build

            result = build_workspace(workspace, as_of.date() if as_of else None, full, progress)
        show_build(workspace, folder, result)


@app.command()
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


def main() -> None:
    # SQLMesh makes millions of long-lived objects; the default collector spends seconds on them.
    gc.set_threshold(200_000, 50, 100)
    app(prog_name="bondloom")

"""The `bondloom` command. Each command imports what it needs, so that help is instant."""

import atexit
import gc
import io
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from bondloom import __version__
from bondloom.terminal import printable, progress_display, reporting_errors, say, show
from bondloom.workspace import Workspace

app = typer.Typer(
    help="Bond indices as SQL tables, from your own files.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The workspace folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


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
    from bondloom.summary import next_step_lines

    with reporting_errors():
        write_demo(folder)
        say(f"Wrote a synthetic market to {folder}. Its bonds, prices and returns are made up.")
    build(folder)
    for line in next_step_lines(folder):
        say(line)


@app.command()
def init(folder: Folder) -> None:
    """Write an empty workspace with commented templates."""
    from bondloom.inputs.templates import write_templates

    with reporting_errors():
        write_templates(Workspace.create(folder))
    say(f"Wrote an empty workspace to {folder}.")
    say("Fill in inputs/bonds.csv, inputs/prices.csv and indices/example.toml, then build it.")


@app.command()
def check(folder: Folder, as_json: AsJson = False) -> None:
    """Validate the inputs, rulebooks and studies, and build nothing."""
    from bondloom.pipeline.build import check as check_workspace
    from bondloom.summary import check_lines, summarise_check

    with reporting_errors(as_json):
        workspace = Workspace.open(folder)
        with progress_display() as progress:
            summary = summarise_check(check_workspace(workspace, progress))
        show(summary, check_lines(summary), as_json)


@app.command()
def build(
    folder: Folder,
    as_of: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Build as if on this day."),
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Read and compute everything again.")
    ] = False,
    as_json: AsJson = False,
    log_file: Annotated[
        Path | None, typer.Option(help="The log; by default DIR/.bondloom/logs/build.log.")
    ] = None,
) -> None:
    """Read, validate, build what is new or changed, audit and publish."""
    from bondloom.logs import also_logged, log, logging_to
    from bondloom.pipeline.build import build as build_workspace
    from bondloom.summary import build_lines, summarise_build

    with reporting_errors(as_json):
        workspace, day = Workspace.open(folder), as_of.date() if as_of else None
        with logging_to(log_file or workspace.log), progress_display() as progress:
            result = build_workspace(workspace, day, full, also_logged(progress))
            summary = summarise_build(workspace, result)
            lines = list(build_lines(summary, folder))
            log.info("%s", "\n".join(map(printable, lines)))
        show(summary, lines, as_json)


@app.command("import")
def import_files(
    source: Annotated[
        str, typer.Argument(help="uk-dmo, ecb, us-treasury, owid, oecd or world-bank.")
    ],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files or http(s) URLs.")],
    into: Annotated[Path, typer.Option(metavar="DIR", help="The workspace; made if it is new.")],
    as_json: AsJson = False,
) -> None:
    """Turn a publisher's files, as downloaded, into inputs."""
    from bondloom.importers.run import import_lines, run_import

    with reporting_errors(as_json):
        with progress_display() as progress:
            summary = run_import(source, files, into, progress)
        show(summary, import_lines(summary), as_json)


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
    atexit.register(gc.freeze)
    # Under cron the locale can be ASCII, and a program that reads our output expects UTF-8.
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    app(prog_name="bondloom")

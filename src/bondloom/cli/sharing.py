"""The commands that put the published tables before BI tools."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from bondloom.cli.arguments import AsJson, Folder, TakeOver
from bondloom.cli.terminal import progress_display, reporting_errors, say, show
from bondloom.workspace import Workspace
from bondloom.workspace.errors import Fault, InputError

commands = typer.Typer()

Tables = Annotated[
    list[str] | None,
    typer.Option("--table", metavar="NAME", help="Only this table or pattern. Can be repeated."),
]
Without = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="Leave out this table or pattern. Can be repeated."),
]


@commands.command()
def export(
    folder: Folder,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="TARGET",
            help="postgresql://USER@HOST/DATABASE, a folder for Parquet, or an .xlsx file. "
            "By default, the targets in bondloom.toml.",
        ),
    ] = None,
    tables: Tables = None,
    without: Without = None,
    schema: Annotated[
        str | None, typer.Option(metavar="NAME", help="The PostgreSQL schema; made if it is new.")
    ] = None,
    password_variable: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The variable with the password, if not PGPASSWORD."),
    ] = None,
    as_json: AsJson = False,
    take_over: TakeOver = False,
) -> None:
    """Copy the published tables to PostgreSQL, Parquet or Excel."""
    from bondloom.sharing import refresh_targets
    from bondloom.sharing.export import export as export_to
    from bondloom.sharing.outcome import export_lines
    from bondloom.workspace.addresses import KINDS, holds_password
    from bondloom.workspace.settings import read_settings
    from bondloom.workspace.targets import Target

    options = {"schema": schema, "password_variable": password_variable}
    given = {"tables": tables, "without": without, **options}
    given = {key: value for key, value in given.items() if value is not None}
    with reporting_errors(as_json):
        workspace = Workspace.open(folder)
        workspace.require_warehouse()
        if to is None:
            if given or not read_settings(workspace).exports:
                why = "the other options need it" if given else "bondloom.toml has no targets"
                raise InputError(Fault("--to", f"is missing, and {why}", KINDS))
            with progress_display() as progress:
                exports = refresh_targets(workspace, progress, force=True, take_over=take_over)
        else:
            target = Target.model_validate({"to": to, **given})
            if problems := list(target.problems(Path.cwd(), workspace)):
                raise InputError(*(Fault(f"--{k.replace('_', '-')}", c, r) for k, c, r in problems))
            if holds_password(to):
                say("Others can see a password in a command. Use PGPASSWORD instead.", error=True)
            with progress_display() as progress:
                exports = [export_to(workspace, target, Path.cwd(), progress, take_over=take_over)]
        summary = {"status": "exported", "exports": list(map(asdict, exports))}
        show(summary, export_lines(exports), as_json)


@commands.command()
def serve(
    folder: Folder,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")
    ] = 5433,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 is every network.")
    ] = "127.0.0.1",
    tables: Tables = None,
    without: Without = None,
    as_json: AsJson = False,
) -> None:
    """Serve the published tables, read-only, from a local PostgreSQL."""
    from bondloom.sharing.server.programs import find_packages
    from bondloom.sharing.source import Selection

    with reporting_errors(as_json):
        workspace = Workspace.open(folder)
        workspace.require_warehouse()
        find_packages()
        # These import libraries that come with the optional extra.
        from bondloom.sharing.server import serving
        from bondloom.sharing.server.directions import direction_lines

        def ready(details: dict[str, Any]) -> None:
            show(details, direction_lines(details), as_json)
            sys.stdout.flush()

        def report(message: str) -> None:
            for line in message.splitlines():
                say(line, error=True)

        serving.serve(workspace, host, port, Selection(tables or (), without or ()), ready, report)
        report("Stopped.")

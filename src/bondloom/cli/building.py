"""The commands that fill a workspace and build it."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from bondloom.cli.arguments import AsJson, Folder, TakeOver
from bondloom.cli.terminal import progress_display, reporting_errors, say, show
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from bondloom.workspace.words import printable

commands = typer.Typer()


@commands.command()
def init(folder: Folder) -> None:
    """Write an empty workspace with commented templates."""
    with reporting_errors():
        from bondloom.pipeline.templates import write_templates

        write_templates(Workspace.create(folder))
    say(f"Wrote an empty workspace to {folder}.")
    say("Fill in inputs/bonds.csv, inputs/prices.csv and indices/example.toml, then build it.")
    say("SQL files of your own in a folder models/ are built and published too.")


@commands.command()
def check(folder: Folder, as_json: AsJson = False) -> None:
    """Validate the inputs, rulebooks, studies and export targets, and build nothing."""
    from bondloom.cli.summary import check_lines, summarise_check
    from bondloom.pipeline.build import check as check_workspace
    from bondloom.sharing.checks import check_targets

    with reporting_errors(as_json):
        workspace = Workspace.open(folder)
        with progress_display() as progress:
            targets = check_targets(workspace, progress)
            try:
                findings = check_workspace(workspace, progress)
            except InputError as error:
                raise InputError(*error.faults, *targets.faults) from None
        if targets.faults:
            raise InputError(*targets.faults)
        findings.warnings += targets.warnings
        summary = summarise_check(findings)
        show(summary, check_lines(summary), as_json)


@commands.command()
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
    no_export: Annotated[
        bool, typer.Option("--no-export", help="Leave the export targets as they are.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Publish nothing if there is a new warning.")
    ] = False,
    take_over: TakeOver = False,
) -> None:
    """Read, validate, build what is new or changed, audit, publish and export."""
    from bondloom.cli.logs import also_logged, log, logging_to
    from bondloom.cli.summary import build_lines, summarise_build
    from bondloom.pipeline.build import build as build_workspace
    from bondloom.sharing import ExportError, refresh_targets
    from bondloom.sharing.outcome import export_lines

    with reporting_errors(as_json):
        workspace, day = Workspace.open(folder), as_of.date() if as_of else None
        with logging_to(log_file or workspace.log), progress_display() as progress:
            result = build_workspace(workspace, day, full, also_logged(progress), strict)
            summary = summarise_build(workspace, result)
            lines = list(build_lines(summary, folder))
            log.info("%s", "\n".join(map(printable, lines)))
            try:
                logged = also_logged(progress)
                exports = (
                    [] if no_export else refresh_targets(workspace, logged, take_over=take_over)
                )
            except ExportError as error:
                log.error("%s", "\n".join(map(printable, str(error).splitlines())))
                exports = error.exported
                summary |= {"status": "export_failed", "error": str(error)}
            for line in export_lines(exports):
                log.info("%s", printable(line))
        if take_over and not exports:
            lines.append("--take-over had no effect, as nothing was exported.")
            summary["notes"].append(lines[-1])
        summary["exports"] = list(map(asdict, exports))
        show(summary, [*lines, *export_lines(exports)], as_json)
    if "error" in summary:
        for line in summary["error"].splitlines():
            say(line, error=True)
        raise typer.Exit(1)


@commands.command("import")
def import_files(
    source: Annotated[
        str,
        typer.Argument(
            help="uk-dmo, tradeweb, ons, ecb, new-york-fed, bank-of-england, fred, us-treasury, "
            "owid, oecd or world-bank."
        ),
    ],
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Files or http(s) URLs.")],
    into: Annotated[Path, typer.Option(metavar="DIR", help="The workspace; made if it is new.")],
    as_json: AsJson = False,
    kind: Annotated[
        str | None,
        typer.Option("--as", metavar="KIND", help="For fred: rate or price-index."),
    ] = None,
) -> None:
    """Turn a publisher's files, as downloaded, into inputs."""
    from bondloom.importers.run import import_lines, run_import

    with reporting_errors(as_json):
        with progress_display() as progress:
            summary = run_import(source, files, into, progress, kind)
        show(summary, import_lines(summary), as_json)

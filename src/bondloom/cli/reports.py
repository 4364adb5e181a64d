"""The commands that show what bondloom makes."""

from contextlib import ExitStack

import typer

from bondloom.cli.arguments import Folder
from bondloom.cli.building import build
from bondloom.cli.terminal import reporting_errors, say
from bondloom.workspace import Workspace

commands = typer.Typer()


@commands.command()
def demo(folder: Folder) -> None:
    """Write a synthetic market, build it, and report on it."""
    with ExitStack() as until_built:
        with reporting_errors():
            from bondloom.cli.summary import next_step_lines
            from bondloom.demo import write_demo
            from bondloom.pipeline.preloader import prepare_build

            write_demo(folder, meanwhile=lambda: prepare_build(until_built))
            say(f"Wrote a synthetic market to {folder}. Its bonds, prices and returns are made up.")
        build(folder)
    with reporting_errors():
        for line in next_step_lines(folder):
            say(line)
    say()
    report(folder)


@commands.command()
def report(folder: Folder) -> None:
    """Write factsheets and study pages, as a site that works offline."""
    with reporting_errors():
        from bondloom.report import write_report

        home = write_report(Workspace.open(folder))
    say(f"Wrote the report. Open it in a browser: {home.as_uri()}")

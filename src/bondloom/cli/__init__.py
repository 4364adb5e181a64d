"""The `bondloom` command. Each command imports what it needs, so that help is instant."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from bondloom.cli import analysis, building, reports, sharing
from bondloom.cli.terminal import say
from bondloom.workspace.version import __version__

app = typer.Typer(
    help="Bond indices as SQL tables, from your own files.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for module in (reports, building, analysis, sharing):
    app.add_typer(module.commands)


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
    from bondloom.workspace.machine import limit_library_threads

    limit_library_threads()


def main() -> None:
    # SQLMesh makes millions of long-lived objects; the default collector spends seconds on them.
    gc.set_threshold(200_000, 50, 100)
    # While another thread imports, each of many small queries would wait 5 ms to return.
    sys.setswitchinterval(0.0005)
    atexit.register(gc.freeze)
    # Under cron the locale can be ASCII, and a program that reads our output expects UTF-8.
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    app(prog_name="bondloom")

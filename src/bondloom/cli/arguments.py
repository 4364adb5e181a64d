"""The arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The workspace folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
TakeOver = Annotated[
    bool,
    typer.Option("--take-over", help="Export over another workspace's tables, as after a move."),
]

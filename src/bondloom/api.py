"""bondloom from Python: build a workspace, and query it."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondloom.workspace import Workspace
from bondloom.workspace.errors import BuildError, Fault, InputError

if TYPE_CHECKING:
    import pandas as pd


def build(
    folder: str | os.PathLike[str],
    as_of: date | str | None = None,
    full: bool = False,
    *,
    strict: bool = False,
    take_over: bool = False,
) -> dict[str, Any]:
    """Runs `bondloom build`, export targets included, and returns what its `--json` prints.

    It prints nothing, so read the result's `warnings`. Bad input raises InputError, and any other
    failure BuildError.
    """
    import subprocess

    options = ["--json", *(["--full"] if full else [])]
    if strict:
        options.append("--strict")
    if take_over:
        options.append("--take-over")
    if as_of is not None:
        options.append(f"--as-of={_as_day(as_of)}")
    # A process of its own, because merely importing the engines changes the logging, warning
    # filters and notebook magics of this one, and their memory would never be given back.
    done = subprocess.run(
        [sys.executable, "-P", "-m", "bondloom", "build", _open(folder).root, *options],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONPATH": os.pathsep.join(str(path) for path in sys.path if path)},
    )
    try:
        summary: dict[str, Any] = json.loads(done.stdout)
    except ValueError:
        message = f"The build ended with status {done.returncode} and no result."
        raise BuildError(f"{message}\n{done.stderr}".strip()) from None
    if summary["status"] == "bad_input":
        raise InputError(*(Fault(**fault) for fault in summary["faults"]))
    if done.returncode:
        raise BuildError(summary.get("error") or done.stderr.strip())
    return summary


def query(
    folder: str | os.PathLike[str],
    sql: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None = None,
) -> "pd.DataFrame":
    """The rows of a DuckDB query on the latest warehouse; of the last, if there are several.

    `parameters` is a list for the query's `?`s, or a dict for its `$name`s. A mistake in the
    query raises InputError.
    """
    from bondloom.workspace.queries import open_warehouse, query_errors, split_statements

    if isinstance(parameters, str | bytes):
        remedy = f"Write [{parameters!r}] for a single value."
        raise InputError(Fault("parameters", "is not a list or a dict", remedy))
    *earlier, (_, last) = split_statements(sql)
    with open_warehouse(_open(folder)) as session, query_errors(session):
        for _, statement in earlier:
            session.execute(statement)
        return session.execute(last, parameters).df()


def _open(folder: str | os.PathLike[str]) -> Workspace:
    return Workspace.open(Path(folder).expanduser())


def _as_day(as_of: date | str) -> date:
    try:
        return date.fromisoformat(as_of.isoformat()[:10] if isinstance(as_of, date) else as_of)
    except (TypeError, ValueError):
        remedy = "Give a date, or text such as '2024-03-28'."
        raise InputError(Fault("as_of", f"{as_of!r} is not a date", remedy)) from None

"""What a command says when it has finished."""

import shlex
from pathlib import Path

from bondloom.database import connect
from bondloom.pipeline.build import BuildResult
from bondloom.terminal import counted, say, show_warnings, table_lines
from bondloom.workspace import Workspace

SHOWN_WARNINGS = 12

_LAST_LEVELS = """
    SELECT index_id, base_currency, level_date, bond_count,
        local_level, unhedged_level, hedged_level
    FROM indices JOIN index_levels USING (index_id)
    JOIN index_statistics USING (index_id, level_date)
    WHERE index_id = parent_id
    QUALIFY level_date = max(level_date) OVER (PARTITION BY index_id)
    ORDER BY index_id"""

# The kinds take turns, so that many warnings of one kind cannot hide another.
_WARNINGS = """
    SELECT message FROM data_quality
    ORDER BY row_number() OVER (PARTITION BY check_name ORDER BY last_date DESC, message),
        check_name
"""


def count_rows(rows_read: dict[str, int]) -> str:
    counts = [f"{name} ({count:,})" for name, count in rows_read.items() if count]
    return ", ".join(counts) or "an empty workspace"


def show_build(workspace: Workspace, folder: Path, result: BuildResult) -> None:
    with connect(workspace.warehouse, read_only=True) as connection:
        levels = connection.sql(_LAST_LEVELS).fetchall()
        warnings = [message for (message,) in connection.sql(_WARNINGS).fetchall()]
        valued = len(connection.table("bond_analytics"))
        sub_indices = len(connection.table("indices").filter("index_id <> parent_id"))
    days = f"the days from {result.restated_from}" if result.restated_from else "every day"
    warehouse = folder / workspace.warehouse.name
    say(f"Read {count_rows(result.rows_read)}.")
    say(f"Built {days} in {result.seconds:.0f} s, and published {warehouse}.")
    say(f"bond_analytics has {counted(valued, 'row')}.")
    say()
    if levels:
        header = ["index", "currency", "last day", "bonds", "local", "unhedged", "hedged"]
        rows = [[*map(str, row[:4]), *(f"{level:.4f}" for level in row[4:])] for row in levels]
        for line in table_lines(header, rows, [False] * 3 + [True] * 4):
            say(line)
        if sub_indices:
            say(f"Sub-indices: {sub_indices:,}, listed in the table indices.")
    elif not result.rows_read["rulebooks"]:
        say("There is no rulebook in indices/, so no index was built.")
    say()
    show_warnings(warnings[:SHOWN_WARNINGS], len(warnings))
    if not warnings:
        say("No warnings.")
    elif len(warnings) > SHOWN_WARNINGS:
        say(f"  All of them: {_command(folder, 'SELECT message FROM data_quality')}")


def show_next_steps(folder: Path) -> None:
    say()
    say("Try:")
    say(f"  {_command(folder, 'SHOW TABLES')}")
    say(f"  {_command(folder, 'SELECT * FROM index_levels ORDER BY level_date DESC LIMIT 10')}")


def _command(folder: Path, query: str) -> str:
    return f'bondloom sql {shlex.quote(str(folder))} "{query}"'

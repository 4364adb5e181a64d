"""The published record of builds, and of the levels that each one moved.

It is carried from one warehouse to the next, so it outlives `--full` and the working database.
"""

import hashlib
import json
import shutil
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

import duckdb
import pyarrow as pa

from bondloom import __version__
from bondloom.database import Connection, attach
from bondloom.pipeline.catalogue import PublishedColumn, PublishedTable
from bondloom.pipeline.changes import Change
from bondloom.pipeline.manifest import Manifest

_SERIES = ("local", "unhedged", "hedged")
_BUILD_ID = ("build_id", "INT", "The build, counted from 1.")
_MOST_FILES_NAMED = 3
# Sums taken in another order differ by this share, and other code by up to ten times as much.
# Neither is a restatement.
_NOISE = 1e-12


def _table(name: str, description: str, key: str, *columns: tuple[str, str, str]) -> PublishedTable:
    declared = [PublishedColumn(*column) for column in (_BUILD_ID, *columns)]
    return PublishedTable(f"history.{name}", description, ["build_id", *key.split()], declared)


HISTORY_TABLES = (
    _table(
        "builds",
        "One row for each build that published.",
        "",
        ("started_at", "TIMESTAMP", "When it started, in UTC."),
        ("as_of", "DATE", "Its --as-of date, if it had one."),
        ("version", "TEXT", "bondloom's version."),
        ("code_hash", "TEXT", "A hash of bondloom's code and of its main libraries' versions."),
        ("input_hashes", "TEXT", "JSON: each file's SHA-256, or one over an input folder's files."),
        ("files_read", "INT", "The input files that it read, being new or changed."),
        ("rows_read", "BIGINT", "Their rows."),
        ("first_day_rebuilt", "DATE", "The first day that it computed; NULL if it needed none."),
        ("last_day", "DATE", "The last price date."),
        ("days_rebuilt", "INT", "The price dates from the one to the other."),
        ("changes", "TEXT", "What it found changed in days already built, in words."),
    ),
    _table(
        "build_files",
        "One row for each file that a build found added, changed or removed.",
        "file",
        ("file", "TEXT", "The file's path in the workspace."),
        ("change", "TEXT", "added, changed or removed."),
        ("sha256", "TEXT", "Its hash; NULL if it was removed."),
    ),
    _table(
        "index_restatements",
        "One row for each published level that a later build moved or withdrew.",
        "index_id level_date",
        ("index_id", "TEXT", "The index."),
        ("level_date", "DATE", "The day."),
        *(
            (f"{series}_level_{when}", "DOUBLE", f"The {series} level {comment}.")
            for series in _SERIES
            for when, comment in (("before", "as published"), ("after", "now; NULL if withdrawn"))
        ),
        ("cause", "TEXT", "The changes that can have reached this level, with their files."),
    ),
)


@dataclass(frozen=True)
class BuildRecord:
    started_at: datetime
    manifest: Manifest
    files_read: dict[str, int]
    first_day_rebuilt: date
    changes: list[Change]


def record_build(connection: Connection, record: BuildRecord, previous: Path, scratch: Path) -> int:
    """Fills the history tables of a new warehouse, and gives the build's id."""
    has_previous = _attach_previous(connection, previous, scratch)
    if has_previous:
        for table in HISTORY_TABLES:
            if not len(connection.table(table.name)):
                connection.execute(f"INSERT INTO {table.name} BY NAME FROM previous.{table.name}")
    last = connection.sql(
        "SELECT build_id, as_of::TEXT, version, code_hash FROM builds ORDER BY ALL DESC LIMIT 1"
    ).fetchone()
    build_id: int = last[0] + 1 if last else 1
    files = _record_files(connection, build_id, record.manifest.hashes)
    changes = [_naming_files(change, files) for change in record.changes]
    is_upgrade = bool(last and last[3] != record.manifest.code)
    if last and is_upgrade:
        words = f"bondloom or a library was upgraded, from version {last[2]} to {__version__}"
        changes.append(Change(date.min, words))
    if (
        last
        and record.manifest.as_of not in (None, last[1])
        and record.first_day_rebuilt == date.min
    ):
        changes.append(Change(date.min, f"the build is as of {record.manifest.as_of}"))
    connection.execute(
        """INSERT INTO builds
           SELECT $1, $2, $3, $4, $5, $6, $7, $8, min(price_date),
               (SELECT max(price_date) FROM work.raw.prices), count(DISTINCT price_date), $9
           FROM work.raw.prices WHERE price_date >= $10""",
        [
            build_id,
            record.started_at,
            record.manifest.as_of,
            __version__,
            record.manifest.code,
            json.dumps(_by_entry(record.manifest.hashes)),
            len(record.files_read),
            sum(record.files_read.values()),
            "; ".join(change.words for change in changes) or None,
            record.first_day_rebuilt,
        ],
    )
    if has_previous:
        otherwise, noise = f"files changed: {_listed(files)}", _NOISE * (10 if is_upgrade else 1)
        _record_restatements(connection, build_id, changes, otherwise, noise)
    return build_id


def _attach_previous(connection: Connection, previous: Path, scratch: Path) -> bool:
    """False if there is no warehouse with a history."""
    if not previous.is_file():
        return False
    try:
        attach(connection, previous, "previous")
    except duckdb.Error:
        # A reader that opened it for writing locks everyone else out, but not a plain copy.
        copy = shutil.copyfile(previous, scratch / "previous.duckdb")
        try:
            attach(connection, copy, "previous")
        except duckdb.Error:
            return False
    query = "SELECT table_name FROM duckdb_tables() WHERE database_name = 'previous'"
    found = {name for (name,) in connection.sql(query).fetchall()}
    return found >= {"index_levels", *(table.name for table in HISTORY_TABLES)}


def _record_files(connection: Connection, build_id: int, hashes: dict[str, str]) -> list[str]:
    columns = {"file": list(hashes), "sha256": list(hashes.values())}
    connection.register("now", pa.table(columns, pa.schema(dict.fromkeys(columns, pa.string()))))
    rows = connection.execute(
        """INSERT INTO build_files
           SELECT ?, file,
               CASE WHEN before.sha256 IS NULL THEN 'added'
                    WHEN now.sha256 IS NULL THEN 'removed' ELSE 'changed' END, now.sha256
           FROM now FULL JOIN (
               FROM build_files QUALIFY build_id = max(build_id) OVER (PARTITION BY file)
           ) AS before USING (file)
           WHERE now.sha256 IS DISTINCT FROM before.sha256 ORDER BY file
           RETURNING file""",
        [build_id],
    ).fetchall()
    connection.unregister("now")
    return sorted(file for (file,) in rows)


def _by_entry(hashes: dict[str, str]) -> dict[str, str]:
    """A hash for each file, but one for a whole folder of daily files, to keep the row short."""
    entries = defaultdict(list)
    for label, digest in hashes.items():
        entries["/".join(label.split("/")[:2])].append(f"{digest}  {label}\n")
    return {
        entry: hashes.get(entry) or hashlib.sha256("".join(lines).encode()).hexdigest()
        for entry, lines in entries.items()
    }


def _listed(files: list[str]) -> str:
    more = len(files) - _MOST_FILES_NAMED
    return ", ".join(files[:_MOST_FILES_NAMED]) + (f" and {more} more" if more > 0 else "")


def _naming_files(change: Change, files: list[str]) -> Change:
    starts = (f"inputs/{change.table}.", f"inputs/{change.table}/")
    own = [file for file in files if file.lower().startswith(starts)]
    return replace(change, words=f"{change.words} ({_listed(own)})") if own else change


def _record_restatements(
    connection: Connection, build_id: int, changes: list[Change], otherwise: str, noise: float
) -> None:
    connection.execute("CREATE TEMP TABLE changes (first_day DATE, words TEXT, index_id TEXT)")
    for change in changes:
        row = [change.first_day, change.words, change.index_id]
        connection.execute("INSERT INTO changes VALUES (?, ?, ?)", row)
    pairs = [(f"before.{series}_level", f"now.{series}_level") for series in _SERIES]
    is_same = " AND ".join(
        f"abs({now} - {before}) <= {noise} * abs({before})" for before, now in pairs
    )
    connection.execute(
        f"""INSERT INTO index_restatements
            SELECT ?, before.index_id, before.level_date, {", ".join(map(", ".join, pairs))},
                coalesce((
                    SELECT string_agg(words, '; ' ORDER BY first_day, words) FROM changes
                    WHERE first_day <= before.level_date AND
                        coalesce(changes.index_id = split_part(before.index_id, '/', 1), true)
                ), ?)
            FROM previous.index_levels AS before
            LEFT JOIN index_levels AS now USING (index_id, level_date)
            WHERE NOT coalesce({is_same}, false) ORDER BY before.index_id, before.level_date""",
        [build_id, otherwise],
    )

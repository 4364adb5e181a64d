"""Adds a build to the history: what went in, and which levels it published or moved."""

import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

import pyarrow as pa

from bondloom.workspace.database import Connection
from bondloom.workspace.history.change import Change
from bondloom.workspace.history.tables import LEVELS, SERIES
from bondloom.workspace.manifest import Manifest
from bondloom.workspace.version import __version__

_MOST_FILES_NAMED = 3
# Sums taken in another order, or by other code, differ by less than this share of a level.
_NOISE = 1e-11


@dataclass(frozen=True)
class BuildRecord:
    started_at: datetime
    manifest: Manifest
    files_read: dict[str, int]
    first_day_rebuilt: date
    changes: list[Change]


def record_build(connection: Connection, record: BuildRecord) -> int:
    """Gives the build's id. The next store is in use, with `work` and `warehouse` attached."""
    last = connection.sql(
        "SELECT build_id, as_of::TEXT, version, code_hash FROM builds ORDER BY ALL DESC LIMIT 1"
    ).fetchone()
    build_id: int = last[0] + 1 if last else 1
    files = _record_files(connection, build_id, record.manifest.hashes)
    changes = [_naming_files(change, files) for change in record.changes]
    if last and last[3] != record.manifest.code:
        versions = f", from version {last[2]} to {__version__}" if last[2] != __version__ else ""
        changes.append(Change(date.min, f"bondloom or a library was upgraded{versions}"))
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
    otherwise = f"files changed: {_listed(files)}" if files else "the build has later days' data"
    _record_levels(connection, build_id, changes, otherwise)
    connection.execute("CREATE OR REPLACE TABLE last_warnings AS FROM warehouse.data_quality")
    return build_id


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


def _record_levels(
    connection: Connection, build_id: int, changes: list[Change], otherwise: str
) -> None:
    pairs = [(f"before.{series}_level", f"now.{series}_level") for series in SERIES]
    is_same = " AND ".join(
        f"abs({now} - {before}) <= {_NOISE} * abs({before})" for before, now in pairs
    )
    connection.execute(
        f"""CREATE TEMP TABLE moves AS
            WITH before AS (
                FROM index_levels_history
                QUALIFY build_id = max(build_id) OVER (PARTITION BY index_id, level_date)
                    AND local_level IS NOT NULL
            )
            SELECT index_id, level_date, before.build_id IS NOT NULL AS is_restated,
                {", ".join(f"before.{s}_level AS {s}_before, now.{s}_level" for s in SERIES)}
            FROM before FULL JOIN warehouse.index_levels AS now USING (index_id, level_date)
            WHERE NOT coalesce({is_same}, false) ORDER BY index_id, level_date"""
    )
    connection.execute(
        f"INSERT INTO index_levels_history SELECT ?, ?, index_id, level_date, {LEVELS} FROM moves",
        [build_id, datetime.now(UTC).replace(tzinfo=None)],
    )
    connection.execute("CREATE TEMP TABLE changes (first_day DATE, words TEXT, index_id TEXT)")
    for change in changes:
        row = [change.first_day, change.words, change.index_id]
        connection.execute("INSERT INTO changes VALUES (?, ?, ?)", row)
    connection.execute(
        """INSERT INTO index_restatements
           SELECT ?, * EXCLUDE (is_restated),
               coalesce((
                   SELECT string_agg(words, '; ' ORDER BY first_day, words) FROM changes
                   WHERE first_day <= moves.level_date AND
                       coalesce(changes.index_id = split_part(moves.index_id, '/', 1), true)
               ), ?)
           FROM moves WHERE is_restated ORDER BY index_id, level_date""",
        [build_id, otherwise],
    )

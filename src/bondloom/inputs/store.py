"""Keeps each file's rows in the `stored` schema, so that it is read only when it changes.

A file is entered in `stored.files` only once the whole workspace has passed. Rows of any other
file are thrown away at the next start, so an interruption at any point does no harm.

Past its key, a table gets a column only once a row has a value for it: empty cells are slow too.
"""

import json
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from bondloom.inputs.reader import FILE_NUMBER, ROW, FileReader, row_schema
from bondloom.inputs.schema import Table
from bondloom.inputs.tables import PRICES, RATINGS
from bondloom.reading.year_first import ShortDates, check_year_first
from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings, Origin
from bondloom.workspace.resources import code_hash
from bondloom.workspace.settings import Settings

# DuckDB writes in parallel only when it is given several row groups at once.
APPEND_ROWS = 1_000_000
PARTS_AHEAD = 4


class Store:
    def __init__(
        self,
        connection: Connection,
        workspace: Workspace,
        settings: Settings,
        hashes: Mapping[str, str],
        findings: Findings,
    ) -> None:
        self._connection, self._workspace, self._settings = connection, workspace, settings
        self._hashes, self._findings = hashes, findings
        connection.execute(
            "CREATE TABLE IF NOT EXISTS stored.files (label TEXT, version TEXT, details TEXT)"
        )
        entries = connection.sql("FROM stored.files").fetchall()
        # By table and file, since a file can fill several.
        self._details: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        for label, version, text in entries:
            if label in hashes and version == self._version(label):
                details = json.loads(text)
                self._details[details["table"]][label] = details
        current = {label for files in self._details.values() for label in files}
        self._keep_only("stored.files", "label", current)
        self._new: list[tuple[str, str]] = []
        # The keys of each file's description that had an effect.
        self.used: dict[str, set[str]] = defaultdict(set)
        # For each table and file, its count of rows, and the faults of those that were not stored.
        self.row_counts: dict[tuple[str, str], int] = {}
        self.broken_rows: dict[tuple[str, str], list[Fault]] = {}
        connection.execute("CREATE TABLE IF NOT EXISTS stored.passed (versions TEXT)")
        passed = connection.sql("FROM stored.passed").fetchone()
        self._passed: dict[str, dict[str, str]] = json.loads(passed[0]) if passed else {}

    def refresh(self, table: Table, paths: list[Path]) -> list[str]:
        """Brings a table up to date with its files, and gives the user's own columns in them."""
        files = {self._workspace.label(path): path for path in paths}
        self._findings.versions[table.name] = {
            label: f"{self._version(label)} {self._settings.duplicates}" for label in files
        }
        details = self._details[table.name]
        kept = [label for label in files if label in details]
        target, taken = f"stored.{table.name}", {details[label]["number"] for label in kept}
        free_numbers = (number for number in count(1) if number not in taken)
        if kept:
            # Counting the rows is far quicker than reading the name of each one's file.
            if len(self._connection.table(target)) != sum(details[k]["rows"] for k in kept):
                self._keep_only(target, FILE_NUMBER, taken)
        elif files or not self._is_empty(table):
            self._connection.execute(f"DROP TABLE IF EXISTS {target}")
            self._with_rows(f"CREATE TABLE {target} AS", _least_schema(table).empty_table())
        pending: list[pa.Table] = []
        for label in files:
            if label not in kept:
                self._read(table, files[label], label, next(free_numbers), pending)
            self._recall(table, label)
        self._findings.file_numbers[table.name] = {
            label: details[label]["number"] for label in files
        }
        self._append(target, pending)
        short = [ShortDates(*each) for label in files for each in details[label]["dates"]]
        is_series = table.observed and table is not RATINGS
        check_year_first(short, table.dated_by if is_series else None, self._findings)
        own = (name for label in files for name in details[label]["own_columns"])
        return list(dict.fromkeys(own))

    def has_only_grown(self, table: Table) -> bool:
        """Whether its old rows are as sound as when the workspace last passed.

        They are, unless a file has changed or gone, here or in a table that they refer to.
        """
        now, passed = self._findings.versions, self._passed
        referred = {column.refers_to[0] for column in table.columns if column.refers_to}
        return (
            table.name in passed
            and passed[table.name].items() <= now[table.name].items()
            and all(passed[name] == now[name] for name in referred)
        )

    def has_earlier_spans(self) -> bool:
        """Whether `stored.price_spans` covers every price but those of the files just read."""
        return self.has_only_grown(PRICES) and "price_spans" in self._passed

    def commit(self, keeps_spans: bool) -> None:
        """Records that the files just read are valid, and perhaps each bond's span of prices."""
        entries = {
            "label": [label for _, label in self._new],
            "version": [self._version(label) for _, label in self._new],
            "details": [json.dumps(self._details[name][label]) for name, label in self._new],
        }
        passed = dict(self._findings.versions)
        if keeps_spans:
            passed["price_spans"] = {}
        self._connection.begin()
        self._with_rows("INSERT INTO stored.files", pa.table(entries))
        self._connection.execute(
            """CREATE OR REPLACE TABLE stored.price_spans AS FROM raw.price_spans;
               CREATE OR REPLACE TABLE stored.passed AS SELECT ? AS versions""",
            [json.dumps(passed)],
        )
        self._connection.commit()

    def _recall(self, table: Table, label: str) -> None:
        """What reading the file found, whether that was now or on an earlier night."""
        details, findings = self._details[table.name][label], self._findings
        findings.warnings += (Fault(**each) for each in details["warnings"])
        findings.origins.setdefault(label, []).extend(Origin(*each) for each in details["origins"])
        self.used[label].update(details["used"])
        self.row_counts[table.name, label] = details["rows"]
        self.broken_rows[table.name, label] = [Fault(**each) for each in details["broken_rows"]]

    def _is_empty(self, table: Table) -> bool:
        """Whether it is there with today's least columns, and no rows."""
        try:
            rows = self._connection.sql(f"FROM stored.{table.name} LIMIT 1").to_arrow_table()
        except duckdb.CatalogException:
            return False
        return not len(rows) and rows.schema == _least_schema(table)

    def _keep_only(self, target: str, column: str, wanted: Iterable[object]) -> None:
        found = self._connection.sql(f"SELECT DISTINCT {identifier(column)} FROM {target}")
        if gone := list({value for (value,) in found.fetchall()}.difference(wanted)):
            self._connection.execute(
                f"DELETE FROM {target} WHERE {identifier(column)} IN ?", [gone]
            )

    def _version(self, label: str) -> str:
        reading = self._settings.for_file(label).model_dump_json()
        return f"{self._hashes.get(label)} {code_hash()} {reading}"

    def _read(
        self, table: Table, path: Path, label: str, number: int, pending: list[pa.Table]
    ) -> None:
        reader, rows = FileReader(table, path, label, self._settings.for_file(label), number), 0
        for part in _read_ahead(reader.parts()):
            pending.append(part)
            rows += len(part)
            if sum(map(len, pending)) >= APPEND_ROWS:
                self._append(f"stored.{table.name}", pending)
        self._new.append((table.name, label))
        warnings = [asdict(warning) for warning in reader.findings.warnings]
        self._details[table.name][label] = {
            "table": table.name,
            "number": number,
            "rows": rows,
            "warnings": warnings,
            "own_columns": reader.own_columns,
            "dates": reader.short_dates,
            "origins": reader.findings.origins[label],
            "used": sorted(reader.used),
            "broken_rows": [asdict(fault) for fault in reader.broken_rows],
        }
        self._findings.files_read[label] = self._findings.files_read.get(label, 0) + rows
        for key, cells in reader.findings.reported.items():
            self._findings.reported.setdefault(key, set()).update(cells)
        self._findings.notes += reader.findings.notes
        self._findings.faults += reader.findings.faults
        if reader.findings.faults:
            self._findings.incomplete.add(table.name)

    def _append(self, target: str, pending: list[pa.Table]) -> None:
        """Moves the pending rows into the table, adding any column that they need."""
        if not any(map(len, pending)):
            return
        rows = pa.concat_tables(pending, promote_options="default")
        pending.clear()
        existing = self._connection.table(target).columns
        rows = rows.select([n for n in rows.column_names if rows[n].null_count < len(rows)])
        kinds = self._connection.from_arrow(rows.schema.empty_table()).types
        for name, kind in zip(rows.column_names, kinds, strict=True):
            if name not in existing:
                column = f"{identifier(name)} {kind}"
                self._connection.execute(f"ALTER TABLE {target} ADD COLUMN {column}")
        self._with_rows(f"INSERT INTO {target} BY NAME", rows)

    def _with_rows(self, statement: str, rows: pa.Table) -> None:
        self._connection.register("new_rows", rows)
        self._connection.execute(f"{statement} FROM new_rows")
        self._connection.unregister("new_rows")


def _least_schema(table: Table) -> pa.Schema:
    names = (FILE_NUMBER, ROW, *table.key, table.dated_by)
    return pa.schema(field for field in row_schema(table) if field.name in names)


def _read_ahead(parts: Iterator[pa.Table]) -> Iterator[pa.Table]:
    """Another thread reads on while these are stored."""
    with ThreadPoolExecutor(1) as pool:
        waiting = deque(pool.submit(next, parts, None) for _ in range(PARTS_AHEAD))
        while (part := waiting.popleft().result()) is not None:
            waiting.append(pool.submit(next, parts, None))
            yield part

"""Runs a table's suite on a batch of its rows, and turns failed rows into faults."""

from typing import Any

import great_expectations as gx
import pandas as pd
import pyarrow as pa
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from bondloom.database import Connection
from bondloom.errors import BuildError, Fault
from bondloom.inputs.batches import KEY
from bondloom.inputs.findings import Findings
from bondloom.inputs.reader import FILE, ROW
from bondloom.inputs.schema import Table
from bondloom.inputs.suites import Check, Known, Row, checks_for

# Past this many rows with the same fault in a batch, the rest are counted and not listed.
LISTED_ROWS = 1000


class Validator:
    """Validates the tables of a connection's `delivered` schema."""

    def __init__(self, connection: Connection, findings: Findings) -> None:
        self._connection = connection
        self._findings = findings
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(),
            analytics_enabled=False,
            progress_bars=ProgressBarsConfig(globally=False),
        )
        self._context = gx.get_context(project_config=config, mode="ephemeral")
        asset = self._context.data_sources.add_pandas("inputs").add_dataframe_asset("delivered")
        self._batches = asset.add_batch_definition_whole_dataframe("batch")

    def _known(self, table: Table) -> Known:
        """The values that this table's references may take, where those are fully known."""
        targets = [column.refers_to for column in table.columns if column.refers_to]
        return {
            (name, column): self._connection.sql(
                f"SELECT DISTINCT {column} FROM delivered.{name} WHERE {column} IS NOT NULL"
            )
            .to_arrow_table()[0]
            .to_pylist()
            for name, column in targets
            if name not in self._findings.incomplete
        }

    def validate(self, table: Table, batch: pa.Table) -> None:
        known = self._known(table)
        frame = batch.to_pandas(date_as_object=False)
        first_positions = pd.Series(frame.index, frame[KEY]).groupby(level=0).min()

        def row_at(position: int) -> Row:
            return dict(batch.slice(position, 1).to_pylist()[0])

        checks = checks_for(table, known, lambda row: row_at(first_positions[row[KEY]]))
        failed: dict[str, set[int]] = {name: set() for name in table.names}
        for check, positions in zip(checks, self._run(table, checks, frame), strict=True):
            already = [failed[name] for name in (check.column, *check.needs)]
            new = sorted(positions.difference(*already))
            failed[check.column].update(new)
            self._report(check, [row_at(p) for p in new[: LISTED_ROWS + 1]], len(new))

    def _run(self, table: Table, checks: list[Check], frame: pd.DataFrame) -> list[set[int]]:
        """The positions of the rows that fail each check."""
        for number, check in enumerate(checks):
            check.expectation.meta = {"check": number}
        suite = gx.ExpectationSuite(table.name, [check.expectation for check in checks])
        outcome = self._batches.get_batch({"dataframe": frame}).validate(
            suite,
            result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False},
        )
        self._findings.validations.append(_shortened(outcome.to_json_dict()))
        failures: dict[int, set[int]] = {}
        for result in outcome.results:
            config: Any = result.expectation_config
            positions = result.result.get("unexpected_index_list") or []
            # A check that crashed looks like a failure with no rows.
            if not result.success and not positions:
                raise BuildError(f"Checking {table.name} failed: {result.exception_info}")
            failures[config.meta["check"]] = set(positions)
        return [failures[number] for number in range(len(checks))]

    def _report(self, check: Check, rows: list[Row], count: int) -> None:
        for number, row in enumerate(rows):
            cause, remedy = check.explain(row)
            if number == LISTED_ROWS:
                cause = f"{cause or 'a duplicate'}; {count - number - 1:,} more rows fail likewise"
            if cause:
                file, line = str(row[FILE]), int(str(row[ROW]))
                self._findings.faults.append(Fault(file, cause, remedy, line, check.column))


def _shortened(result: Any) -> Any:
    """A result without its long lists of rows and of allowed values."""
    if isinstance(result, dict):
        return {key: _shortened(value) for key, value in result.items()}
    if isinstance(result, list):
        is_long_data = len(result) > 20 and not isinstance(result[0], dict)
        return [*result[:20], "…"] if is_long_data else [_shortened(item) for item in result]
    return result

"""Runs a table's suite on a batch of its rows, and turns failed rows into faults."""

import pickle
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd
import pyarrow as pa

from bondloom.inputs.expectations.batches import KEY, rule_column
from bondloom.inputs.expectations.library import configs, gx, gxe
from bondloom.inputs.expectations.suites import Check, Row, checks_for
from bondloom.inputs.reader import FILE, ROW, unreadable
from bondloom.inputs.schema import Rule, Table
from bondloom.inputs.tables import TABLES
from bondloom.workspace.errors import BuildError, Fault

# Past this many rows with the same fault in a batch, the rest are counted and not listed.
LISTED_ROWS = 1000


def validate(name: str, batch: pa.Table, lists_all: bool) -> tuple[list[Fault], dict[str, Any]]:
    """The batch's faults, and Great Expectations' own result."""
    table = next(table for table in TABLES if table.name == name)
    frame = batch.to_pandas(date_as_object=False)
    first_positions = pd.Series(frame.index, frame[KEY]).groupby(level=0).min()

    def row_at(position: int) -> Row:
        return dict(batch.slice(position, 1).to_pylist()[0])

    checks = checks_for(table, lambda row: row_at(first_positions[row[KEY]]))
    unused = _unused_columns(table, frame)
    checks = [check for check in checks if check.column not in unused and _can_fail(check, batch)]
    failed: dict[str, set[int]] = {name: set() for name in table.names}
    faults: list[Fault] = []
    failures, result = _run(table, checks, frame)
    for check, positions in zip(checks, failures, strict=True):
        already = [failed[name] for name in (check.column, *check.needs)]
        new = sorted(positions.difference(*already))
        failed[check.column].update(new)
        most = len(new) if lists_all else LISTED_ROWS
        rows = batch.take(pa.array(new[: most + 1], pa.int64())).to_pylist()
        faults += _faults(check, rows, len(new), most)
    return faults, result


def _unused_columns(table: Table, frame: pd.DataFrame) -> set[str]:
    """The optional columns that no row fills or needs. Most files leave out most of them."""
    needed = set(table.key) | {
        rule.column
        for number, rule in enumerate(table.rules)
        if isinstance(rule, Rule) and frame[rule_column(number)].notna().any()
    }
    return {
        column.name
        for column in table.columns
        if not (column.required or column.name in needed)
        and (frame[column.name].isna() | (frame[column.name] == column.default)).all()
        and not (column.can_be_unreadable and frame[unreadable(column.name)].notna().any())
    }


def _can_fail(check: Check, batch: pa.Table) -> bool:
    """Some only list the rows that reading or SQL has flagged, and cost as much with none."""
    expectation = check.expectation
    if isinstance(expectation, gxe.ExpectColumnValuesToBeNull):
        return bool(batch[expectation.column].null_count < len(batch))
    return True


def serve() -> None:
    """Validates the pickled batches on standard input, until it ends."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(validate(*pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


@cache
def _batch_definition() -> Any:
    config = configs.DataContextConfig(
        store_backend_defaults=configs.InMemoryStoreBackendDefaults(),
        analytics_enabled=False,
        progress_bars=configs.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("delivered")
    return asset.add_batch_definition_whole_dataframe("batch")


def _run(
    table: Table, checks: list[Check], frame: pd.DataFrame
) -> tuple[list[set[int]], dict[str, Any]]:
    """The positions of the rows that fail each check, and the result in short."""
    for number, check in enumerate(checks):
        check.expectation.meta = {"check": number}
    batch = _batch_definition().get_batch({"dataframe": frame})
    suite = gx.ExpectationSuite(table.name, [check.expectation for check in checks])
    outcome = batch.validate(
        suite, result_format={"result_format": "COMPLETE", "return_unexpected_index_query": False}
    )
    failures: dict[int, set[int]] = {}
    for result in outcome.results:
        positions = result.result.get("unexpected_index_list") or []
        # A check that crashed looks like a failure with no rows.
        if not result.success and not positions:
            raise BuildError(f"Checking {table.name} failed: {result.exception_info}")
        failures[result.expectation_config.meta["check"]] = set(positions)
    return [failures[number] for number in range(len(checks))], _shortened(outcome.to_json_dict())


def _faults(check: Check, rows: list[Row], count: int, most: int) -> Iterator[Fault]:
    for number, row in enumerate(rows):
        cause, remedy = check.explain(row)
        if number == most:
            cause = f"{cause or 'a duplicate'}; {count - number - 1:,} more rows fail likewise"
        if cause:
            yield Fault(str(row[FILE]), cause, remedy, int(str(row[ROW])), check.column)


def _shortened(result: Any) -> Any:
    """A result without its long lists of rows and of allowed values."""
    if isinstance(result, dict):
        return {key: _shortened(value) for key, value in result.items()}
    if isinstance(result, list):
        is_long_data = len(result) > 20 and not isinstance(result[0], dict)
        return [*result[:20], "…"] if is_long_data else [_shortened(item) for item in result]
    return result

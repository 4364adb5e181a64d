"""What a command says when it has finished, as data and in words."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bondloom.pipeline.build import BuildResult
from bondloom.workspace import Workspace
from bondloom.workspace.database import read_warehouse, records
from bondloom.workspace.findings import Findings
from bondloom.workspace.words import counted, share_in_words, table_lines

Summary = dict[str, Any]

SHOWN_WARNINGS = 12
SHOWN_NOTES = 5
_WARNING_COLUMNS = ("check_name", "index_id", "bond_id", "first_date", "last_date", "message")

_QUERIES = {
    "builds": """
        SELECT * EXCLUDE (input_hashes),
            (SELECT count(*) FROM index_restatements WHERE build_id = builds.build_id)
                AS levels_restated,
            (SELECT count(*) FROM bond_analytics) AS bond_analytics_rows,
            (SELECT count(*) FROM indices WHERE index_id <> parent_id) AS sub_indices
        FROM builds ORDER BY build_id DESC LIMIT 1""",
    "studies": "SELECT study_id, kind FROM studies ORDER BY ALL",
    "indices": """
        SELECT index_id, base_currency, level_date, bond_count,
            local_level, unhedged_level, hedged_level
        FROM indices JOIN index_levels USING (index_id)
        JOIN index_statistics USING (index_id, level_date)
        WHERE index_id = parent_id
        QUALIFY level_date = max(level_date) OVER (PARTITION BY index_id)
        ORDER BY index_id""",
    # The kinds take turns, latest first, so that many warnings of one kind cannot hide another.
    "warnings": """
        FROM data_quality
        ORDER BY row_number() OVER (PARTITION BY check_name ORDER BY last_date DESC, message),
            check_name""",
}
_AGREEMENT = """
    SELECT sum(COLUMNS(* EXCLUDE price_date))::BIGINT,
        sum(prices_agreeing) / sum(prices_checked) AS share_agreeing,
        (SELECT count(DISTINCT bond_id) FROM reconciliation) AS bonds_differing,
        (SELECT count(hint) FROM reconciliation) AS figures_with_hint
    FROM reconciliation_days HAVING count(*) > 0"""


def summarise_build(workspace: Workspace, result: BuildResult) -> Summary:
    with read_warehouse(workspace.warehouse) as connection:
        found = {name: records(connection, query) for name, query in _QUERIES.items()}
        agreement = records(connection, _AGREEMENT)
    found["warnings"][:0] = (
        dict.fromkeys(_WARNING_COLUMNS) | {"check_name": "recovery", "message": notice}
        for notice in result.notices
    )
    return {
        "status": "built" if result.findings else "unchanged",
        "seconds": round(result.seconds, 2),
        "warehouse": str(workspace.warehouse),
        **found.pop("builds")[0],
        **found,
        "reconciliation": agreement[0] if agreement else None,
        "notes": result.findings.notes if result.findings else [],
    }


def summarise_check(findings: Findings) -> Summary:
    warnings = [{"check_name": "input", "message": str(warning)} for warning in findings.warnings]
    rows = {name: count for name, count in findings.rows.items() if count}
    return {"status": "valid", "rows": rows, "warnings": warnings, "notes": findings.notes}


def check_lines(summary: Summary) -> Iterator[str]:
    counts = ", ".join(f"{name} ({count:,})" for name, count in summary["rows"].items())
    yield f"No faults in {counts or 'an empty workspace'}."
    yield from summary["notes"]
    yield from _warning_lines(summary["warnings"], len(summary["warnings"]))


def build_lines(summary: Summary, folder: Path) -> Iterator[str]:
    warehouse, count = folder / Path(summary["warehouse"]).name, len(summary["warnings"])
    if summary["status"] == "unchanged":
        yield f"Nothing new since build {summary['build_id']}: {warehouse} is up to date."
        mended = [w["message"] for w in summary["warnings"] if w["check_name"] == "recovery"]
        yield from mended
        if count > len(mended):
            yield f"It has {counted(count - len(mended), 'warning')} in the table data_quality."
        return
    yield from _work_lines(summary)
    valued = counted(summary["bond_analytics_rows"], "row")
    yield f"Published {warehouse} in {summary['seconds']:.0f} s. bond_analytics has {valued}."
    if summary["reconciliation"]:
        yield from _agreement_lines(summary["reconciliation"], folder)
    yield ""
    if summary["indices"] or not summary["studies"]:
        yield from _index_lines(summary)
    if studies := ", ".join("{study_id} ({kind})".format_map(row) for row in summary["studies"]):
        yield f"Studies: {studies}."
    yield ""
    yield from _warning_lines(summary["warnings"], SHOWN_WARNINGS)
    if count > SHOWN_WARNINGS:
        yield f"  All of them: {_command(folder, 'SELECT message FROM data_quality')}"


def next_step_lines(folder: Path) -> Iterator[str]:
    yield from ("", "Try:")
    for query in (
        "SHOW TABLES",
        "SELECT * FROM index_levels ORDER BY level_date DESC LIMIT 10",
        "SELECT annual_cut_pct, rebalance_date, intensity, tracking_error FROM net_zero_path",
    ):
        yield f"  {_command(folder, query)}"
    with read_warehouse(Workspace.open(folder).warehouse) as connection:
        largest = connection.sql(
            """SELECT index_id, bond_id FROM index_constituents JOIN indices USING (index_id)
               WHERE index_id = parent_id ORDER BY rebalance_date DESC, weight DESC LIMIT 1"""
        ).fetchall()
    for holding in largest:
        yield f"  {shlex.join(['bondloom', 'explain', str(folder), *holding])}"
    yield f"  {shlex.join(['bondloom', 'export', str(folder), '--to', str(folder / 'parquet')])}"


def _work_lines(summary: Summary) -> Iterator[str]:
    files, rows = counted(summary["files_read"], "file"), counted(summary["rows_read"], "row")
    yield f"Build {summary['build_id']} read {rows} from {files}."
    yield from summary["notes"][:SHOWN_NOTES]
    if len(summary["notes"]) > SHOWN_NOTES:
        yield f"The log has {counted(len(summary['notes']) - SHOWN_NOTES, 'more such note')}."
    if summary["changes"]:
        yield f"Found changed: {summary['changes']}."
    if days := summary["days_rebuilt"]:
        span = f"{summary['first_day_rebuilt']} to {summary['last_day']}"
        yield f"Computed {counted(days, 'day')}, {span}."
    if restated := summary["levels_restated"]:
        yield f"Restated {counted(restated, 'published level')}; see index_restatements."


def _agreement_lines(found: Summary, folder: Path) -> Iterator[str]:
    agreeing, checked = found["prices_agreeing"], found["prices_checked"]
    yield (
        f"The vendor's figures agree with ours for {agreeing:,} of {counted(checked, 'price')} "
        f"({share_in_words(agreeing, checked)})."
    )
    if differing := found["figures_checked"] - found["figures_agreeing"]:
        bonds, hints = counted(found["bonds_differing"], "bond"), found["figures_with_hint"]
        yield f"  {counted(differing, 'difference')} in {bonds}, {hints:,} with a hint:"
        yield f"  {_command(folder, 'SELECT * FROM reconciliation')}"


def _index_lines(summary: Summary) -> Iterator[str]:
    if not summary["indices"]:
        yield "No index was built. Each needs a rulebook in indices/."
        return
    header = ["index", "currency", "last day", "bonds", "local", "unhedged", "hedged"]
    rows = [
        [f"{value:.4f}" if isinstance(value, float) else str(value) for value in index.values()]
        for index in summary["indices"]
    ]
    yield from table_lines(header, rows, [False] * 3 + [True] * 4)
    if summary["sub_indices"]:
        yield f"Sub-indices: {summary['sub_indices']:,}, listed in the table indices."


def _warning_lines(warnings: list[Summary], shown: int) -> Iterator[str]:
    yield f"{counted(len(warnings), 'warning')}:" if warnings else "No warnings."
    yield from (f"  {warning['message']}" for warning in warnings[:shown])


def _command(folder: Path, query: str) -> str:
    return f'bondloom sql {shlex.quote(str(folder))} "{query}"'

"""The import command: read each file, update the ledgers, and write the inputs that changed."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from bondloom.errors import Fault, InputError, did_you_mean
from bondloom.importers.country_facts import OWID, WORLD_BANK
from bondloom.importers.downloads import Download, fetched
from bondloom.importers.market_rates import ECB, US_TREASURY
from bondloom.importers.oecd import OECD
from bondloom.importers.source import Frames, Report, Source
from bondloom.importers.uk_dmo import UK_DMO
from bondloom.inputs.tables import TABLES
from bondloom.terminal import counted
from bondloom.workspace import Workspace

SOURCES = {
    "uk-dmo": UK_DMO,
    "ecb": ECB,
    "us-treasury": US_TREASURY,
    "owid": OWID,
    "oecd": OECD,
    "world-bank": WORLD_BANK,
}
# A year to a file, so that a new day makes a build read little.
_SPLIT_BY_YEAR = ("prices", "fx_rates", "curves")
_EXAMPLES = 3


def run_import(
    name: str, files: list[str], folder: Path, progress: Callable[[str], None]
) -> dict[str, Any]:
    """Writes nothing unless every file can be read."""
    if name not in SOURCES:
        remedy = f"{did_you_mean(name, SOURCES)}The sources are: {', '.join(SOURCES)}."
        raise InputError(Fault(name, "is not a source", remedy))
    source, report = SOURCES[name], Report()
    read = _read_files(source, files, report, progress)
    if not (folder / "inputs").is_dir():
        Workspace.create(folder)
    workspace = Workspace.open(folder)
    with workspace.locked():
        progress("Writing inputs")
        ledgers = _update_ledgers(workspace.inputs / ".imports" / source.name, read)
        tables = source.derive(ledgers, report)
        written = [_write_table(workspace, source, table, rows) for table, rows in tables.items()]
    skipped = [
        {"reason": reason, "rows": len(names), "examples": list(dict.fromkeys(names))[:_EXAMPLES]}
        for reason, names in report.skipped.items()
    ]
    return {"status": "imported", "tables": written, "skipped": skipped, "notes": report.notes}


def import_lines(summary: dict[str, Any]) -> Iterator[str]:
    for table in summary["tables"]:
        outcome = (
            counted(len(table["files_changed"]), "file") + " written"
            if table["files_changed"]
            else "unchanged"
        )
        yield f"inputs/{table['table']}/: {counted(table['rows'], 'row')}, {outcome}."
    for skipped in summary["skipped"]:
        rows, examples = counted(skipped["rows"], "row"), "; ".join(skipped["examples"])
        yield f"Skipped {rows}: {skipped['reason']} (such as {examples})."
    yield from summary["notes"]
    if not any(table["files_changed"] for table in summary["tables"]):
        yield "No input changed."


def _read_files(
    source: Source, files: list[str], report: Report, progress: Callable[[str], None]
) -> list[Frames]:
    read, faults = [], []
    with TemporaryDirectory() as scratch:
        for number, file in enumerate(files, start=1):
            progress(f"Reading: file {number} of {len(files)}")
            try:
                with fetched(file, Path(scratch), progress) as downloads:
                    for download in downloads:
                        read.append(source.read(download, report))
                        _warn_if_unfinished(download, report)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*faults)
    return read


def _warn_if_unfinished(download: Download, report: Report) -> None:
    if line := download.unfinished_line():
        report.warn(
            f"{download.label} has an unfinished last line, which ends in {line[-40:]!r}. If the "
            "file was cut, its last figure is wrong and later rows are missing: import a whole one."
        )


def _update_ledgers(folder: Path, read: list[Frames]) -> Frames:
    """Where two files have the same key, the one imported later wins."""
    ledgers = {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}
    for frames in read:
        for name, rows in frames.items():
            both = pd.concat(
                [part for part in (ledgers.get(name), rows) if part is not None and len(part)]
                or [rows]
            )
            ledgers[name] = both[~both.index.duplicated(keep="last")].sort_index()
    for name, rows in ledgers.items():
        path = folder / f"{name}.parquet"
        if not (path.exists() and pd.read_parquet(path).equals(rows)):
            _write(path, rows.to_parquet())
    return ledgers


def _write_table(
    workspace: Workspace, source: Source, name: str, rows: pd.DataFrame
) -> dict[str, Any]:
    table = next(table for table in TABLES if table.name == name)
    rows = rows[[column for column in table.names if column in rows]].sort_values(list(table.key))
    parts = {source.name: rows} if len(rows) else {}
    if name in _SPLIT_BY_YEAR and len(rows):
        years = rows.groupby(rows[table.dated_by].dt.year)
        parts = {f"{source.name}-{year}": part for year, part in years}
    changed = []
    for stem, part in parts.items():
        path = workspace.inputs / name / f"{stem}.csv"
        content = part.to_csv(index=False, lineterminator="\n", float_format="%.15g").encode()
        if not (path.exists() and path.read_bytes() == content):
            _write(path, content)
            changed.append(workspace.label(path))
    return {"table": name, "rows": len(rows), "files_changed": changed}


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f".{path.name}.new")
    unfinished.write_bytes(content)
    unfinished.replace(path)

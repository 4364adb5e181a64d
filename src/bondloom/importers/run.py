"""The import command: read each file, update the ledgers, and write the inputs that changed."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bondloom.importers.country_facts import OWID, WORLD_BANK
from bondloom.importers.downloads import Download, fetched
from bondloom.importers.fixings import BANK_OF_ENGLAND, NEW_YORK_FED
from bondloom.importers.fred import FRED, SeriesKind, fred_as
from bondloom.importers.gilts import indices_of_linkers
from bondloom.importers.input_files import InputFiles
from bondloom.importers.ledgers import Ledgers, merged
from bondloom.importers.market_rates import ECB, US_TREASURY
from bondloom.importers.oecd import OECD
from bondloom.importers.price_indices import ONS
from bondloom.importers.saving import remove_unfinished, save
from bondloom.importers.source import Frames, Report, Source
from bondloom.importers.tradeweb import TRADEWEB
from bondloom.importers.uk_dmo import UK_DMO
from bondloom.workspace import Workspace
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.words import Progress, counted

SOURCES = {
    "uk-dmo": UK_DMO,
    "tradeweb": TRADEWEB,
    "ons": ONS,
    "ecb": ECB,
    "new-york-fed": NEW_YORK_FED,
    "bank-of-england": BANK_OF_ENGLAND,
    "fred": FRED,
    "us-treasury": US_TREASURY,
    "owid": OWID,
    "oecd": OECD,
    "world-bank": WORLD_BANK,
}
# Rows of each wait for those before it, so an import of one brings them all up to date.
_TOGETHER = (ONS, UK_DMO, TRADEWEB)
_EXAMPLES = 3


def run_import(
    name: str, files: list[str], folder: Path, progress: Progress, kind: str | None = None
) -> dict[str, Any]:
    """Writes nothing unless every file can be read. `kind` is that of a FRED series."""
    if name not in SOURCES:
        remedy = f"{did_you_mean(name, SOURCES)}The sources are: {', '.join(SOURCES)}."
        raise InputError(Fault(name, "is not a source", remedy))
    source, report = _fred_as(name, kind) if kind is not None else SOURCES[name], Report()
    read = _read_files(source, files, report, progress)
    if not (folder / "inputs").is_dir():
        Workspace.create(folder)
    workspace = Workspace.open(folder)
    with workspace.locked():
        progress("Writing inputs")
        written = _take_in(workspace, source, read, report)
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


def _fred_as(name: str, kind: str) -> Source:
    if SOURCES[name] is not FRED:
        raise InputError(Fault("--as", f"is for fred, and not for {name}", "Leave it out."))
    if kind not in set(SeriesKind):
        remedy = f"Give {' or '.join(SeriesKind)}."
        raise InputError(Fault("--as", f"{kind!r} is not a kind of series", remedy))
    return fred_as(SeriesKind(kind))


def _read_files(
    source: Source, files: list[str], report: Report, progress: Progress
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


def _take_in(
    workspace: Workspace, source: Source, read: list[Frames], report: Report
) -> list[dict[str, Any]]:
    """A figure comes from the files just read, or else the inputs, or else the ledgers."""
    sources = _TOGETHER if source in _TOGETHER else (source,)
    inputs = {each: _input_files(workspace, each, report) for each in sources}
    contents: dict[Path, bytes] = {}
    known = {"indices of linkers": indices_of_linkers(workspace)} if source in _TOGETHER else {}
    for each in sources:
        folder = workspace.inputs / ".imports" / each.name
        remove_unfinished(folder, "*.parquet")
        # A source's bonds can be there for another's prices.
        has_inputs = any(files for name, files in inputs[each].items() if name != "bonds")
        ledgers = Ledgers(folder, workspace.label(folder), has_inputs, report)
        written = {name: files.rows() for name, files in inputs[each].items()}
        new = read if each is source else []
        kept = merged(each.adopt(ledgers.stored, written), *new)
        contents.update(ledgers.changes(kept))
        known |= merged(each.recall(kept, written), *new)
        known |= {f"{each.name}/{name}": rows for name, rows in written.items()}
    tables: dict[str, dict[str, Any]] = {}
    for each in sources:
        derived = each.derive(known, report)
        for name in filter(derived.__contains__, each.tables):
            files = inputs[each][name]
            if changes := files.update(derived[name]):
                contents |= changes
                known[f"{each.name}/{name}"] = files.rows()
            if changes or each is source:
                table = tables.setdefault(name, {"table": name, "rows": 0, "files_changed": []})
                table["rows"] += len(files)
                table["files_changed"] += map(workspace.label, changes)
    save(contents)
    return list(tables.values())


def _input_files(workspace: Workspace, source: Source, report: Report) -> dict[str, InputFiles]:
    for name in source.tables:
        remove_unfinished(workspace.inputs / name, f"{source.name}*.csv")
    return {name: InputFiles(workspace, source.name, name, report) for name in source.tables}

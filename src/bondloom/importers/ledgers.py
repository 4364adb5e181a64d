"""What earlier imports read, in the publisher's own terms, with the rows that are still waiting."""

import io
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from bondloom.importers.source import Frames, Report

_IF_LOST = "The inputs keep all their rows, but import again any file whose rows were waiting."


class Ledgers:
    """One source's. No row of an input depends on them to stay there."""

    def __init__(self, folder: Path, label: str, has_inputs: bool, report: Report) -> None:
        self._folder = folder
        self.stored: Frames = {}
        paths = sorted(folder.glob("*.parquet"))
        if has_inputs and not paths:
            report.warn(f"{label}/, the record of earlier imports, is missing. {_IF_LOST}")
        for path in paths:
            content = path.read_bytes()
            try:
                self.stored[path.stem] = pd.read_parquet(io.BytesIO(content))
            except (OSError, ValueError, KeyError, pa.ArrowException):
                aside = path.replace(path.with_suffix(".damaged"))
                report.warn(f"{label}/{path.name} is damaged, and is now {aside.name}. {_IF_LOST}")

    def changes(self, ledgers: Frames) -> Iterator[tuple[Path, bytes]]:
        for name, rows in ledgers.items():
            if not rows.equals(self.stored.get(name)):
                yield self._folder / f"{name}.parquet", rows.to_parquet()


def merged(earlier: Frames, *later: Frames) -> Frames:
    """Where two give the same cell, the later wins. An empty cell replaces nothing."""
    ledgers = dict(earlier)
    for frames in later:
        for name, rows in frames.items():
            parts = [part for part in (ledgers.get(name), rows) if part is not None and len(part)]
            both = pd.concat(parts or [rows])
            ledgers[name] = both.groupby(level=both.index.names).last()
    return ledgers

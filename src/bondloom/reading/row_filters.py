"""Leaves out the rows that a file's `keep` and `drop` say are not wanted."""

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.reading.cells import as_text
from bondloom.reading.formats import Chunk, Sheet
from bondloom.reading.names import places_of
from bondloom.workspace.errors import Fault, InputError, did_you_mean
from bondloom.workspace.settings import Description


class RowFilter:
    """Cells are compared as text, whatever their case. `used` has the keys that met a row."""

    def __init__(self, sheet: Sheet, description: Description) -> None:
        self.used: set[str] = set()
        self._tests: list[tuple[str, str, int, list[str]]] = []
        for key, lists in (("keep", description.keep), ("drop", description.drop)):
            for heading, words in lists.items():
                places = places_of(heading, sheet.header)
                if len(places) == 1:
                    self._tests.append((key, heading, places[0], list(map(str, words))))
                elif places or key == "keep":
                    how = "in the header twice" if places else "not in the header"
                    cause = f"{heading!r}, which {key} names in bondloom.toml, is {how}"
                    hint = "" if places else did_you_mean(heading, sheet.header)
                    remedy = f"{hint}Correct the key, or narrow its pattern."
                    raise InputError(Fault(sheet.label, cause, remedy, sheet.header_row))

    def kept(self, chunk: Chunk) -> Chunk:
        for key, heading, place, words in self._tests:
            cells = pc.utf8_lower(as_text(chunk.columns[place])).fill_null("")
            listed = pc.utf8_lower(pa.array([word.strip() for word in words], pa.string()))
            for word in pa.array(words).filter(pc.is_in(listed, cells.unique())).to_pylist():
                self.used.add(f"keep.{heading}={word}" if key == "keep" else f"drop.{heading}")
            wanted = pc.equal(pc.is_in(cells, listed), key == "keep")
            chunk = Chunk(chunk.rows.filter(wanted), [c.filter(wanted) for c in chunk.columns])
        return chunk

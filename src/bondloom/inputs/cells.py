"""Reads a column of cells as one kind of value."""

import pyarrow as pa
import pyarrow.compute as pc

from bondloom.inputs.kinds import NUMBER, NUMBER_PATTERN, Kind

_NO_TEXT = pa.scalar(None, pa.string())


def read_cells(cells: pa.Array, kind: Kind) -> tuple[pa.Array, pa.Array]:
    """The values, and beside them the text of each cell that could not be read."""
    if kind is NUMBER and pa.types.is_float64(cells.type):
        return pc.if_else(pc.is_nan(cells), None, cells), pa.nulls(len(cells), pa.string())
    if cells.type == kind.arrow_type and not pa.types.is_string(cells.type):
        return cells, pa.nulls(len(cells), pa.string())
    text = _as_text(cells)
    if kind is NUMBER:
        is_number = pc.match_substring_regex(text, NUMBER_PATTERN)
        values = pc.if_else(is_number, text, _NO_TEXT).cast(pa.float64())
    else:
        distinct = text.dictionary_encode()
        parsed = [kind.parse(word) for word in distinct.dictionary.to_pylist()]
        values = pa.array(parsed, kind.arrow_type).take(distinct.indices)
    return values, pc.if_else(pc.is_null(values), text, _NO_TEXT)


def _as_text(cells: pa.Array) -> pa.Array:
    """Trimmed text, with NULL for an empty cell."""
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells)
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = pc.local_timestamp(cells)
    try:
        text = cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        text = pa.array([None if v is None else str(v) for v in cells.to_pylist()], pa.string())
    text = pc.utf8_trim_whitespace(text)
    return pc.if_else(pc.equal(text, ""), _NO_TEXT, text)

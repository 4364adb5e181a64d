"""Adds up a file's lines for one holding: a bond's lots, or a country's bonds."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bondloom.inputs.schema import Table
from bondloom.reading.cells import as_text
from bondloom.reading.formats import Chunk

# The cells of a line that are not read, such as its lot's number or its bond's name.
LINE = "source line"


def unread_cells(chunk: Chunk, read: set[int]) -> pa.Array:
    cells = [as_text(column) for place, column in enumerate(chunk.columns) if place not in read]
    blank = pa.repeat("", len(chunk.rows))
    return pc.binary_join_element_wise(blank, *cells, "\x1f", null_handling="replace")


def added_up(table: Table, lines: pa.Table) -> tuple[pa.Table, pa.Table, pa.Table]:
    """The rows; the lines that were added to an earlier one; and those that only repeat one.

    Lines with one key are added only if their unread cells tell them all apart, and each amount is
    sound. Any others stay as they are, to be found as duplicates or faults.
    """
    key, (amount,) = list(table.key), set(table.names) - set(table.key)
    frame = lines.select([*key, amount, LINE]).to_pandas()
    is_sound = (frame[amount] >= 0) & ~frame.duplicated([*key, LINE])
    groups = frame.assign(is_sound=is_sound).groupby(key)
    is_summed = groups["is_sound"].transform("all").eq(True)
    is_added = is_summed & frame.duplicated(key)
    sums = frame[amount].mask(is_summed, groups[amount].transform("sum"))
    rows = lines.set_column(
        lines.column_names.index(amount), amount, pa.array(sums, pa.float64(), from_pandas=True)
    )
    return (
        _where(rows.drop_columns(LINE), ~is_added),
        _where(lines, is_added),
        _where(lines, ~is_summed & frame.duplicated([*key, amount]) & (frame[amount] > 0)),
    )


def _where(rows: pa.Table, is_wanted: pd.Series) -> pa.Table:
    return rows.filter(pa.array(is_wanted, pa.bool_()))

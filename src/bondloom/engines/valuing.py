"""Feeds the kernel Arrow batches, on either engine.

A batch has a column `quote`, as the accruals model makes it. It comes back with FIGURES instead.
"""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pyarrow as pa

from bondloom.database import Connection
from bondloom.quant.discounting import FIGURES, Curves, Flows, Quotes, value
from bondloom.quant.types import Floats

# The models that the kernel reads, and the name under which a model finds its results.
SOURCES = ("bonds.cash_flows", "bonds.curve_points")
VALUED = "valued_quotes"
# What it reads of them. Sorting by these columns puts a bond's flows, or a curve's points, in order.
FLOW_COLUMNS = (
    "due_date",
    "turn",
    *(name for name in Flows._fields if name not in ("due_date", "is_option")),
    "flow_type = 'option' AS is_option",
)
CURVE_COLUMNS = Curves._fields
_SLICE_ROWS = 2**15

# Where each row's flows or points start, and where they end.
Spans = tuple[Any, Any]


class Valuer:
    """On DuckDB, every thread reads one copy of the flows and the curves."""

    def __init__(self, connection: Connection, flows_table: str, curves_table: str) -> None:
        self._connection = connection
        flows = connection.sql(
            f"SELECT bond_key, {', '.join(FLOW_COLUMNS)} FROM {flows_table} ORDER BY 1, 2, 3"
        ).to_arrow_table()
        curves = connection.sql(
            f"SELECT curve_key, {', '.join(CURVE_COLUMNS)} FROM {curves_table} ORDER BY 1, 2"
        ).to_arrow_table()
        self._bonds, self._curve_keys = _Groups(flows["bond_key"]), _Groups(curves["curve_key"])
        self._flows = Flows(*(_floats(flows[name]) for name in Flows._fields))
        self._curves = Curves(*(_floats(curves[name]) for name in Curves._fields))
        (self._threads,) = connection.sql("SELECT current_setting('threads')").fetchall()[0]

    def register(self, query: str) -> None:
        """Makes the query's rows, valued, readable as VALUED."""
        self._connection.unregister(VALUED)
        rows = self._connection.execute(query).to_arrow_table(_SLICE_ROWS)
        self._connection.register(VALUED, self.value(rows))

    def value(self, rows: pa.Table) -> pa.Table:
        batches = rows.to_batches(_SLICE_ROWS) or [pa.RecordBatch.from_pylist([], rows.schema)]
        with ThreadPoolExecutor(self._threads) as pool:
            return pa.Table.from_batches(list(pool.map(self._value_batch, batches)))

    def _value_batch(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        quotes = batch["quote"]
        spans = (
            *self._bonds.spans(quotes.field("bond_key")),
            *self._curve_keys.spans(quotes.field("government_key")),
            *self._curve_keys.spans(quotes.field("zero_key")),
        )
        return _valued(batch, self._flows, self._curves, spans)


def value_joined(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """On a Spark executor, each row brings lists of its own: flows, government and zero."""
    for batch in batches:
        flows, government, zero = (batch[name] for name in ("flows", "government", "zero"))
        points = pa.concat_arrays([government.values, zero.values])
        yield _valued(
            batch.drop_columns(["flows", "government", "zero"]),
            Flows(*(_floats(flows.values.field(name)) for name in Flows._fields)),
            Curves(*(_floats(points.field(name)) for name in Curves._fields)),
            (*_spans(flows), *_spans(government), *_spans(zero, len(government.values))),
        )


def warm_up() -> None:
    """Compiles the kernel, or loads it, by valuing no quotes."""
    none, spans = _floats(pa.array([], pa.float64())), [np.zeros(0, np.int64)] * 6
    quotes = Quotes(*[none] * (len(Quotes._fields) - len(spans)), *spans)
    flows, curves = (kind(*[none] * len(kind._fields)) for kind in (Flows, Curves))
    value(quotes, flows, curves, np.empty((4, 0)), np.empty((len(FIGURES), 0)))  # type: ignore[arg-type]


def _valued(
    batch: pa.RecordBatch, flows: Flows, curves: Curves, spans: tuple[Any, ...]
) -> pa.RecordBatch:
    given = (_floats(batch["quote"].field(name)) for name in Quotes._fields[: -len(spans)])
    quotes = Quotes(*given, *spans)
    most_flows = np.max(quotes.end_flow - quotes.first_flow, initial=0)
    figures = np.full((len(FIGURES), len(batch)), np.nan)
    value(quotes, flows, curves, np.empty((4, most_flows)), figures)
    kept = batch.drop_columns(["quote"])
    columns = [*kept.columns, *(pa.array(row, from_pandas=True) for row in figures)]
    return pa.RecordBatch.from_arrays(columns, [*kept.schema.names, *FIGURES])


class _Groups:
    """The runs of equal values in a sorted column."""

    def __init__(self, keys: pa.ChunkedArray) -> None:
        self._keys, starts = np.unique(keys.to_numpy(), return_index=True)
        self._edges = np.append(starts, len(keys)).astype(np.int64)

    def spans(self, wanted: pa.Array) -> Spans:
        """They are empty for a key that is NULL or not there."""
        if not len(self._keys):
            return np.zeros(len(wanted), np.int64), np.zeros(len(wanted), np.int64)
        keys = wanted.fill_null(-1).to_numpy()
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return self._edges[places], self._edges[places + (self._keys[places] == keys)]


def _spans(lists: pa.ListArray, shift: int = 0) -> Spans:
    offsets = lists.offsets.to_numpy().astype(np.int64) + shift
    return offsets[:-1], offsets[1:]


def _floats(values: pa.Array | pa.ChunkedArray) -> Floats:
    """One type for all, so that the kernel is compiled once. NULL is NaN, and a date its number."""
    if pa.types.is_date(values.type):
        values = values.cast(pa.int32())
    elif pa.types.is_boolean(values.type):
        values = values.fill_null(False)
    floats: Floats = values.cast(pa.float64()).to_numpy(zero_copy_only=False)
    floats.flags.writeable = False
    return floats

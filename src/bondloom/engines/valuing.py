"""Feeds the kernel Arrow batches, on either engine.

A batch has a column `quote`, as `@with_accrued` makes it. It comes back with FIGURES instead.
A column `wants_NAME` asks for those of MORE_FIGURES too, and a column `news_date` joins the quote.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bondloom.engines.local import VALUED
from bondloom.quant.compiling import without_blas
from bondloom.quant.discounting import value
from bondloom.quant.flow_records import (
    FIGURES,
    FLOW,
    MORE_FIGURES,
    PAYMENT,
    POINT,
    QUOTE,
    SPARE_PAYMENTS,
    Records,
)
from bondloom.workspace.database import Connection

# What the kernel reads of SOURCES. These sort a bond's flows, or a curve's points, into order.
FLOW_COLUMNS = (
    "due_date",
    "turn",
    *(name for name in FLOW.names or () if name not in ("due_date", "is_option", "is_reset")),
    "flow_type = 'option' AS is_option",
    "flow_type = 'reset' AS is_reset",
)
CURVE_COLUMNS = POINT.names or ()
_SLICE_ROWS = 2**14

# Where each row's flows or points start, and where they end.
Spans = tuple[Any, Any]


class Valuer:
    """On DuckDB, every thread reads one copy of the flows and the curves.

    It starts with the flows that are due after `since`, and fetches more for an older quote.
    """

    def __init__(
        self, connection: Connection, flows_table: str, curves_table: str, since: date = date.min
    ) -> None:
        self._connection, self._flows_table = connection, flows_table
        self._fetch_flows(since)
        curves = connection.sql(
            f"SELECT curve_key, {', '.join(CURVE_COLUMNS)} FROM {curves_table} ORDER BY 1, 2"
        ).to_arrow_table()
        self._curve_keys = _Groups(curves["curve_key"])
        self._curves = _records(POINT, curves.column)
        (self._threads,) = connection.sql("SELECT current_setting('threads')").fetchall()[0]

    def _fetch_flows(self, since: date) -> None:
        flows = self._connection.sql(
            f"""SELECT bond_key, {", ".join(FLOW_COLUMNS)} FROM {self._flows_table}
                WHERE due_date > DATE '{since}' ORDER BY 1, 2, 3"""
        ).to_arrow_table()
        self._bonds, self._flows = _Groups(flows["bond_key"]), _records(FLOW, flows.column)
        self.since, self._due_dates = since, self._flows["due_date"].copy()

    def register(self, query: str) -> None:
        """Makes the query's rows, valued, readable as VALUED."""
        self._connection.unregister(VALUED)
        rows = self._connection.sql(query).to_arrow_table(_SLICE_ROWS)
        self._connection.register(VALUED, self.value(rows))

    def value(self, rows: pa.Table) -> pa.Table:
        batches = rows.to_batches(_SLICE_ROWS) or [pa.RecordBatch.from_pylist([], rows.schema)]
        oldest = pc.min(pc.struct_field(rows["quote"], "settlement_date"))
        if oldest.is_valid and oldest.as_py() < self.since:
            self._fetch_flows(oldest.as_py())
        first_day = oldest.value or 0
        # A bond's flows that are past for every quote need not be looked at.
        past_before = np.append(0, np.cumsum(self._due_dates <= first_day))

        def value_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
            quotes = batch["quote"]
            first, end = self._bonds.spans(quotes.field("bond_key"))
            spans = (
                *(first + past_before[end] - past_before[first], end),
                *self._curve_keys.spans(quotes.field("government_key")),
                *self._curve_keys.spans(quotes.field("zero_key")),
            )
            return _valued(batch, self._flows, self._curves, spans)

        with ThreadPoolExecutor(self._threads) as pool:
            return pa.Table.from_batches(list(pool.map(value_batch, batches)))


def value_joined(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """On a Spark executor, each row brings lists of its own: flows, government and zero."""
    for batch in batches:
        flows, government, zero = (batch[name] for name in ("flows", "government", "zero"))
        points = pa.concat_arrays([government.values, zero.values])
        yield _valued(
            batch.drop_columns(["flows", "government", "zero"]),
            _records(FLOW, flows.values.field),
            _records(POINT, points.field),
            (*_spans(flows), *_spans(government), *_spans(zero, len(government.values))),
        )


def figures_for(columns: Collection[str]) -> tuple[str, ...]:
    """Those that a batch with those columns gets."""
    asked = (more for name, more in MORE_FIGURES.items() if f"wants_{name}" in columns)
    return (*FIGURES, *next(asked, ()))


def warm_up() -> None:
    """Compiles the kernel, or loads it, by valuing no quotes."""
    quotes, flows, points, payments = (np.empty(0, k) for k in (QUOTE, FLOW, POINT, PAYMENT))
    with without_blas():
        value(quotes, flows, points, payments, np.empty((len(FIGURES), 0)))


def _valued(
    batch: pa.RecordBatch, flows: Records, points: Records, spans: tuple[Any, ...]
) -> pa.RecordBatch:
    given, names = batch.schema.names, figures_for(batch.schema.names)
    beside = dict(zip((QUOTE.names or ())[-len(spans) :], map(pa.array, spans), strict=True))
    no_news = pa.nulls(len(batch), pa.date32())
    beside["news_date"] = batch["news_date"] if "news_date" in given else no_news
    quotes = _records(
        QUOTE, lambda name: beside[name] if name in beside else batch["quote"].field(name)
    )
    most_flows = np.max(spans[1] - spans[0], initial=0)
    figures = np.full((len(names), len(batch)), np.nan)
    value(quotes, flows, points, np.empty(most_flows + SPARE_PAYMENTS, PAYMENT), figures)
    kept = batch.drop_columns(["quote"])
    are_found = np.packbits(~np.isnan(figures), axis=1, bitorder="little")
    columns = kept.columns + [
        pa.Array.from_buffers(pa.float64(), len(batch), [pa.py_buffer(found), pa.py_buffer(row)])
        for found, row in zip(are_found, figures, strict=True)
    ]
    return pa.RecordBatch.from_arrays(columns, [*kept.schema.names, *names])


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


def _records(kind: np.dtype[np.void], column: Callable[[str], Any]) -> Records:
    """NULL becomes NaN, or false, and a date its number."""
    names = kind.names or ()
    records = np.empty(len(column(names[0])), kind)
    for name in names:
        values = column(name)
        if pa.types.is_date(values.type):
            values = values.cast(pa.int32())
        elif pa.types.is_boolean(values.type):
            values = values.fill_null(False)
        is_empty = values.null_count == len(values) > 0
        records[name] = np.nan if is_empty else values.to_numpy(zero_copy_only=False)
    return records

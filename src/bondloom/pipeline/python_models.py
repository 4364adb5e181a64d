"""What every Python model needs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from sqlglot import exp
from sqlmesh import ExecutionContext

# Each column's SQL type and comment.
Columns = Mapping[str, tuple[str, str]]
_DTYPES = {"DOUBLE": "float64", "INT": "Int64", "BOOLEAN": "boolean"}


def declare(key: list[str], columns: Columns) -> dict[str, Any]:
    """The arguments of `@model` for a table that is rebuilt whole, and audited on its key."""
    return {
        "kind": "FULL",
        "grain": [f"({', '.join(key)})"],
        "columns": {name: sql_type for name, (sql_type, _) in columns.items()},
        "column_descriptions": {name: comment for name, (_, comment) in columns.items()},
        "audits": [("is_key", {"columns": [exp.column(name) for name in key]})],
    }


def fetch(context: ExecutionContext, model: str, where: str | None = None) -> pd.DataFrame:
    """The rows of a model or raw table, which the caller must list in `depends_on`."""
    table = model if model.startswith("raw.") else context.resolve_table(model)
    frame = context.fetchdf(exp.select("*").from_(table).where(where))
    if not context.spark:
        return frame
    # Spark gives dates as objects, where DuckDB gives times.
    dates = [name for name, kind in context.spark.table(_on_spark(table)).dtypes if kind == "date"]
    return frame.astype(dict.fromkeys(dates, "datetime64[us]"))


def _on_spark(table: str) -> str:
    return exp.to_table(table, dialect="duckdb").sql("spark")


def fetch_studies(context: ExecutionContext, kind: str) -> pd.DataFrame:
    """The id and settings of each study of a kind."""
    query = exp.select("study_id", "settings").from_("raw.studies")
    return context.fetchdf(query.where(exp.column("kind").eq(kind)))


def _typed(values: pd.Series, sql_type: str) -> pd.Series:
    """In a form that every engine reads the same way, with NaN as NULL."""
    if values.isna().all():
        return pd.Series([None] * len(values), values.index, object)
    if sql_type == "DATE":
        values = pd.to_datetime(values).dt.date
    elif sql_type in _DTYPES:
        values = values.astype(_DTYPES[sql_type])
    return values if sql_type in _DTYPES else values.astype(object).where(values.notna(), None)


def as_result(rows: Any, columns: Columns) -> pd.DataFrame | exp.Select:
    """SQLMesh fails on an empty frame, and keeps the old rows if given nothing at all."""
    frame = pd.DataFrame(rows).reindex(columns=list(columns))
    if len(frame):
        return frame.assign(
            **{name: _typed(frame[name], kind) for name, (kind, _) in columns.items()}
        )
    nulls = [exp.cast(exp.null(), sql_type).as_(name) for name, (sql_type, _) in columns.items()]
    return exp.select(*nulls).where(exp.false())

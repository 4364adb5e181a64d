"""What every Python model needs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from sqlglot import exp
from sqlmesh import ExecutionContext

# Each column's SQL type and comment.
Columns = Mapping[str, tuple[str, str]]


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
    """The rows of a model, which the caller must list in `depends_on`."""
    return context.fetchdf(exp.select("*").from_(context.resolve_table(model)).where(where))


def fetch_studies(context: ExecutionContext, kind: str) -> pd.DataFrame:
    """The id and settings of each study of a kind."""
    query = exp.select("study_id", "settings").from_("raw.studies")
    return context.fetchdf(query.where(exp.column("kind").eq(kind)))


def as_result(rows: Any, columns: Columns) -> pd.DataFrame | exp.Select:
    """SQLMesh fails on an empty frame, and keeps the old rows if given nothing at all."""
    frame = pd.DataFrame(rows).reindex(columns=list(columns))
    if len(frame):
        return frame.assign(**dict.fromkeys(frame.columns[frame.isna().all()]))
    nulls = [exp.cast(exp.null(), sql_type).as_(name) for name, (sql_type, _) in columns.items()]
    return exp.select(*nulls).where(exp.false())

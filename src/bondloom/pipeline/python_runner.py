"""Runs a Python model in a build."""

from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from bondloom.engines.local import FRAME, DuckDBEngine
from bondloom.pipeline.plan import Step
from bondloom.resources import project_root


def run_python(step: Step, engine: DuckDBEngine) -> str:
    """Gives a query for its rows."""
    if step.function:
        tables = (engine.connection.sql(f"FROM {name}").df() for name in step.sources)
        rows = resolve_name(step.function)(*tables).reindex(columns=list(step.columns))
    else:
        rows = _with_sqlmesh(step, engine)
    if not isinstance(rows, pd.DataFrame):
        return str(rows.sql(engine.dialect, identify=True))
    casts = ", ".join(f'"{name}"::{kind} AS "{name}"' for name, kind in step.columns.items())
    engine.offer_rows(engine.connection.from_df(rows).project(casts).to_arrow_table())
    return f"SELECT * FROM {FRAME}"


def _with_sqlmesh(step: Step, engine: DuckDBEngine) -> Any:
    """It takes two seconds to import, which a build with no study does not spend."""
    from sqlmesh import ExecutionContext

    from bondloom.pipeline.project import read_python

    class Context(ExecutionContext):
        def resolve_table(self, model_name: str) -> str:
            """In a build, a model's table has the model's name."""
            return model_name

    model = read_python(project_root() / step.file)
    result = model.func(Context(engine.adapter, {}, default_dialect="duckdb"))
    (rows,) = result if isinstance(result, Iterator) else [result]
    return rows

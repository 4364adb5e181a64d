"""Runs a Python model in a build."""

from collections.abc import Iterator

import pandas as pd
from sqlglot import exp
from sqlmesh import ExecutionContext

from bondloom.engines.local import FRAME, DuckDBEngine
from bondloom.pipeline.project import read_python
from bondloom.resources import project_root


class _Context(ExecutionContext):
    def resolve_table(self, model_name: str) -> str:
        """In a build, a model's table has the model's name."""
        return model_name


def run_model(file: str, engine: DuckDBEngine) -> str:
    """Gives a query for its rows."""
    model = read_python(project_root() / file)
    result = model.func(_Context(engine.adapter, {}, default_dialect="duckdb"))
    (rows,) = result if isinstance(result, Iterator) else [result]
    if not isinstance(rows, pd.DataFrame):
        return str(rows.sql(engine.dialect, identify=True))
    types = model.kwargs["columns"].items()
    casts = ", ".join(f'"{name}"::{sql_type} AS "{name}"' for name, sql_type in types)
    engine.offer_rows(engine.connection.from_df(rows).project(casts).to_arrow_table())
    return exp.select("*").from_(FRAME).sql(engine.dialect)

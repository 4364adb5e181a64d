"""Declares a model whose rows a Python function makes. Each file of python_models/ has one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlglot import exp
from sqlmesh import ExecutionContext, model

from bondloom.pipeline.calculation import Calculation
from bondloom.studies.registry import KINDS
from bondloom.workspace.errors import BuildError
from bondloom.workspace.resources import code_hash
from bondloom.workspace.tables import PublishedColumn, PublishedTable

# Each column's SQL type and comment.
Columns = Mapping[str, tuple[str, str]]


@dataclass(frozen=True)
class PythonModel:
    table: PublishedTable
    tags: list[str]
    calculation: Calculation

    @property
    def audits(self) -> list[tuple[str, dict[str, Any]]]:
        return [("is_key", {"columns": exp.array(*map(exp.column, self.table.key))})]


def python_model(
    name: str,
    description: str,
    *,
    function: str,
    inputs: list[str],
    key: list[str],
    columns: Columns,
    study: str | None = None,
    published: bool = False,
    tags: Sequence[str] = (),
) -> PythonModel:
    """A table that is rebuilt whole, and audited on its key. See Calculation for its function."""
    if study and study not in KINDS:
        raise BuildError(f"The model {name} is for the study {study!r}, which is no kind.")
    types = {column: sql_type for column, (sql_type, _) in columns.items()}
    described = [PublishedColumn(column, *about) for column, about in columns.items()]
    table = PublishedTable(name, description, key, described)
    tags = [*tags, *(["published"] if published else [])]
    declared = PythonModel(table, tags, Calculation(function, inputs, study, types))
    model(
        name,
        kind="FULL",
        description=description,
        grain=[f"({', '.join(key)})"],
        columns=types,
        column_descriptions={column.name: column.comment for column in described},
        depends_on=declared.calculation.sources,
        audits=declared.audits,
        tags=tags,
        # So that plain SQLMesh builds it again when the library's code changes.
        stamp=code_hash(),
    )(execute)
    return declared


def execute(context: ExecutionContext, snapshot: Any, **_: Any) -> Iterator[Any]:
    """What plain SQLMesh calls. It copies this function's source, so the imports are inside."""
    from bondloom.pipeline.catalogue import model_names
    from bondloom.pipeline.project import read_python

    def read(name: str) -> Any:
        table = name if name.startswith("raw.") else context.resolve_table(name)
        return context.fetchdf(f"SELECT * FROM {table}")

    calculation = read_python(model_names()[snapshot.model.name]).calculation
    rows = calculation.rows(read)
    # SQLMesh fails on an empty frame, and keeps the old rows if given nothing at all.
    nulls = (exp.cast(exp.null(), of).as_(name) for name, of in calculation.columns.items())
    yield rows if len(rows) else exp.select(*nulls).where(exp.false())

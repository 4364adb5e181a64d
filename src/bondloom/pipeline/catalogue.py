"""Describes the published tables, from the source of the models tagged `published`.

It reads the source, and not a loaded project, because a build loads only the parts in use and
still publishes the others' tables, empty.
"""

import runpy
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sqlglot import exp
from sqlmesh import model
from sqlmesh.core.dialect import parse

from bondloom.resources import project_root


@dataclass(frozen=True)
class PublishedColumn:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class PublishedTable:
    model: str
    description: str
    key: list[str]
    columns: list[PublishedColumn]

    @property
    def name(self) -> str:
        return self.model.partition(".")[2]


@cache
def published_tables() -> list[PublishedTable]:
    def tagged(pattern: str, tag: bytes) -> list[Path]:
        return [path for path in project_root().glob(pattern) if tag in path.read_bytes()]

    tables = [
        *map(_describe_sql, tagged("models/**/*.sql", b"tags [published]")),
        *map(_describe_python, tagged("python_models/**/*.py", b'tags=["published"]')),
    ]
    return sorted(tables, key=lambda table: table.name)


def _describe_sql(path: Path) -> PublishedTable:
    header, query = parse(path.read_text(encoding="utf-8"), default_dialect="duckdb")
    properties = {item.name: item.args["value"] for item in header.expressions}
    grain = properties["grain"]
    assert isinstance(query, exp.Query)
    return PublishedTable(
        model=properties["name"].sql(),
        description=_comment(header),
        key=[part.name for part in grain.expressions or [grain.unnest()]],
        columns=[
            PublishedColumn(
                item.output_name, item.unalias().args["to"].sql("duckdb"), _comment(item)
            )
            for item in query.selects
        ],
    )


def _comment(node: exp.Expr) -> str:
    return " ".join(line.strip() for line in node.comments or ())


def _describe_python(path: Path) -> PublishedTable:
    model.registry().clear()
    runpy.run_path(str(path))
    name, declared = model.registry().popitem()
    settings = declared.kwargs
    return PublishedTable(
        model=name,
        description=settings["description"],
        key=settings["grain"][0].strip("()").split(", "),
        columns=[
            PublishedColumn(column, sql_type, settings["column_descriptions"][column])
            for column, sql_type in settings["columns"].items()
        ],
    )

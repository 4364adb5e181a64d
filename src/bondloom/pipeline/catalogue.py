"""Describes the published tables: those of the models tagged `published`.

It can do so from their source, because a build loads only the parts in use and still publishes the
others' tables, empty. SQLMesh is imported late, as it takes seconds.
"""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bondloom.resources import project_root

if TYPE_CHECKING:
    from sqlglot import exp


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
    # Whether its rows change only from the first day that a build computes.
    is_daily: bool = False

    @property
    def dated_by(self) -> str | None:
        dates = (c.name for c in self.columns if c.name in self.key and c.type == "DATE")
        return next(dates) if self.is_daily else None

    @property
    def name(self) -> str:
        return self.model.partition(".")[2]


@cache
def model_names() -> dict[str, Path]:
    """Every model of ours, with its file."""
    root, header = project_root(), re.compile(r'(?:  name |@model\(\s+")([\w.]+)')
    paths = [*root.glob("models/**/*.sql"), *root.glob("python_models/**/*.py")]
    return {found[1]: path for path in paths if (found := header.search(path.read_text("utf-8")))}


def header_of(path: Path) -> "dict[str, exp.Expr]":
    """The properties in a SQL model's MODEL block."""
    from bondloom.pipeline.project import read_sql

    return {item.name: item.args["value"] for item in read_sql(path)[0].expressions}


def names_in(value: "exp.Expr | None") -> list[str]:
    """A property's one name, or each of its list."""
    return [each.sql() for each in value.expressions or [value.unnest()]] if value else []


def python_key(declared: Any) -> list[str]:
    """The grain of a Python model's `@model`."""
    return str(declared.kwargs["grain"][0]).strip("()").split(", ")


def describe_model(model: Any) -> PublishedTable:
    """From a model that SQLMesh has loaded. Only its commented columns are listed, untyped."""
    grain = next(iter(model.grains), None)
    key = [part.name for part in grain.expressions or [grain.unnest()]] if grain else []
    columns = [
        PublishedColumn(name, "", comment) for name, comment in model.column_descriptions.items()
    ]
    return PublishedTable(
        f"{model.schema_name}.{model.view_name}".lower(),
        " ".join((model.description or "").split()),
        key,
        columns,
    )


@cache
def published_tables() -> list[PublishedTable]:
    def tagged(pattern: str, tag: bytes) -> list[Path]:
        return [path for path in project_root().glob(pattern) if tag in path.read_bytes()]

    tables = [
        *map(_describe_sql, tagged("models/**/*.sql", b"tags [published")),
        *map(_describe_python, tagged("python_models/**/*.py", b'tags=["published"]')),
    ]
    return sorted(tables, key=lambda table: table.name)


def _describe_sql(path: Path) -> PublishedTable:
    from bondloom.pipeline.project import read_sql

    header, *statements = read_sql(path)
    (query,) = (each for each in statements if each.key == "select")
    properties = header_of(path)
    return PublishedTable(
        model=properties["name"].sql(),
        description=_comment(header),
        key=names_in(properties["grain"]),
        columns=[
            PublishedColumn(
                item.output_name, item.unalias().args["to"].sql("duckdb"), _comment(item)
            )
            for item in query.expressions
        ],
        is_daily="daily" in names_in(properties["tags"]),
    )


def _comment(node: "exp.Expr") -> str:
    return " ".join(line.strip() for line in node.comments or ())


def _describe_python(path: Path) -> PublishedTable:
    from bondloom.pipeline.project import read_python

    declared = read_python(path)
    settings = declared.kwargs
    return PublishedTable(
        model=declared.name,
        description=settings["description"],
        key=python_key(declared),
        columns=[
            PublishedColumn(column, sql_type, settings["column_descriptions"][column])
            for column, sql_type in settings["columns"].items()
        ],
    )

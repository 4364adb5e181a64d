"""Describes the published tables: those of the models tagged `published`.

It can do so from their source, because a build loads only the parts in use and still publishes the
others' tables, empty. SQLMesh is imported late, as it takes seconds.
"""

import re
from functools import cache
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from bondloom.workspace.errors import BuildError
from bondloom.workspace.history.tables import HISTORY_TABLES
from bondloom.workspace.resources import model_roots
from bondloom.workspace.tables import TABLE_KEYS, PublishedColumn, PublishedTable

if TYPE_CHECKING:
    from sqlglot import exp


_HEADER = re.compile(r'(?m)(?:^MODEL\s*\(\s*name\s+|python_model\(\s*")([\w.]+)')


@cache
def model_names() -> dict[str, Path]:
    """Every model of ours, with its file."""
    found: dict[str, Path] = {}
    patterns = ("models/**/*.sql", "python_models/**/[!_]*.py")
    for path in (path for root in model_roots() for each in patterns for path in root.glob(each)):
        header = _HEADER.search(path.read_text("utf-8"))
        if not header:
            raise BuildError(f"{path} must name its model first, as in MODEL (name studies.x, ...")
        if found.setdefault(header[1].lower(), path) != path:
            raise BuildError(f"{path} and {found[header[1].lower()]} both define {header[1]}.")
    return found


def folder_of(model: str) -> PurePath:
    """Its folder within models/. python_models/ has the same folders."""
    path = model_names()[model]
    root = max(filter(path.is_relative_to, model_roots()), key=lambda each: len(each.parts))
    return PurePath(*path.relative_to(root).parts[1:-1])


def header_of(path: Path) -> "dict[str, exp.Expr]":
    """The properties in a SQL model's MODEL block."""
    from bondloom.pipeline.project import read_sql

    return {item.name: item.args["value"] for item in read_sql(path)[0].expressions}


def names_in(value: "exp.Expr | None") -> list[str]:
    """A property's one name, or each of its list."""
    parts = value.expressions or [value.unnest()] if value else []
    return [part.sql().strip('"') for part in parts]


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
    from bondloom.pipeline.project import read_python

    paths = model_names().values()
    headers = ((path, header_of(path)) for path in paths if path.suffix == ".sql")
    tables = [_describe_sql(p) for p, h in headers if "published" in names_in(h.get("tags"))]
    declared = (read_python(path) for path in paths if path.suffix == ".py")
    tables += (model.table for model in declared if "published" in model.tags)
    owners = {table.name: table.model for table in (*HISTORY_TABLES, TABLE_KEYS)}
    for table in tables:
        if (owner := owners.setdefault(table.name, table.model)) != table.model:
            raise BuildError(f"{table.model} and {owner} are both published as {table.name}.")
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

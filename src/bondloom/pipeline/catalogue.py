"""Describes the published tables, from the source of the models tagged `published`."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sqlglot import exp
from sqlmesh.core.dialect import parse

from bondloom.resources import project_root


@dataclass(frozen=True)
class PublishedColumn:
    name: str
    type: str
    comment: str


@dataclass(frozen=True)
class PublishedTable:
    name: str
    model: str
    description: str
    key: list[str]
    columns: list[PublishedColumn]


@cache
def published_tables() -> list[PublishedTable]:
    paths = (project_root() / "models").rglob("*.sql")
    tables = [_describe(path) for path in paths if b"tags [published]" in path.read_bytes()]
    return sorted(tables, key=lambda table: table.name)


def _describe(path: Path) -> PublishedTable:
    header, query = parse(path.read_text(encoding="utf-8"), default_dialect="duckdb")
    properties = {item.name: item.args["value"] for item in header.expressions}
    assert isinstance(query, exp.Query)
    return PublishedTable(
        name=path.stem,
        model=properties["name"].sql(),
        description=_comment(header),
        key=[
            part.name for part in properties["grain"].expressions or [properties["grain"].unnest()]
        ],
        columns=[
            PublishedColumn(
                item.output_name, item.unalias().args["to"].sql("duckdb"), _comment(item)
            )
            for item in query.selects
        ],
    )


def _comment(node: exp.Expr) -> str:
    return " ".join(line.strip() for line in node.comments or ())

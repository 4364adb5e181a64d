"""The plan: every model, as the plain SQL that SQLMesh renders from it."""

import hashlib
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date
from graphlib import TopologicalSorter
from pathlib import PurePath
from typing import Literal

from bondloom.pipeline.calculation import Calculation
from bondloom.pipeline.parts import is_in_use
from bondloom.workspace.tables import PublishedTable

# What @start_date and @end_date are rendered as, until `on_days` puts real days in their place.
START, END = date(1111, 11, 11), date(2222, 2, 22)
# `@union_of('_x')` is rendered as reading `in_use._x`, until it is known which models are.
IN_USE = "in_use"


@dataclass(frozen=True)
class Step:
    """A model. `sources` are the tables that it reads, and `audits` select the rows that fail.

    `feed` is the query whose quotes the kernel values. A Python model has a `calculation` in place
    of a query.
    """

    name: str
    folder: str
    kind: Literal["FULL", "INCREMENTAL_BY_TIME_RANGE", "VIEW", "EMBEDDED"]
    sources: list[str]
    key: list[str]
    tags: list[str]
    audits: list[tuple[str, str]]
    query: str = ""
    feed: str = ""
    calculation: Calculation | None = None
    dated_by: str | None = None
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)

    @property
    def version(self) -> str:
        return hashlib.sha256(f"{self.query} {self.feed}".encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Plan:
    """`code` is the hash of the code that it was rendered from. `tables` are the published ones."""

    code: str
    dialect: str
    steps: list[Step]
    tables: list[PublishedTable]

    def steps_for(self, parts: Collection[str]) -> list[Step]:
        """The models of those parts, each after its sources."""
        steps = {step.name: step for step in self.steps if is_in_use(PurePath(step.folder), parts)}
        quote = "`" if self.dialect == "spark" else '"'
        steps = {name: _with_models(step, steps, quote) for name, step in steps.items()}
        order = TopologicalSorter({name: step.sources for name, step in steps.items()})
        return [steps[name] for name in order.static_order() if name in steps]


def on_days(sql: str, first: date, last: date) -> str:
    return sql.replace(f"'{START}'", f"'{first}'").replace(f"'{END}'", f"'{last}'")


def _with_models(step: Step, names: Collection[str], quote: str) -> Step:
    """A stand-in can also be in the text of a model that is embedded in this one."""

    def in_use(suffix: str) -> list[str]:
        return [name for name in names if name.endswith(suffix)]

    def union(stand_in: re.Match[str]) -> str:
        found = " UNION ALL ".join(f"SELECT * FROM {name}" for name in in_use(stand_in[2]))
        return found and f"{stand_in[1] or ''}{found}"

    pattern = rf"( UNION ALL )?SELECT \* FROM {quote}{IN_USE}{quote}\.{quote}(\w+){quote}"
    sources = []
    for source in step.sources:
        schema, _, suffix = source.partition(".")
        sources += in_use(suffix) if schema == IN_USE else [source]
    query, feed = (re.sub(pattern, union, text) for text in (step.query, step.feed))
    return replace(step, query=query, feed=feed, sources=sources)

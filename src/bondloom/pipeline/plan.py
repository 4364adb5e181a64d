"""The plan: every model in use, as the plain SQL that SQLMesh renders from it.

Rendering takes seconds, and its result depends only on the code, so a workspace keeps it.
"""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from pydantic import TypeAdapter, ValidationError

from bondloom.pipeline.catalogue import PublishedTable
from bondloom.resources import code_hash

# What @start_date and @end_date are rendered as, until `on_days` puts real days in their place.
START, END = date(1111, 11, 11), date(2222, 2, 22)


@dataclass(frozen=True)
class Step:
    """A model. `sources` are the tables that it reads, and `audits` select the rows that fail.

    A Python model has a `file` and no query. `feed` is the query whose quotes the kernel values.
    """

    name: str
    kind: Literal["FULL", "INCREMENTAL_BY_TIME_RANGE", "VIEW", "EMBEDDED"]
    sources: list[str]
    key: list[str]
    tags: list[str]
    audits: list[tuple[str, str]]
    query: str = ""
    file: str = ""
    feed: str = ""
    dated_by: str | None = None
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)

    @property
    def version(self) -> str:
        return hashlib.sha256(f"{self.query} {self.feed}".encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Plan:
    """`steps` come after their sources. `tables` are all that a warehouse has of ours."""

    made_for: str
    steps: list[Step]
    tables: list[PublishedTable]


def on_days(sql: str, first: date, last: date) -> str:
    return sql.replace(f"'{START}'", f"'{first}'").replace(f"'{END}'", f"'{last}'")


def load_plan(path: Path, parts: list[str], dialect: str) -> Plan:
    """From the file, if that has the right one; otherwise it is rendered and written there."""
    made_for, form = " ".join([code_hash(), dialect, *parts]), TypeAdapter(Plan)
    try:
        if (plan := form.validate_json(path.read_bytes())).made_for == made_for:
            return plan
    except (OSError, ValidationError):
        pass
    from bondloom.pipeline.catalogue import published_tables
    from bondloom.pipeline.rendering import render_steps

    plan = Plan(made_for, render_steps(tuple(parts), dialect), published_tables())
    path.write_bytes(form.dump_json(plan))
    return plan

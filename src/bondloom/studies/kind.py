"""What a kind of study tells the rest of bondloom. docs/developing.md says how to add one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bondloom.studies.links import Links
from bondloom.workspace.toml_files import Section


@dataclass(frozen=True)
class StudyKind:
    """A study's package has one of these as `KIND`, and a module `page` with a function `page`."""

    # The keys of its files, and the class that checks what they name and fills its raw tables.
    settings: type[Section]
    links: type[Links[Any]]
    # The columns of each of those tables.
    raw_tables: Mapping[str, str] = field(default_factory=dict)
    # Folders of models/ beside its own, each with a query that has a row if a build needs it.
    parts: Mapping[str, str] = field(default_factory=dict)

"""What a page is made of. All text in these is plain; the templates escape it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, ClassVar

from bondloom.studies.pages import formats
from bondloom.studies.pages.formats import Format
from bondloom.workspace.database import Row


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""
    link: str = ""
    bar: float | None = None
    """The length of a bar behind the text, from 0 to 1."""
    shade: float | None = None
    """A tint from -1, the most negative, to 1."""
    indent: int = 0


@dataclass(frozen=True, kw_only=True)
class Figure:
    title: str
    source: str
    """The published tables that it comes from."""
    unit: str = ""
    as_of: date | None = None
    """Where it differs from the page's."""
    notes: Sequence[str] = ()
    is_half: bool = False


@dataclass(frozen=True, kw_only=True)
class Table(Figure):
    kind: ClassVar = "table"
    headings: Sequence[str]
    is_numeric: Sequence[bool]
    rows: Sequence[Sequence[Cell]]
    if_empty: str = "There are no figures for this."
    is_folded: bool = False


@dataclass(frozen=True, kw_only=True)
class Chart(Figure):
    kind: ClassVar = "chart"
    plot: dict[str, Any]


@dataclass(frozen=True)
class Notice:
    """Something to know before trusting the figures near it."""

    kind: ClassVar = "notice"
    text: str
    link: str = ""


@dataclass(frozen=True)
class Terms:
    """Paragraphs, each under a short heading."""

    kind: ClassVar = "terms"
    entries: Sequence[tuple[str, str]]


Block = Table | Chart | Notice | Terms


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Finding:
    """What a study found, in one sentence, and each thing that should make a reader doubt it."""

    sentence: str
    doubts: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Page:
    path: str
    kind: str
    title: str
    lead: str
    as_of: date | None
    sections: Sequence[Section]
    facts: dict[str, Cell] = field(default_factory=dict)
    notices: Sequence[Notice] = ()
    parent: Cell | None = None
    finding: Finding | None = None
    note: str = ""
    """The user's own words."""


@dataclass(frozen=True)
class Column:
    """A heading and how to get its cells. One that has a format holds figures."""

    heading: str
    value: str | Callable[[Row], Any]
    format: Format | None = None

    def cell(self, row: Row) -> Cell:
        value = row[self.value] if isinstance(self.value, str) else self.value(row)
        return value if isinstance(value, Cell) else Cell((self.format or formats.text)(value))


def table(
    title: str, rows: Sequence[Row], *columns: Column, most: int | None = None, **about: Any
) -> Table:
    """A line for each row. If some are left off, by `most` or by the query, it says so."""
    shown = rows[:most]
    total = rows[0].get("total_rows", len(rows)) if rows else 0
    if total > len(shown):
        cut = f"The first {len(shown):,} of {total:,} rows are shown; the warehouse has them all."
        about["notes"] = [cut, *about.get("notes", ())]
    return Table(
        title=title,
        headings=[column.heading for column in columns],
        is_numeric=[column.format is not None for column in columns],
        rows=[[column.cell(row) for column in columns] for row in shown],
        **about,
    )


def side_by_side(title: str, rows: dict[str, Row], *lines: Column, **about: Any) -> Table:
    """A column for each named row, and a line for each measure."""
    return Table(
        title=title,
        headings=["", *rows],
        is_numeric=[False] + [True] * len(rows),
        rows=[[Cell(line.heading), *map(line.cell, rows.values())] for line in lines if rows],
        **about,
    )


def grid(title: str, corner: str, cells: dict[tuple[str, str], Cell], **about: Any) -> Table:
    """Cells by line and column, both in the order in which they first appear."""
    lines = dict.fromkeys(line for line, _ in cells)
    columns = about.pop("columns", None) or list(dict.fromkeys(column for _, column in cells))
    return Table(
        title=title,
        headings=[corner, *columns],
        is_numeric=[False] + [True] * len(columns),
        rows=[[Cell(line), *(cells.get((line, c), Cell("")) for c in columns)] for line in lines],
        **about,
    )


def shaded(value: float | None, write: Format, full: float) -> Cell:
    """A figure, tinted most deeply when it is `full` away from zero."""
    is_plain = value is None or formats.is_missing(value) or not full
    return Cell(write(value), shade=None if is_plain else max(-1, min(1, (value or 0) / full)))


def reasons(rows: Iterable[Row], label: Callable[[Row], object], key: str = "reason") -> list[str]:
    """A note for each distinct reason, after the labels of the rows that have it."""
    labels: dict[str, dict[str, None]] = {}
    for row in rows:
        if row[key]:
            labels.setdefault(row[key], {})[str(label(row))] = None
    return [f"{', '.join(names)}: {reason.removesuffix('.')}." for reason, names in labels.items()]

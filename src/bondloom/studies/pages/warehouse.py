"""The published warehouse, as the pages read it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from bondloom.workspace import Workspace
from bondloom.workspace.database import Connection, Row, records
from bondloom.workspace.errors import Fault, InputError
from bondloom.workspace.queries import read_published

# The youngest columns that the pages read, but for the studies': with these come the rest.
_NEEDED = {
    ("indices", "rulebook"),
    ("studies", "settings"),
    ("index_constituents", "rating_score"),
    ("index_projected_exclusions", "detail"),
}


class Warehouse:
    def __init__(self, connection: Connection, workspace: Workspace) -> None:
        self.connection = connection
        self.name = workspace.root.name
        self.columns = set(
            connection.sql("SELECT table_name, column_name FROM duckdb_columns()").fetchall()
        )
        if not self.columns >= _NEEDED:
            cause = "was not written by this version of bondloom"
            raise InputError(Fault(workspace.warehouse.name, cause, "Run `bondloom build` again."))
        self.build = self.row("FROM builds ORDER BY build_id DESC LIMIT 1")
        # The issuers' names still tell if the demo's warehouse is copied without its notice.
        self.is_synthetic = (workspace.root / "SYNTHETIC.md").is_file() or bool(
            self.row("SELECT bool_and(starts_with(issuer, 'Synthetic')) AS is_so FROM bonds")[
                "is_so"
            ]
        )

    def rows(self, query: str, **parameters: object) -> list[Row]:
        return records(self.connection, query, parameters)

    def row(self, query: str, **parameters: object) -> Row:
        return self.rows(query, **parameters)[0]


@contextmanager
def open_warehouse(workspace: Workspace) -> Iterator[Warehouse]:
    with read_published(workspace) as connection:
        yield Warehouse(connection, workspace)


def grouped(rows: Iterable[Row], key: str) -> defaultdict[Any, list[Row]]:
    """The rows for each value of a column, in the order in which the values first appear."""
    groups: defaultdict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def where(rows: Iterable[Row], **values: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]

"""What the warehouse says about each of its tables."""

from dataclasses import dataclass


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


TABLE_KEYS = PublishedTable(
    "catalogue.table_keys",
    "One row for each column of a table's key, which names each of the table's rows once.",
    ["table_name", "position"],
    [
        PublishedColumn("table_name", "TEXT", "The table."),
        PublishedColumn("position", "INT", "The column's place in the key, counted from 1."),
        PublishedColumn("column_name", "TEXT", "The column."),
    ],
)

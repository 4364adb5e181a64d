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

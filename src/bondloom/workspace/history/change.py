"""A change that a build found, and which can be the cause of a restatement."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Change:
    """`table` is the raw table that changed; `index_id` is set if it affects only one index."""

    first_day: date
    words: str
    table: str | None = None
    index_id: str | None = None

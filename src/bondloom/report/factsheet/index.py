"""Each index with its levels, read for all of them at once."""

import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from bondloom.quant.types import Floats
from bondloom.report.factsheet.history import Calendar
from bondloom.studies.pages.blocks import Cell
from bondloom.studies.pages.paths import index_path
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace.database import Row

# An older warehouse has no last_month_end. There, a rebalance on the last day, which leaves a
# constituent or an exclusion, tells that the month is over.
_CALENDARS = """
    WITH reviews AS (
        SELECT index_id, max(rebalance_date) AS reviewed FROM (
            SELECT index_id, rebalance_date FROM index_constituents
            UNION ALL SELECT index_id, rebalance_date FROM index_exclusions
        ) GROUP BY index_id
    )
    SELECT index_id, list(level_date ORDER BY level_date) AS days,
        max(level_date) = last_day(max(level_date))
            OR coalesce(max(level_date) = max(reviewed) AND count(*) > 1, false) AS ends_month
    FROM indices JOIN index_levels USING (index_id) LEFT JOIN reviews USING (index_id)
    WHERE index_id = parent_id GROUP BY index_id"""

_LEVELS = """
    SELECT index_id,
        list(hedged_level ORDER BY level_date) AS hedged,
        list(unhedged_level ORDER BY level_date) AS unhedged,
        list(local_level ORDER BY level_date) AS local,
        list(coalesce({excess}, 'nan'::DOUBLE) ORDER BY level_date) AS excess,
        list(bond_count ORDER BY level_date) AS bond_count
    FROM index_levels LEFT JOIN index_statistics USING (index_id, level_date) GROUP BY index_id"""

_LATEST = """
    FROM indices
    LEFT JOIN (
        FROM index_statistics SEMI JOIN (
            SELECT index_id, max(level_date) AS level_date FROM index_statistics GROUP BY index_id
        ) USING (index_id, level_date)
    ) USING (index_id)
    ORDER BY parent_id, breakdown_column NULLS FIRST, lower(breakdown_value), index_id"""


@dataclass(frozen=True)
class Index:
    about: Row
    """Its row of indices, with its last day's statistics."""
    calendar: Calendar
    daily: dict[str, Floats]

    @property
    def id(self) -> str:
        return str(self.about["index_id"])

    @property
    def is_top_level(self) -> bool:
        return bool(self.id == self.about["parent_id"])

    @property
    def link(self) -> Cell:
        return Cell(self.about["name"], link=index_path(self.id))

    @property
    def last_day(self) -> date:
        return self.calendar.days[-1]

    @property
    def hedged(self) -> Floats:
        return self.daily["hedged"]

    @cached_property
    def levels(self) -> dict[str, Floats]:
        """The three series by name, the headline first; only one if no currency parts them."""
        series = {name.title(): self.daily[name] for name in ("hedged", "unhedged", "local")}
        if all(np.allclose(one, self.hedged, rtol=1e-12, atol=0) for one in series.values()):
            return {"Total return": self.hedged}
        return series

    @property
    def excess(self) -> Floats | None:
        """NaN on the days that have no excess level; None if no day has."""
        return None if np.isnan(self.daily["excess"]).all() else self.daily["excess"]

    @property
    def headline(self) -> str:
        return next(iter(self.levels))

    @cached_property
    def empty_days(self) -> list[int]:
        """The positions of the days on which it held no bonds."""
        return [int(position) for position in np.flatnonzero(self.daily["bond_count"] == 0)]


def read_indices(warehouse: Warehouse) -> list[Index]:
    """An index whose base date is after the last price has no days."""
    latest = warehouse.rows(_LATEST)
    about = {row["index_id"]: row for row in latest}
    calendars = {
        row["index_id"]: _calendar(row, about[row["index_id"]])
        for row in warehouse.rows(_CALENDARS)
    }
    # An older release's warehouse has no such column.
    excess = "excess_level" if ("index_levels", "excess_level") in warehouse.columns else "NULL"
    columns = warehouse.connection.execute(_LEVELS.format(excess=excess)).fetchnumpy()
    daily = {
        index_id: {name: np.asarray(column[n], dtype=float) for name, column in columns.items()}
        for n, index_id in enumerate(columns.pop("index_id"))
    }
    return [
        Index(
            row,
            calendars.get(row["parent_id"], Calendar([], False)),
            daily.get(row["index_id"], {}),
        )
        for row in latest
    ]


def _calendar(row: Row, about: Row) -> Calendar:
    days = row["days"]
    ends_month = row["ends_month"] or (len(days) > 1 and days[-1] == about.get("last_month_end"))
    return Calendar(days, ends_month, json.loads(about["rulebook"]).get("rebalance") == "quarterly")

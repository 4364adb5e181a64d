"""What the models are asked to do in a build, and what they hand on to be published."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from bondloom.engines.local import Since
from bondloom.engines.spark_session import check_spark
from bondloom.inputs.raw import first_day, price_span
from bondloom.pipeline.parts import parts_in_use
from bondloom.workspace import Workspace, files_under
from bondloom.workspace.database import Connection
from bondloom.workspace.settings import Engine
from bondloom.workspace.tables import PublishedTable

if TYPE_CHECKING:
    from bondloom.pipeline.own_models import OwnModels

# Stands for the first and last day of a workspace with no prices.
NO_DATA_DAY = date(2020, 1, 1)
_SIZES = """
    WITH moves AS (
        SELECT coalesce(issue_date, listed_from) AS day, 1 AS move
        FROM raw.bonds LEFT JOIN raw.undated_bonds USING (bond_id)
        UNION ALL SELECT maturity_date, -1 FROM raw.bonds WHERE maturity_date IS NOT NULL
    )
    SELECT coalesce(max(live), 0),
        (SELECT count(*) FROM raw.rulebooks) + (SELECT count(*) FROM raw.breakdowns)
    FROM (SELECT sum(move) OVER (ORDER BY day) AS live FROM moves)"""


@dataclass(frozen=True)
class Job:
    workspace: Workspace
    engine: Engine
    first_day: date
    last_day: date
    # These two say how many rows a day can have.
    most_live_bonds: int
    index_count: int
    parts: list[str]
    own: "OwnModels | None"

    @property
    def place(self) -> str:
        """Where the models' rows are kept. Spark's catalogue holds whole paths, so cannot move."""
        if self.engine.name == "duckdb":
            return "duckdb"
        return f"spark {self.workspace.root} {self.engine.storage}"


@dataclass(frozen=True)
class Outcome:
    """`copies` are the models whose rows the warehouse still needs, of the `tables` built.

    `first_day` is the first that was computed: `date.min` for all, and `date.max` for none.
    """

    tables: list[PublishedTable]
    copies: dict[str, Since]
    first_day: date


def describe_job(connection: Connection, workspace: Workspace, engine: Engine) -> Job:
    """From the connection's raw tables. Raises if the engine or a user's model is at fault."""
    if engine.name == "spark":
        check_spark(workspace, engine)
    span, parts, own = price_span(connection), parts_in_use(connection), None
    if workspace.models.is_dir() and files_under(workspace.models):
        from bondloom.pipeline.own_models import read_own_models

        own = read_own_models(workspace, parts, connection.table("raw.bond_extras").columns)
    sizes = connection.sql(_SIZES).fetchall()[0]
    days = (first_day(connection) or NO_DATA_DAY, span[1] if span else NO_DATA_DAY)
    return Job(workspace, engine, *days, sizes[0], sizes[1], parts, own)

"""What the models are asked to do in a build, and what they hand on to be published."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from bondloom.database import Connection
from bondloom.engines.spark_session import check_spark
from bondloom.inputs.raw import first_day, price_span
from bondloom.inputs.settings import Engine
from bondloom.pipeline.catalogue import PublishedTable
from bondloom.pipeline.parts import parts_in_use
from bondloom.workspace import Workspace, files_under

if TYPE_CHECKING:
    from bondloom.pipeline.own_models import OwnModels


@dataclass(frozen=True)
class Job:
    workspace: Workspace
    engine: Engine
    first_day: date | None
    last_day: date | None
    parts: list[str]
    own: "OwnModels | None"

    @property
    def place(self) -> str:
        """Where the models' rows are kept. Spark's catalogue holds whole paths, so cannot move."""
        if self.engine.name == "duckdb":
            return "duckdb"
        return f"spark {self.workspace.root} {self.engine.storage}"

    @property
    def models_id(self) -> str:
        return " ".join([*self.parts, self.own.digest if self.own else ""])


@dataclass(frozen=True)
class Outcome:
    """`first_day` is the first that was computed: None for all, and `date.max` for none."""

    tables: list[PublishedTable]
    stale: dict[str, date]
    first_day: date | None


def describe_job(connection: Connection, workspace: Workspace, engine: Engine) -> Job:
    """From the connection's raw tables. Raises if the engine or a user's model is at fault."""
    if engine.name == "spark":
        check_spark(workspace, engine)
    span, parts, own = price_span(connection), parts_in_use(connection), None
    if workspace.models.is_dir() and files_under(workspace.models):
        from bondloom.pipeline.own_models import read_own_models

        own = read_own_models(workspace, parts, connection.table("raw.bond_extras").columns)
    return Job(workspace, engine, first_day(connection), span[1] if span else None, parts, own)

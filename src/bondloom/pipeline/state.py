"""What the working database records about itself, so that any build can finish another's work."""

import json
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta

from pydantic import TypeAdapter

from bondloom.workspace.database import Connection
from bondloom.workspace.history.change import Change


@dataclass
class WorkState:
    # The code and the engine that made the database. With any others, a build starts afresh.
    maker: str
    # The version of each model that the database has, or is being given.
    models: dict[str, str] = field(default_factory=dict)
    # What has changed since the last build that published, and each table's first day in doubt.
    changes: list[Change] = field(default_factory=list)
    stale: dict[str, date] = field(default_factory=dict)
    # The stamp of the warehouse that differs from the models only where they are stale.
    warehouse: list[int] | None = None
    # The files that raw.prices came from, and the --as-of date at which it was cut.
    price_files: dict[str, str] = field(default_factory=dict)
    as_of: date | None = None
    # The day after the last that was published, and whether no model has been run since.
    first_new_day: date = date.min
    is_settled: bool = False

    def begin(self, versions: dict[str, str]) -> None:
        """Records that those models are about to run. A new one has every day to do."""
        self.add([], {name: date.min for name, _ in versions.items() - self.models.items()})
        self.models, self.is_settled = versions, False

    def settled(self, warehouse: list[int], last_day: date) -> "WorkState":
        """The state once that warehouse is in place, when nothing is stale."""
        return replace(
            self,
            changes=[],
            stale={},
            warehouse=warehouse,
            first_new_day=last_day + timedelta(1),
            is_settled=True,
        )

    def add(self, changes: list[Change], stale: dict[str, date]) -> None:
        self.changes = list(dict.fromkeys([*self.changes, *changes]))
        for name, day in stale.items():
            self.stale[name] = min(day, self.stale.get(name, day))

    @classmethod
    def load(cls, connection: Connection, catalog: str) -> "WorkState":
        text = connection.sql(f"FROM {catalog}.main.work_state").fetchall()[0][0]
        # Of what another version recorded, the changes are still of use.
        data = json.loads(text)
        if not isinstance(data["models"], dict):
            data["models"] = {}
        return TypeAdapter(cls).validate_python(data)

    def save(self, connection: Connection, catalog: str) -> None:
        text = json.dumps(asdict(self), default=str)
        statement = f"CREATE OR REPLACE TABLE {catalog}.main.work_state AS SELECT ? AS state"
        connection.execute(statement, [text])

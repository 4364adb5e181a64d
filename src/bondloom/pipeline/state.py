"""What the working database records about itself, so that any build can finish another's work."""

import json
from dataclasses import asdict, dataclass, field
from datetime import date

from bondloom.database import Connection
from bondloom.pipeline.changes import Change


@dataclass
class WorkState:
    # The code and the engine that made the database. With any others, a build starts afresh.
    maker: str
    # The models that SQLMesh has in production; None while a plan is under way.
    models: str | None = None
    # What has changed since the last build that published, and each table's first day in doubt.
    changes: list[Change] = field(default_factory=list)
    stale: dict[str, date] = field(default_factory=dict)
    # The stamp of the warehouse that differs from the models only where they are stale.
    warehouse: list[int] | None = None

    def add(self, changes: list[Change], stale: dict[str, date]) -> None:
        self.changes = list(dict.fromkeys([*self.changes, *changes]))
        for name, day in stale.items():
            self.stale[name] = min(day, self.stale.get(name, day))

    @classmethod
    def load(cls, connection: Connection, catalog: str) -> "WorkState":
        data = json.loads(connection.sql(f"FROM {catalog}.main.work_state").fetchall()[0][0])
        changes = [
            Change(**change | {"first_day": date.fromisoformat(change["first_day"])})
            for change in data["changes"]
        ]
        stale = {name: date.fromisoformat(day) for name, day in data["stale"].items()}
        return cls(**data | {"changes": changes, "stale": stale})

    def save(self, connection: Connection, catalog: str) -> None:
        text = json.dumps(asdict(self), default=str)
        statement = f"CREATE OR REPLACE TABLE {catalog}.main.work_state AS SELECT ? AS state"
        connection.execute(statement, [text])

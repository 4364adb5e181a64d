"""Values each trial as a bond of its own, with the project's models, in a database in memory."""

from datetime import date

from bondloom.engines.local import DuckDBEngine
from bondloom.inputs.raw import price_span, store_needs, store_spans
from bondloom.pipeline.parts import parts_in_use
from bondloom.pipeline.plan import Step, on_days
from bondloom.pipeline.plan_cache import plan_for
from bondloom.pipeline.runner import offered
from bondloom.workspace.database import Connection
from bondloom.workspace.settings import Engine

# The inputs that a valuation reads: those with a bond_id, and the others.
OF_BONDS = ("coupon_dates", "coupon_steps", "sinking_fund", "events", "calls")
COPIED = ("rates", "inflation", "holidays")
ANALYTICS = "bonds.bond_analytics"


class Valuation:
    """Works out the cash flows of the connection's raw.bonds, for the days of its raw.prices."""

    def __init__(self, connection: Connection) -> None:
        store_spans(connection, None)
        store_needs(connection)
        self._days = price_span(connection) or (date.max, date.max)
        self._engine = DuckDBEngine(connection, Engine())
        connection.execute("CREATE SCHEMA staging; CREATE SCHEMA bonds")
        *before, self._analytics = _steps(parts_in_use(connection))
        for step in before:
            self._run(step)

    def value(self) -> None:
        """Makes ANALYTICS from what raw.prices has now, which is any of those that it had."""
        self._run(self._analytics)

    def _run(self, step: Step) -> None:
        engine, query = self._engine, on_days(step.query, *self._days)
        if step.kind == "VIEW":
            engine.define(step.name, query)
        elif step.kind != "EMBEDDED":
            for statement in step.before:
                engine.execute(statement)
            if step.feed:
                engine.offer_valued(on_days(step.feed, *self._days), self._days[0])
            if step.calculation:
                query = offered(engine, step.calculation, step.calculation.rows(engine.frame))
            engine.replace(step.name, query)
            for statement in step.after:
                engine.execute(statement)


def _steps(parts: list[str]) -> list[Step]:
    """Those that lead to ANALYTICS, in order."""
    steps, needed = plan_for("duckdb").steps_for(parts), {ANALYTICS}
    for step in reversed(steps):
        if step.name in needed:
            needed.update(step.sources)
    return [step for step in steps if step.name in needed]

"""Runs the steps of a plan that are stale, and their audits."""

import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from bondloom.engines.local import FRAME, DuckDBEngine
from bondloom.inputs.schema import EARLIEST_DATE, LATEST_DATE
from bondloom.pipeline.background import Background
from bondloom.pipeline.batches import batches_of, is_short, room_for
from bondloom.pipeline.calculation import Calculation
from bondloom.pipeline.job import Job
from bondloom.pipeline.plan import Step, on_days
from bondloom.pipeline.turns import in_turn
from bondloom.workspace.words import Progress, counted


class ModelError(Exception):
    def __init__(self, model: str, cause: str) -> None:
        self.model, self.cause = model, cause
        super().__init__(f"{model}: {cause}")


@contextmanager
def blaming(model: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # Spark adds the whole query, and Java's stack.
        cause = re.split(r"\n(?:== SQL|JVM stack|\tat )", str(error))[0]
        raise ModelError(model, cause.strip()) from error


def require_none(failed_rows: Iterable[tuple[str, int]]) -> None:
    """Raises if any of those audits found a row."""
    if failed := [f"{name} ({counted(count, 'row')})" for name, count in failed_rows if count]:
        raise ValueError(f"Audits failed: {', '.join(failed)}")


def offered(engine: DuckDBEngine, calculation: Calculation, found: pd.DataFrame) -> str:
    """A query for the rows that it found."""
    rows = engine.connection.from_df(found)
    casts = ", ".join(f'"{name}"::{of} AS "{name}"' for name, of in calculation.columns.items())
    engine.offer_rows(rows.project(casts).to_arrow_table())
    return f"SELECT * FROM {FRAME}"


@dataclass
class Runner:
    """`stale` gives tables and models the first day on which they are in doubt.

    With `can_compare`, every table is as the last build left it, so a model that gives the same
    rows again makes nothing else stale. `missing` tables must be made again, but have not changed.
    """

    engine: DuckDBEngine
    job: Job
    stale: Mapping[str, date]
    first_new_day: date
    can_compare: bool
    missing: set[str]
    progress: Progress
    # The models whose rows may have changed, each with the first day of that.
    changed: dict[str, date] = field(default_factory=dict)
    _started: dict[str, Future[pd.DataFrame]] = field(default_factory=dict)

    def run(self, steps: list[Step], background: Background) -> None:
        """Python models' functions run in the background, beside the SQL of other models."""

        def start(step: Step) -> Future[pd.DataFrame] | None:
            if step.calculation and (self._day_in_doubt(step) or step.name in self.missing):
                with blaming(step.name):
                    frames = {name: self.engine.frame(name) for name in step.calculation.sources}
                rows = background.submit(step.calculation.rows, frames.__getitem__)
                self._started[step.name] = rows
            return self._started.get(step.name)

        read = {source for step in steps for source in step.sources}
        for number, step in enumerate(in_turn(steps, start), start=1):
            day = self._day_in_doubt(step)
            if not (day or step.name in self.missing):
                continue
            if step.kind != "EMBEDDED":
                self.progress(f"Building models: {step.name} ({number}/{len(steps)})")
            with blaming(step.name):
                changed = self._renew(step, day, is_read=step.name in read)
            if changed:
                self.changed[step.name] = changed

    def first_stale_day(self, name: str, sources: list[str], is_daily: bool) -> date | None:
        days = [self.stale.get(name)]
        days += (
            self.stale.get(s) if s.startswith("raw.") else self.changed.get(s) for s in sources
        )
        return min(filter(None, [*days, self._new_day if is_daily else None]), default=None)

    @property
    def _new_day(self) -> date | None:
        return self.first_new_day if self.first_new_day <= self.job.last_day else None

    def _day_in_doubt(self, step: Step) -> date | None:
        day = self.first_stale_day(step.name, step.sources, step.dated_by is not None)
        # A study's later data can move its earlier weights, and so every day of this model.
        if day and "whole" in step.tags:
            return date.min
        return None if day and step.dated_by and day > self.job.last_day else day

    def _renew(self, step: Step, day: date | None, is_read: bool) -> date | None:
        """Runs it, and gives the first day on which its rows may now differ."""
        if not day or step.name in self.missing or self.stale.get(step.name) == date.min:
            self._run(step, date.min, is_new=True)
            return date.min if day and "revises" in step.tags else day
        if "revises" in step.tags:
            return self._revise(step, day)
        is_stored = step.kind not in ("VIEW", "EMBEDDED")
        has_old_rows = not step.dated_by or day < self.first_new_day
        if not (self.can_compare and is_read and is_stored and has_old_rows):
            self._run(step, day)
            return day
        old_days = f"{step.dated_by} BETWEEN DATE '{day}' AND DATE '{self.first_new_day}' - 1"
        old_rows = old_days if step.dated_by else "true"
        before = self.engine.digest(step.name, old_rows)
        self._run(step, day)
        if before != self.engine.digest(step.name, old_rows):
            return day
        return self._new_day if step.dated_by else None

    def _revise(self, step: Step, day: date) -> date | None:
        """A new day can change this small model's rows of any day. Its key starts with the day."""
        before = self.engine.frame(step.name)
        self._run(step, day)
        if not self.can_compare:
            return date.min
        both = pd.concat([before, self.engine.frame(step.name)])
        days = both.drop_duplicates(keep=False)[step.key[0]]
        return days.min().date() if len(days) else None

    def _run(self, step: Step, day: date, is_new: bool = False) -> None:
        if step.kind in ("VIEW", "EMBEDDED"):
            if is_new and step.kind == "VIEW":
                self.engine.define(step.name, step.query)
            self._audit(step, EARLIEST_DATE, LATEST_DATE)
            return
        for statement in step.before:
            self.engine.execute(statement)
        if step.dated_by:
            with self.engine.in_batches(room_for(self.job)):
                self._run_days(step, step.dated_by, day)
        else:
            query = step.query
            if step.calculation:
                rows = self._started.pop(step.name).result()
                query = offered(self.engine, step.calculation, rows)
            self.engine.replace(step.name, self._in_order(step, query))
            self._audit(step, EARLIEST_DATE, LATEST_DATE)
        for statement in step.after:
            self.engine.execute(statement)

    def _run_days(self, step: Step, dated_by: str, day: date) -> None:
        is_whole, batches = day <= self.job.first_day, list(batches_of(step, self.job, day))
        if not is_whole:
            self.engine.delete(step.name, dated_by, day)
        for first, last in batches:
            query, days = on_days(step.query, first, last), f"DATE '{first}' AND DATE '{last}'"
            if step.feed:
                # A feed keeps to its days. To filter its rows again, Arrow would copy them all.
                self.engine.offer_valued(on_days(step.feed, first, last), first)
            else:
                query = f"SELECT * FROM ({query}) AS computed WHERE {dated_by} BETWEEN {days}"
            # Sorting a long history would double the time to write it.
            query = self._in_order(step, query) if is_short(self.job, day) else query
            write = self.engine.replace if first == self.job.first_day else self.engine.append
            write(step.name, query, dated_by)
            self._audit(step, first, last)

    def _in_order(self, step: Step, query: str) -> str:
        if "published" not in step.tags or not self.engine.writes_warehouse:
            return query
        order = ", ".join(f'"{name}"' for name in filter(None, [step.dated_by, *step.key]))
        return f"SELECT * FROM ({query}) ORDER BY {order}"

    def _audit(self, step: Step, first: date, last: date) -> None:
        counts = ((name, self.engine.count(on_days(sql, first, last))) for name, sql in step.audits)
        require_none(counts)

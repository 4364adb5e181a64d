"""Keeps the plan, which takes seconds to render and depends only on the code and the engine."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bondloom.pipeline.plan import Plan
from bondloom.workspace.resources import code_hash
from bondloom.workspace.sealed_files import read_sealed, write_sealed

_FORM = TypeAdapter(Plan)
_WORKER = """import gc, os, sys
gc.disable()
from bondloom.pipeline.plan_cache import render
sys.stdout.buffer.write(render(sys.argv[1]))
sys.stdout.flush()
os._exit(0)"""
_MOST_KEPT = 8
_IN_HAND: dict[str, Plan] = {}
_AHEAD: dict[str, subprocess.Popen[bytes] | None] = {}


class PlanCache:
    """A workspace has a copy, and so has the user's cache folder, for their next new workspace.

    If neither has, another process starts rendering it at once.
    """

    def __init__(self, own_copy: Path | None, dialect: str) -> None:
        self._dialect, paths = dialect, [own_copy] if own_copy else []
        with suppress(RuntimeError):
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "bondloom")
            paths.append(folder / f"plan-{code_hash()}-{dialect}.json")
        self._plan, self._worker = None, None
        self._lacking: list[Path] = []
        for path in paths:
            self._plan = self._parse(read_sealed(path))
            if self._plan:
                return
            self._lacking.append(path)
        command = [sys.executable, "-P", "-c", _WORKER, dialect]
        self._worker = _AHEAD.pop(dialect, None) or subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )

    @classmethod
    @contextmanager
    def ahead(cls, dialect: str) -> Iterator[None]:
        """Starts any rendering now, for the next build within it to take over."""
        with closing(cls(None, dialect)) as plans:
            _AHEAD[dialect] = plans._worker
            try:
                yield
            finally:
                _AHEAD.pop(dialect, None)

    def get(self) -> Plan:
        plan = self._parse(self._worker.communicate()[0]) if self._worker else self._plan
        # If that process failed, this one says why.
        plan = plan or _FORM.validate_json(render(self._dialect))
        for path in self._lacking:
            _write(path, _FORM.dump_json(plan))
        _IN_HAND[self._dialect] = plan
        return plan

    def close(self) -> None:
        if self._worker:
            with self._worker:
                self._worker.kill()

    def _parse(self, text: bytes) -> Plan | None:
        try:
            plan = _FORM.validate_json(text)
        except ValidationError:
            return None
        return plan if (plan.code, plan.dialect) == (code_hash(), self._dialect) else None


def plan_for(dialect: str) -> Plan:
    """The plan that this build runs, or on another engine, one from the user's cache."""
    if dialect not in _IN_HAND:
        with closing(PlanCache(None, dialect)) as plans:
            plans.get()
    return _IN_HAND[dialect]


def render(dialect: str) -> bytes:
    from bondloom.pipeline.catalogue import published_tables
    from bondloom.pipeline.rendering import render_steps

    plan = Plan(code_hash(), dialect, render_steps(dialect), published_tables())
    return _FORM.dump_json(plan)


def _write(path: Path, text: bytes) -> None:
    """Where it cannot be written, it is rendered again next time."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_sealed(path, text)
        by_age = sorted(path.parent.glob("plan-*.json"), key=lambda each: -each.stat().st_mtime)
        for old in by_age[_MOST_KEPT:]:
            old.unlink()

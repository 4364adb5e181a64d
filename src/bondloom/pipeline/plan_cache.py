"""Keeps the plan, which takes seconds to render and depends only on the code and the engine."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from bondloom.pipeline.plan import Plan
from bondloom.resources import code_hash

_FORM = TypeAdapter(Plan)
_WORKER = """import gc, os, sys
gc.disable()
from bondloom.pipeline.plan_cache import render
sys.stdout.buffer.write(render(sys.argv[1]))
sys.stdout.flush()
os._exit(0)"""
_MOST_KEPT = 8


class PlanCache:
    """A workspace has a copy, and so has the user's cache folder, for their next new workspace.

    If neither has, another process starts rendering it at once.
    """

    def __init__(self, own_copy: Path, dialect: str) -> None:
        self._dialect, self._made_for = dialect, f"{code_hash()} {dialect}"
        self._paths = [own_copy]
        with suppress(RuntimeError):
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "bondloom")
            self._paths.append(folder / f"plan-{code_hash()}-{dialect}.json")
        self._found = [self._read(own_copy)]
        if not self._found[0]:
            self._found += map(self._read, self._paths[1:])
        self._worker = None
        if not any(self._found):
            command = [sys.executable, "-P", "-c", _WORKER, dialect]
            self._worker = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )

    def get(self) -> Plan:
        plan = next(filter(None, self._found), None)
        if not plan:
            text = self._worker.communicate()[0] if self._worker else b""
            # If that process failed, this one says why.
            plan = self._parse(text) or _FORM.validate_json(render(self._dialect))
        for path, found in zip(self._paths, self._found, strict=False):
            if not found:
                _write(path, _FORM.dump_json(plan))
        return plan

    def close(self) -> None:
        if self._worker:
            with self._worker:
                self._worker.kill()

    def _read(self, path: Path) -> Plan | None:
        try:
            return self._parse(path.read_bytes())
        except OSError:
            return None

    def _parse(self, text: bytes) -> Plan | None:
        try:
            plan = _FORM.validate_json(text)
        except ValidationError:
            return None
        return plan if plan.made_for == self._made_for else None


def render(dialect: str) -> bytes:
    from bondloom.pipeline.catalogue import published_tables
    from bondloom.pipeline.rendering import render_steps

    plan = Plan(f"{code_hash()} {dialect}", render_steps(dialect), published_tables())
    return _FORM.dump_json(plan)


def _write(path: Path, text: bytes) -> None:
    """Where it cannot be written, it is rendered again next time."""
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text)
        by_age = sorted(path.parent.glob("plan-*.json"), key=lambda each: -each.stat().st_mtime)
        for old in by_age[_MOST_KEPT:]:
            old.unlink()

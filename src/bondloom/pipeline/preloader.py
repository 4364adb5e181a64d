"""Loads the slow libraries that a build will need, while it reads the inputs."""

from concurrent.futures import Future
from contextlib import ExitStack
from importlib import import_module
from typing import Any

from bondloom.pipeline.background import Background
from bondloom.workspace.manifest import Manifest
from bondloom.workspace.settings import Engine


def prepare_build(until: ExitStack) -> None:
    """Its plan and libraries, for a caller that has time to spare before a build on DuckDB."""
    from bondloom.pipeline.plan_cache import PlanCache

    until.enter_context(PlanCache.ahead("duckdb"))
    import_module("bondloom.pipeline.steps")
    _load_kernel()


def preload(background: Background, manifest: Manifest, engine: Engine) -> list[Future[Any]]:
    """Gives what must end before a user's models are read, as that imports more.

    Whatever fails here fails again, and is reported, where it is needed.
    """
    tasks: list[Future[Any]] = []
    has_own_models = any(label.startswith("models/") for label in manifest.hashes)
    if has_own_models:
        tasks.append(background.submit(import_module, "bondloom.pipeline.project"))
    if engine.name == "duckdb":
        tasks.append(background.submit(_load_kernel))
    return tasks if has_own_models else []


def _load_kernel() -> None:
    import_module("bondloom.engines.valuing").warm_up()

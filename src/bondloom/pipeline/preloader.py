"""Loads the slow libraries that a build will need, while it reads the inputs."""

from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

from bondloom.workspace.manifest import Manifest
from bondloom.workspace.settings import Engine


def load_libraries() -> None:
    """All that a build needs, for a caller that has time to spare before one."""
    import_module("bondloom.pipeline.steps")
    _load_kernel()


def _load_kernel() -> None:
    import_module("bondloom.engines.valuing").warm_up()


class Preloader:
    """Whatever fails here fails again, and is reported, where it is needed."""

    def __init__(self, manifest: Manifest, engine: Engine) -> None:
        self._pool = ThreadPoolExecutor(1)
        self._needs_sqlmesh = any(label.startswith("models/") for label in manifest.hashes)
        if self._needs_sqlmesh:
            self._pool.submit(import_module, "bondloom.pipeline.project")
        if engine.name == "duckdb":
            self._pool.submit(_load_kernel)

    def make_way(self) -> None:
        """Waits, if other libraries are to follow: two threads that import one can deadlock."""
        if self._needs_sqlmesh:
            self._pool.shutdown()

    def fill_wait(self, parts: list[str]) -> None:
        """Loads what most studies need, in a caller that would otherwise be idle."""
        if any(part.startswith("studies") for part in parts):
            self._pool.shutdown()
            for name in ("scipy.stats", "statsmodels.regression.linear_model"):
                import_module(name)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

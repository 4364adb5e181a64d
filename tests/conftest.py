import gc
import os
from pathlib import Path

import pytest
from filelock import FileLock

import bondloom.inputs.expectations.validation  # noqa: F401  (once loaded, it needs no process of its own)
from bondloom.demo import write_demo

gc.set_threshold(200_000, 50, 100)
pytest.register_assert_rewrite("support")

from support.workspaces import QUICK_TEST, built, copy_case  # noqa: E402

# These take longest. Starting with them, in this order, lets parallel workers finish together.
LONG_FILES = [
    *("test_spark", "test_install", "test_sqlmesh_project", "test_bad_nights"),
    *("test_doing_less", "test_history", "test_term_corrections", "test_nightly_sequences"),
    *("test_tutorial", "test_cli", "test_interruptions", "test_outside_study", "test_bond_maths"),
    *("test_rebuilds", "test_own_models", "test_index_properties", "test_factors", "test_green"),
]


@pytest.fixture(scope="session")
def built_once(tmp_path_factory, worker_id):
    """Builds a named workspace once for all workers. Tests copy what they want to change."""
    base = tmp_path_factory.getbasetemp()
    shared_folder = base if worker_id == "master" else base.parent

    def get(name, fill):
        root = shared_folder / f"built_{name}"
        with FileLock(root.with_suffix(".lock")):
            if not root.exists():
                fill(root)
            return root if (root / "warehouse.duckdb").exists() else built(root)

    return get


@pytest.fixture(scope="session")
def demo_workspace(built_once):
    ready = os.environ.get("BONDLOOM_BUILT_DEMO")
    return Path(ready) if ready else built_once("demo", write_demo)


@pytest.fixture(scope="session")
def mixed_workspace(built_once):
    return built_once("mixed", lambda root: copy_case("mixed", root))


def pytest_configure(config):
    """The quick tests' workers each keep to their own cores, as a small build wastes threads."""
    worker = getattr(config, "workerinput", None)
    if worker and config.option.markexpr == "not slow" and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        own = cores[int(worker["workerid"].removeprefix("gw")) :: worker["workercount"]]
        os.sched_setaffinity(0, own or cores)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    QUICK_TEST[:] = [] if item.get_closest_marker("slow") else [item]


def pytest_collection_modifyitems(items):
    turns = {name: turn for turn, name in enumerate(LONG_FILES)}
    items.sort(key=lambda item: turns.get(item.path.stem, len(turns)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr}"
    return report

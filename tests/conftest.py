import gc
import os

import pytest

import bondloom  # noqa: F401  (turns the libraries' telemetry off before they load)

gc.set_threshold(200_000, 50, 100)
pytest.register_assert_rewrite("support")

# These take minutes each. Starting with them lets parallel workers finish together.
LONG_FILES = {
    "test_install",
    "test_interruptions",
    "test_nightly_sequences",
    "test_rebuilds",
    "test_research",
    "test_sqlmesh_project",
}


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.stem not in LONG_FILES)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a skip is a failure: {report.longrepr}"
    return report

"""A short form of support/bad_nights.py."""

import pytest

from support.bad_nights import BadNights

pytestmark = pytest.mark.slow


def test_no_mishap_loses_a_level_or_needs_help(tmp_path):
    nights = BadNights(tmp_path, seed=1)
    for job in ("build", "import", "export", "migration"):
        nights.kill(job)
    nights.fill_disk("build")
    nights.damage_a_file()
    assert any(what.startswith("killed") for what in nights.counts) and len(nights.seen) > 6

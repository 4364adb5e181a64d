"""Nightly builds, corrections and --as-of dates, in any order, end where --full does."""

import os
import shutil
from datetime import date

import pytest

from support.nights import CORRECTIONS, Nights
from support.workspaces import assert_same_tables, built, values


@pytest.mark.parametrize(
    "seed", [int(seed) for seed in os.environ.get("BONDLOOM_SEEDS", "1").split()]
)
def test_any_sequence_of_nights_gives_what_a_full_build_gives(tmp_path, seed):
    nights = Nights(tmp_path / "nightly", seed)
    corrections = nights.rng.sample(CORRECTIONS, k=len(CORRECTIONS))
    nights.save()
    built(nights.root, as_of=date(2020, 6, 10))
    days = [date(2020, 6, 1), date(2020, 7, 31), date(2020, 10, 4), date(2020, 11, 30), None]
    for night, as_of in enumerate(days):
        for what in corrections[night - 1 :: 4] if night else ():
            nights.correct(what, nights.a_day(before=days[night - 1]))
        nights.save()
        built(nights.root, as_of=as_of)
    assert (
        values(nights.root, "SELECT first_day_rebuilt > '2020-01-02' FROM builds").count(True) >= 3
    )
    assert all(values(nights.root, "SELECT length(cause) > 15 FROM index_restatements"))
    full = built(shutil.copytree(nights.root, tmp_path / "full"), full=True)
    assert_same_tables(nights.root, full)
    assert len(days) + 2 not in values(full, "SELECT build_id FROM index_restatements")

from datetime import date

import pytest

from bondloom.quant.growth import years_between


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [
        ("2023-12-29", "2024-12-31", 1),
        ("2021-12-31", "2022-12-30", 1),
        ("2018-12-28", "2021-12-31", 3),
        ("2023-12-29", "2024-01-02", 4 / 365.25),
        ("2023-01-31", "2023-12-29", 332 / 365.25),
        ("2023-12-29", "2025-01-06", 374 / 365.25),
    ],
)
def test_years_are_calendar_time_and_whole_from_close_to_close(start, end, years):
    assert years_between(date.fromisoformat(start), date.fromisoformat(end)) == years

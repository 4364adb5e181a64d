"""A change in each input is traced to a day no later than the first that it can affect."""

from datetime import date

import pytest

from bondloom.pipeline.changes import (
    LAST_REVIEW,
    can_carry_on,
    differing_days,
    find_changes,
    find_stale,
)
from bondloom.studies.raw import RAW_TABLES, raw_definitions
from bondloom.workspace.database import connect

BEFORE = """
    INSERT INTO raw.bonds (bond_id, issue_date) VALUES ('OLD', '2010-01-01'), ('NEW', '2024-05-01');
    UPDATE raw.bonds SET calendar = 'SHUT';
    UPDATE raw.bonds SET inflation_index = 'CPI', inflation_lag_months = 3, ex_dividend_days = 1
        WHERE bond_id = 'OLD';
    INSERT INTO raw.holidays SELECT 'SHUT', DATE '2024-05-01' + range::INT FROM range(10);
    INSERT INTO raw.bond_attributes VALUES ('NEW', 'desk', 'a');
    INSERT INTO raw.prices (price_date, bond_id, price)
        VALUES ('2024-01-02', 'OLD', 99), ('2024-04-02', 'OLD', 99), ('2024-06-03', 'OLD', 99),
            ('2024-04-29', 'NEW', 99);
    INSERT INTO raw.rulebooks (index_id, base_date, calendar, definition)
        VALUES ('i', '2024-01-31', 'weekdays', '{}');
"""
SPANS = """
    CREATE OR REPLACE TABLE raw.price_spans AS
        SELECT bond_id, min(price_date) AS first_day, max(price_date) AS last_day
        FROM raw.prices GROUP BY ALL
"""
FIRST_DAY, DAY, LAST_DAY = date(2024, 1, 2), date(2024, 4, 2), date(2024, 6, 3)
EVERYTHING, NOTHING = FIRST_DAY, date.max
DATED = {
    "fx_rates": "rate",
    "rates": "rate",
    "curves": "curve",
    "ratings": "rating",
    "amounts": "effective",
}
CHANGES = {
    **{f"INSERT INTO raw.{t} ({d}_date) VALUES ('{DAY}')": DAY for t, d in DATED.items()},
    f"UPDATE raw.prices SET price = 98 WHERE price_date = '{DAY}'": DAY,
    f"DELETE FROM raw.prices WHERE price_date = '{DAY}'": DAY,
    "INSERT INTO raw.prices (price_date) VALUES ('2024-06-10')": date(2024, 6, 4),
    "INSERT INTO raw.prices (price_date) VALUES ('2023-06-10')": EVERYTHING,
    f"DELETE FROM raw.prices WHERE price_date = '{LAST_DAY}'": EVERYTHING,
    "INSERT INTO raw.events (event_date) VALUES ('2024-04-16')": DAY,
    f"INSERT INTO raw.events (event_date, event_type) VALUES ('{DAY}', 'default')": DAY,
    "INSERT INTO raw.bonds (bond_id, issue_date) VALUES ('NEXT', '2024-06-04')": NOTHING,
    "INSERT INTO raw.events (event_date) VALUES ('2025-06-01')": NOTHING,
    "UPDATE raw.bonds SET coupon_pct = 1 WHERE bond_id = 'NEW'": date(2024, 4, 29),
    "UPDATE raw.bonds SET issue_date = '2024-06-01' WHERE bond_id = 'OLD'": EVERYTHING,
    "DELETE FROM raw.bonds WHERE bond_id = 'NEW'": date(2024, 4, 29),
    "INSERT INTO raw.calls (bond_id, call_date) VALUES ('NEW', '2030-01-01')": date(2024, 4, 29),
    f"INSERT INTO raw.calls (bond_id, call_date) VALUES ('UNPRICED', '{DAY}')": DAY,
    "INSERT INTO raw.rates (rate_date) VALUES ('2024-03-31')": date(2024, 3, 29),
    "INSERT INTO raw.events (bond_id, event_date) VALUES ('OLD', '2024-05-16')": date(2024, 4, 12),
    "INSERT INTO raw.coupon_steps (bond_id, from_date) VALUES ('OLD', '2030-01-01')": EVERYTHING,
    "INSERT INTO raw.sinking_fund (bond_id) VALUES ('NEW')": date(2024, 4, 29),
    "INSERT INTO raw.coupon_dates (bond_id) VALUES ('NEW')": date(2024, 4, 29),
    f"INSERT INTO raw.events (event_date, announced_date) VALUES ('2030-01-01', '{DAY}')": DAY,
    "INSERT INTO raw.inflation VALUES ('CPI', '2024-02-20', 1)": date(2024, 3, 16),
    "INSERT INTO raw.inflation VALUES ('CPI', '2009-10-01', 1)": EVERYTHING,
    "INSERT INTO raw.inflation VALUES ('CPI', '2009-09-01', 1)": NOTHING,
    "INSERT INTO raw.inflation VALUES ('UNUSED', '2024-02-20', 1)": NOTHING,
    "INSERT INTO raw.holidays VALUES ('GB', '2030-01-02')": EVERYTHING,
    "UPDATE raw.bond_attributes SET value = 'b'": date(2024, 5, 1),
    "UPDATE raw.rulebooks SET definition = 'other'": date(2024, 1, 31),
    "DELETE FROM raw.rulebooks": date(2024, 1, 31),
    f"INSERT INTO raw.bases (first_day) VALUES ('{DAY}')": DAY,
    "INSERT INTO raw.thresholds (price_jump_pct) VALUES (5)": EVERYTHING,
    "INSERT INTO raw.calendars VALUES ('weekdays', 2020, 2030)": NOTHING,
    "UPDATE raw.rulebooks SET name = 'renamed'": NOTHING,
    f"INSERT INTO raw.benchmarks (level_date) VALUES ('{DAY}')": EVERYTHING,
}


def stale_after(statement):
    """None if the build must start afresh."""
    with connect() as connection:
        connection.execute(";".join([*raw_definitions(), BEFORE, SPANS, "CREATE SCHEMA old"]))
        for name in RAW_TABLES:
            connection.execute(f"CREATE TABLE old.{name} AS FROM raw.{name}")
        connection.execute(statement)
        connection.execute(SPANS)
        differing = differing_days(connection, "old")
        changes = find_changes(connection, "old", differing)
        stale = find_stale(connection, "old", differing, changes)
        return stale if can_carry_on(connection, "old") else None


@pytest.mark.parametrize("statement", CHANGES)
def test_the_first_stale_day(statement):
    stale = stale_after(statement) or {"all": EVERYTHING}
    first = min(day for name, day in stale.items() if name != LAST_REVIEW)
    assert max(first, FIRST_DAY) == CHANGES[statement]


def test_only_the_tables_that_differ_are_stale():
    assert stale_after("SELECT 1") == {}
    assert stale_after("UPDATE raw.rulebooks SET definition = 'other'").keys() == {"raw.rulebooks"}
    assert stale_after("ALTER TABLE raw.bond_extras ADD desk TEXT").keys() == {"raw.bond_extras"}


def test_two_bonds_that_swap_prices_are_a_change():
    setup = (
        "INSERT INTO {}.prices (price_date, bond_id, price) VALUES ('{}', 'A', {}), ('{}', 'B', {})"
    )
    swapped = f"{setup.format('old', DAY, 1, DAY, 2)}; {setup.format('raw', DAY, 2, DAY, 1)}"
    assert stale_after(swapped) == {"raw.prices": DAY, "raw.price_spans": DAY}


def test_a_new_day_reopens_the_last_business_day_before_a_weekend_price():
    weekend = "INSERT INTO {}.prices (price_date) VALUES ('2024-06-08');"
    later = "INSERT INTO raw.prices (price_date) VALUES ('2024-06-10')"
    stale = stale_after(weekend.format("old") + weekend.format("raw") + later)
    assert (stale["raw.prices"], stale[LAST_REVIEW]) == (date(2024, 6, 9), date(2024, 6, 7))

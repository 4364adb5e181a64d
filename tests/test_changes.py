"""A change in each input is traced to a day no later than the first that it can affect."""

from datetime import date

import pytest

from bondloom.database import connect
from bondloom.inputs.raw import raw_definitions, raw_table_names
from bondloom.pipeline.changes import find_changes, first_day_to_build

BEFORE = """
    INSERT INTO raw.bonds (bond_id, issue_date) VALUES ('OLD', '2010-01-01'), ('NEW', '2024-05-01');
    INSERT INTO raw.bond_attributes VALUES ('NEW', 'desk', 'a');
    INSERT INTO raw.prices (price_date, bond_id, price)
        VALUES ('2024-01-02', 'OLD', 99), ('2024-04-02', 'OLD', 99), ('2024-06-03', 'OLD', 99),
            ('2024-04-29', 'NEW', 99);
    INSERT INTO raw.rulebooks (index_id, base_date, definition) VALUES ('i', '2024-01-31', '{}');
"""
DAY, LAST_DAY, EVERYTHING = date(2024, 4, 2), date(2024, 6, 3), None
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
    "INSERT INTO raw.bonds (bond_id, issue_date) VALUES ('NEXT', '2024-06-04')": LAST_DAY,
    "INSERT INTO raw.events (event_date) VALUES ('2025-06-01')": LAST_DAY,
    "UPDATE raw.bonds SET coupon_pct = 1 WHERE bond_id = 'NEW'": date(2024, 4, 29),
    "UPDATE raw.bonds SET issue_date = '2024-06-01' WHERE bond_id = 'OLD'": EVERYTHING,
    "DELETE FROM raw.bonds WHERE bond_id = 'NEW'": date(2024, 4, 29),
    "INSERT INTO raw.calls (bond_id, call_date) VALUES ('NEW', '2030-01-01')": date(2024, 4, 29),
    "INSERT INTO raw.coupon_steps (bond_id, from_date) VALUES ('OLD', '2030-01-01')": EVERYTHING,
    "INSERT INTO raw.holidays VALUES ('GB', '2030-01-02')": EVERYTHING,
    "UPDATE raw.bond_attributes SET value = 'b'": date(2024, 5, 1),
    "UPDATE raw.rulebooks SET definition = 'other'": date(2024, 1, 31),
    "DELETE FROM raw.rulebooks": date(2024, 1, 31),
    "INSERT INTO raw.factor_studies (study_id, parent_id) VALUES ('s', 'i')": EVERYTHING,
    "UPDATE raw.rulebooks SET name = 'renamed'": LAST_DAY,
    f"INSERT INTO raw.benchmarks (level_date) VALUES ('{DAY}')": LAST_DAY,
}


@pytest.mark.parametrize("statement", CHANGES)
def test_the_first_day_to_build(statement):
    with connect() as connection:
        connection.execute(";".join([*raw_definitions(), BEFORE, "CREATE SCHEMA old"]))
        for name in raw_table_names(connection):
            connection.execute(f"CREATE TABLE old.{name} AS FROM raw.{name}")
        connection.execute(statement)
        changes = find_changes(connection, "old")
        assert first_day_to_build(connection, "old", changes) == CHANGES[statement]

"""The `raw` schema: validated inputs and rulebooks, as the models read them."""

from datetime import date

from bondloom.inputs.schema import Table
from bondloom.inputs.sovereigns import store_sovereign_bonds
from bondloom.inputs.tables import BONDS, TABLES
from bondloom.workspace.database import Connection, identifier
from bondloom.workspace.settings import Thresholds

_DERIVED_TABLES = {
    "price_spans": "bond_id VARCHAR, first_day DATE, last_day DATE",
    "undated_bonds": "bond_id VARCHAR, first_price_date DATE, listed_from DATE",
    "sovereign_bonds": "bond_id VARCHAR, country VARCHAR",
    "bond_extras": "bond_id VARCHAR",
    "bond_attributes": "bond_id VARCHAR, attribute VARCHAR, value VARCHAR",
    "rulebooks": """
        index_id VARCHAR, name VARCHAR, base_currency VARCHAR, base_date DATE, base_level DOUBLE,
        calendar VARCHAR, price VARCHAR, settlement VARCHAR, min_months_to_maturity INTEGER,
        max_months_to_maturity INTEGER, max_price_age_days INTEGER, min_amount DOUBLE,
        grade VARCHAR, rating_rule VARCHAR, cap_by VARCHAR, cap_pct DOUBLE, definition VARCHAR,
        perpetuals BOOLEAN, rebalance VARCHAR, cutoff_days INTEGER, entry_price VARCHAR,
        cash_rate VARCHAR""",
    "bases": "calendar VARCHAR, price VARCHAR, settlement VARCHAR, first_day DATE",
    "calendars": "calendar VARCHAR, first_year INTEGER, last_year INTEGER",
    "horizon": "last_day DATE",
    "filters": "index_id VARCHAR, mode VARCHAR, attribute VARCHAR, listed VARCHAR, value VARCHAR",
    "breakdowns": "index_id VARCHAR, attribute VARCHAR",
    "studies": "study_id VARCHAR, kind VARCHAR, settings VARCHAR",
    "study_needs": "study_id VARCHAR, currency VARCHAR, rating_rule VARCHAR",
    "thresholds": ", ".join(
        f"{name} {'INTEGER' if field.annotation is int else 'DOUBLE'}"
        for name, field in Thresholds.model_fields.items()
    ),
    "rejected_rows": 'file VARCHAR, "row" BIGINT, "column" VARCHAR, cause VARCHAR',
    "input_warnings": "file VARCHAR, message VARCHAR",
}
# The columns of each raw table, but for those that the studies declare.
RAW_COLUMNS = {
    table.name: ", ".join(f"{column.name} {column.kind.sql_type}" for column in table.columns)
    for table in TABLES
} | _DERIVED_TABLES
# With no issue date, a bond's periods are listed from the first day on which it is known to have
# existed: that of a price or a repayment, or the eve of a date in its terms. Failing those, it is
# the last price date.
_UNDATED_BONDS = """
    INSERT INTO raw.undated_bonds
    WITH dates AS (
        SELECT bond_id, event_date AS repaid, NULL::DATE AS due FROM raw.events
        UNION ALL SELECT bond_id, payment_date, NULL FROM raw.sinking_fund
        UNION ALL SELECT bond_id, NULL, coupon_date FROM raw.coupon_dates
    )
    SELECT bond_id, first_day, least(
        coalesce(first_day, greatest(
            (SELECT max(last_day) FROM raw.price_spans), first_coupon_date - 1, due)),
        repaid - 1, last_coupon_date - 1, maturity_date - 7,
        if(coupon_type = 'fixed', float_from_date - 1, NULL))
    FROM raw.bonds LEFT JOIN raw.price_spans USING (bond_id)
    LEFT JOIN (SELECT bond_id, min(repaid) AS repaid, min(due) AS due FROM dates GROUP BY ALL)
        USING (bond_id)
    WHERE issue_date IS NULL"""


def store_inputs(connection: Connection, as_of: date | None) -> None:
    """Copies the delivered rows that were known on `as_of` into the raw tables."""
    for table in TABLES:
        known = (as_of and _known_when(table)) or "true"
        rows = f"""SELECT {", ".join(table.names)} FROM delivered.{table.name}
                   WHERE {known.replace("$as_of", f"DATE '{as_of}'")}"""
        if table.name == "prices":
            # They are too many to copy each night, and most checks need only each bond's span.
            connection.execute(f"DROP TABLE raw.prices; CREATE VIEW raw.prices AS {rows}")
        else:
            connection.execute(f"INSERT INTO raw.{table.name} {rows}")
    connection.execute(
        """UPDATE raw.bonds SET isin_country = upper(left(bond_id, 2))
           WHERE isin_country IS NULL
             AND regexp_full_match(upper(bond_id), '[A-Z]{2}[A-Z0-9]{9}[0-9]')"""
    )
    store_sovereign_bonds(connection)
    extras = [
        name
        for name in connection.sql("FROM delivered.bonds").columns
        if " " not in name and not BONDS.column(name)
    ]
    connection.execute(
        f"""CREATE OR REPLACE TABLE raw.bond_extras AS
            SELECT {", ".join(map(identifier, ["bond_id", *extras]))} FROM delivered.bonds"""
    )


def store_spans(connection: Connection, is_new: str | None) -> None:
    """Finds each bond's first and last price. `is_new` picks those that the store's spans lack."""
    days = "SELECT bond_id, price_date AS first_day, price_date AS last_day"
    rows = f"{days} FROM raw.prices"
    if is_new:
        rows = f"FROM stored.price_spans UNION ALL {days} FROM delivered.prices WHERE {is_new}"
    connection.execute(
        f"""INSERT INTO raw.price_spans
            SELECT bond_id, min(first_day), max(last_day) FROM ({rows}) GROUP BY bond_id"""
    )


def store_needs(connection: Connection) -> None:
    """Fills the bases and the years that the models need. Most changes leave them as they were."""
    connection.execute(
        "INSERT INTO raw.horizon SELECT make_date(year(max(last_day)), 12, 31) FROM raw.price_spans"
    )
    connection.execute(_UNDATED_BONDS)
    connection.execute(
        """INSERT INTO raw.bases
           SELECT calendar, price, settlement, min(base_date) FROM raw.rulebooks GROUP BY ALL"""
    )
    connection.execute(
        """INSERT INTO raw.calendars
           WITH dates AS (
               SELECT bond_id, unnest([issue_date, first_coupon_date, float_from_date,
                   payment_in_kind_until, (FROM raw.horizon)]) AS day
               FROM raw.bonds WHERE maturity_date IS NULL
               UNION ALL SELECT bond_id, call_date FROM raw.calls
               UNION ALL SELECT bond_id, event_date FROM raw.events
               UNION ALL SELECT bond_id, from_date FROM raw.coupon_steps
               UNION ALL SELECT bond_id, payment_date FROM raw.sinking_fund
           ), years AS (
               SELECT year(unnest([issue_date, maturity_date])) AS year FROM raw.bonds
               UNION SELECT year(unnest([first_day, last_day])) FROM raw.price_spans
               UNION SELECT year(first_day) FROM raw.bases
               UNION SELECT year(listed_from) FROM raw.undated_bonds
               -- A perpetual's coupons are listed for some years past all its dates.
               UNION SELECT year(max(day)) + 4 FROM dates JOIN raw.bonds USING (bond_id)
                   WHERE maturity_date IS NULL
           )
           SELECT calendar, min(year) - 2, max(year) + 1
           FROM (SELECT calendar FROM raw.bonds UNION SELECT calendar FROM raw.bases
                 UNION SELECT 'weekdays'), years
           GROUP BY calendar"""
    )


def price_span(connection: Connection, schema: str | None = None) -> tuple[date, date] | None:
    """The first and last price dates in that schema, or else of what has just been loaded."""
    query = "SELECT min(first_day), max(last_day) FROM raw.price_spans"
    if schema:
        query = f"SELECT min(price_date), max(price_date) FROM {schema}.prices"
    first, last = connection.sql(query).fetchall()[0]
    return (first, last) if first else None


def _known_when(table: Table) -> str | None:
    return table.known_when or (f"{table.dated_by} <= $as_of" if table.dated_by else None)


def first_day(connection: Connection, schema: str | None = None) -> date | None:
    """The first day for which any daily model has rows."""
    span = price_span(connection, schema)
    bases = connection.sql(f"SELECT base_date FROM {schema or 'raw'}.rulebooks").fetchall()
    return min([span[0], *(day for (day,) in bases)]) if span else None

"""The factsheets' other rows. Each query serves every index, however many there are."""

from collections import defaultdict
from collections.abc import Sequence

from bondloom.report.factsheet.index import Index
from bondloom.studies.pages.formats import rating_names
from bondloom.studies.pages.warehouse import Warehouse, grouped
from bondloom.workspace.database import Row

MOST_CHANGES = 25

_REVIEWS = """
    CREATE OR REPLACE TEMP TABLE reviews AS
    SELECT index_id, parent_id, latest, previous,
        if((rulebook ->> 'rebalance') = 'quarterly', 'quarter', 'month') AS holding_period
    FROM indices JOIN (
        SELECT unnest($ids::TEXT[]) AS parent_id, unnest($latest::DATE[]) AS latest,
            unnest($previous::DATE[]) AS previous
    ) USING (parent_id)"""

# Named columns only: bonds also has the user's own, which could have any name.
_BONDS = """
    CREATE OR REPLACE TEMP VIEW terms AS
    SELECT bond_id, name, issuer, currency, sector, country, label, coupon_type, issue_date,
        maturity_date
    FROM bonds"""

_HELD = """
    CREATE OR REPLACE TEMP TABLE held AS
    SELECT index_id, rebalance_date, weight, rating_score, yield_pct, terms.*
    FROM index_constituents JOIN reviews USING (index_id) JOIN terms USING (bond_id)
    WHERE rebalance_date = latest"""

_BREAKDOWNS = """
    WITH bands AS (
        SELECT *, if(maturity_date IS NULL, 7, len([years FOR years IN [1, 3, 5, 7, 10, 20]
                       IF maturity_date >= rebalance_date + to_years(years)])) AS band
        FROM held
    ), classed AS (
        SELECT index_id, weight, 'sector' AS breakdown, sector AS name, NULL AS place FROM held
        UNION ALL SELECT index_id, weight, 'currency', currency, NULL FROM held
        UNION ALL SELECT index_id, weight, 'country', country, NULL FROM held
        UNION ALL SELECT index_id, weight, 'issuer', issuer, NULL FROM held
        UNION ALL SELECT index_id, weight, 'label', label, NULL FROM held
        UNION ALL SELECT index_id, weight, 'rating', ($letters::TEXT[])[rating_score],
            coalesce(rating_score, 99) FROM held
        UNION ALL SELECT index_id, weight, 'maturity', [
            'Under 1', '1 to 3', '3 to 5', '5 to 7', '7 to 10', '10 to 20', '20 and over',
            'Perpetual'
        ][band + 1], band FROM bands
    )
    SELECT index_id, breakdown, min(name) AS name, count(*) AS bonds, sum(weight) AS weight
    FROM classed GROUP BY index_id, breakdown, lower(name)
    ORDER BY min(place), round(sum(weight), 12) DESC, min(name)"""

_LINKED = """
    SELECT index_id, count(inflation_index) = count(*) AS is_all
    FROM held JOIN (SELECT bond_id, inflation_index FROM bonds) USING (bond_id)
    GROUP BY index_id HAVING count(inflation_index) > 0"""

_TOP_BONDS = """
    WITH largest AS (
        FROM held
        QUALIFY row_number() OVER (PARTITION BY index_id ORDER BY weight DESC, bond_id) <= 10
    )
    SELECT largest.*, coupon_pct, modified_duration
    FROM largest LEFT JOIN (
        FROM bond_analytics WHERE price_date >= (SELECT min(latest) FROM reviews)
    ) AS analytics ON analytics.bond_id = largest.bond_id AND price_date = rebalance_date
    ORDER BY weight DESC, largest.bond_id"""

# A bond that leaves fails a rule now. One that enters failed a rule last time, or is new.
_CHANGES = """
    WITH moved AS (
        SELECT index_id, parent_id, bond_id, previous, max(weight) AS weight,
            if(max(rebalance_date) = latest, 'enters', 'leaves') AS change,
            if(max(rebalance_date) = latest, previous, latest) AS failed_on
        FROM index_constituents JOIN reviews USING (index_id)
        WHERE rebalance_date IN (latest, previous) AND previous IS NOT NULL
        GROUP BY index_id, parent_id, bond_id, previous, latest HAVING count(*) = 1
    ), explained AS (
        SELECT moved.*, list([rule, detail] ORDER BY rule) FILTER (rule IS NOT NULL) AS failures
        FROM moved LEFT JOIN index_exclusions AS exclusions
            ON exclusions.index_id = parent_id AND exclusions.bond_id = moved.bond_id
            AND rebalance_date = failed_on
        GROUP BY ALL
    )
    SELECT *, count(*) OVER alike AS total_rows FROM explained JOIN terms USING (bond_id)
    WINDOW alike AS (PARTITION BY index_id, change)
    QUALIFY row_number() OVER (alike ORDER BY weight DESC, bond_id) <= $most
    ORDER BY weight DESC, bond_id"""

_PROJECTED = """
    WITH failed AS (
        SELECT index_id AS parent_id, bond_id, 'leaves' AS change,
            list([rule, detail] ORDER BY rule) AS failures
        FROM index_projected_exclusions GROUP BY ALL
        UNION ALL
        SELECT index_id, bond_id, 'enters', list([rule, detail] ORDER BY rule)
        FROM index_exclusions JOIN reviews USING (index_id) WHERE rebalance_date = latest
        GROUP BY ALL
    ), moved AS (
        SELECT index_id, parent_id, bond_id, change, latest AS previous,
            if(change = 'enters', weight, previous_weight) AS weight
        FROM index_projected JOIN reviews USING (index_id) WHERE change <> 'stays'
    )
    SELECT *, count(*) OVER alike AS total_rows
    FROM moved JOIN terms USING (bond_id) LEFT JOIN failed USING (parent_id, bond_id, change)
    WINDOW alike AS (PARTITION BY index_id, change)
    QUALIFY row_number() OVER (alike ORDER BY weight DESC, bond_id) <= $most
    ORDER BY weight DESC, bond_id"""

_EXCLUDED = """
    SELECT index_id, rule, count(*) AS bonds, count(*) FILTER (failed = 1) AS only_this
    FROM (
        SELECT index_id, rule, count(*) OVER (PARTITION BY index_id, bond_id) AS failed
        FROM index_exclusions JOIN reviews USING (index_id) WHERE rebalance_date = latest
    ) GROUP BY ALL ORDER BY bonds DESC, rule"""

_PARTS = """
    SELECT index_id, level_date, rebalance_date, sum(weight * price_return) AS price,
        sum(weight * coupon_return) AS coupon, sum(weight * paydown_return) AS paydown,
        sum(weight * currency_return) AS currency, sum(weight * hedge_return) AS hedge
    FROM index_bond_returns GROUP BY ALL ORDER BY level_date"""

_CONTRIBUTORS = """
    WITH latest AS (
        SELECT index_id, bond_id, rebalance_date, weight, hedged_return,
            weight * hedged_return AS contribution
        FROM index_bond_returns SEMI JOIN (
            SELECT index_id, max(level_date) AS level_date FROM index_levels GROUP BY index_id
        ) USING (index_id, level_date)
        QUALIFY row_number() OVER (
            PARTITION BY index_id, contribution < 0 ORDER BY abs(contribution) DESC, bond_id
        ) <= 5
    )
    FROM latest JOIN terms USING (bond_id) ORDER BY abs(contribution) DESC, bond_id"""

# Every day for an index; month ends and the last day for a sub-index, to keep its page small.
_STATISTICS = """
    SELECT index_statistics.*
    FROM index_statistics JOIN indices USING (index_id) SEMI JOIN (
        SELECT index_id AS parent_id, level_date,
            level_date IN (min(level_date) OVER whole, max(level_date) OVER its_month) AS is_end
        FROM index_levels SEMI JOIN reviews ON reviews.parent_id = index_levels.index_id
        WINDOW whole AS (PARTITION BY index_id),
            its_month AS (PARTITION BY index_id, last_day(level_date))
    ) AS days ON days.parent_id = indices.parent_id
        AND days.level_date = index_statistics.level_date
        AND (is_end OR indices.index_id = indices.parent_id)
    ORDER BY level_date"""

# Those about the index, its parent or its rulebook, and those about a bond while it held it.
_WARNINGS = """
    WITH own AS (
        SELECT index_id, message, last_date FROM data_quality WHERE index_id IS NOT NULL
        UNION
        SELECT reviews.index_id, message, last_date
        FROM data_quality JOIN reviews ON data_quality.index_id = parent_id
        WHERE bond_id IS NULL AND check_name <> 'no_constituents'
        UNION
        SELECT reviews.index_id, message, last_date
        FROM (FROM data_quality WHERE check_name = 'input')
        JOIN reviews ON starts_with(message, 'indices/' || parent_id || '.toml')
        UNION
        SELECT index_id, message, last_date
        FROM (SELECT * RENAME (index_id AS about) FROM data_quality)
        JOIN index_constituents USING (bond_id) JOIN reviews USING (index_id)
        WHERE coalesce(about = parent_id, true) AND coalesce(rebalance_date <= last_date, true)
            AND coalesce(
                date_trunc(holding_period, rebalance_date + INTERVAL 1 MONTH)
                    >= date_trunc(holding_period, first_date), true)
    )
    SELECT *, count(*) OVER (PARTITION BY index_id) AS total_rows FROM own
    QUALIFY row_number() OVER (PARTITION BY index_id ORDER BY last_date DESC, message) <= 10
    ORDER BY last_date DESC, message"""

# Those of the last day, and back to the end of the year before.
_KEY_RATES = """
    FROM index_key_rates
    QUALIFY level_date >= max(level_date) OVER (PARTITION BY index_id) - 400
    ORDER BY level_date, tenor_years"""

_RESTATED = """
    SELECT index_id, build_id, count(*) AS levels, min(level_date) AS first_date,
        max(level_date) AS last_date
    FROM index_restatements GROUP BY index_id, build_id
    QUALIFY build_id = max(build_id) OVER (PARTITION BY index_id)"""

Details = dict[str, list[Row]]


def read_details(warehouse: Warehouse, indices: Sequence[Index]) -> dict[str, Details]:
    """For each index, the rows of each query."""
    reviews = {
        index.id: [None, *index.calendar.rebalances]
        for index in indices
        if index.is_top_level and index.calendar.days
    }
    warehouse.rows(
        _REVIEWS,
        ids=list(reviews),
        latest=[days[-1] for days in reviews.values()],
        previous=[days[-2] for days in reviews.values()],
    )
    warehouse.rows(_BONDS)
    warehouse.rows(_HELD)
    letters = [name.rstrip("+-") for _, name in sorted(rating_names().items())]
    # A warehouse of 0.1.0 has no such terms.
    has_terms = warehouse.rows("FROM (DESCRIBE bond_analytics) WHERE column_name = 'index_ratio'")
    # Nor has it key rates, though a user's model may have their table's name.
    names = ("index_id", "level_date", "tenor_years", "duration")
    has_key_rates = all(("index_key_rates", name) in warehouse.columns for name in names)
    found = {
        "linked": warehouse.rows(_LINKED) if has_terms else [],
        "breakdowns": warehouse.rows(_BREAKDOWNS, letters=letters),
        "top_bonds": warehouse.rows(_TOP_BONDS),
        "changes": warehouse.rows(_CHANGES, most=MOST_CHANGES),
        "projected": warehouse.rows(_PROJECTED, most=MOST_CHANGES),
        "excluded": warehouse.rows(_EXCLUDED),
        "parts": warehouse.rows(_PARTS),
        "contributors": warehouse.rows(_CONTRIBUTORS),
        "statistics": warehouse.rows(_STATISTICS),
        "key_rates": warehouse.rows(_KEY_RATES) if has_key_rates else [],
        "warnings": warehouse.rows(_WARNINGS),
        "restated": warehouse.rows(_RESTATED),
    }
    details: dict[str, Details] = {index.id: defaultdict(list) for index in indices}
    for name, rows in found.items():
        for index_id, own in grouped(rows, "index_id").items():
            # A restatement can be of an index that has since been withdrawn.
            details.get(index_id, {})[name] = own
    return details

"""Checks that a bond's terms agree with its rows in other tables."""

from bondloom.inputs.checks.cross_check import SOURCE, CrossCheck
from bondloom.inputs.tables.bond_rules import FLOATS

# The day from which a bond's first coupon dates are counted, as in models/bonds/legs.sql.
_ANCHORED = """(
    SELECT bond_id, listed.first_listed, coalesce(first_listed,
        if(coupon_type = 'fixed', float_from_date, NULL), last_coupon_date, maturity_date,
        first_coupon_date, issue_date) AS anchor
    FROM raw.bonds LEFT JOIN (
        SELECT bond_id, min(coupon_date) AS first_listed FROM raw.coupon_dates GROUP BY ALL
    ) AS listed USING (bond_id)
) AS anchors"""

_DATES = (
    CrossCheck(
        "first_coupon_date",
        f"""SELECT {SOURCE}, first_coupon_date, anchor
            FROM delivered.bonds AS checked JOIN {_ANCHORED} USING (bond_id)
            WHERE first_listed IS NULL AND coalesce(first_coupon_date > issue_date, true)
              AND first_coupon_date < anchor AND frequency IN (1, 2, 4, 12)
              AND (datediff('month', first_coupon_date, anchor) % (12 // frequency) <> 0
                OR day(first_coupon_date) <> least(day(last_day(first_coupon_date)), if(
                    anchor = last_day(anchor)
                        AND coalesce(end_of_month, first_coupon_date = last_day(first_coupon_date)),
                    31, day(anchor))))""",
        "{} is not a whole number of periods before {}",
        "Give the date before any holiday roll. For an odd last period give last_coupon_date, "
        "and for dates that follow no rule list them in coupon_dates.",
    ),
    CrossCheck(
        "issue_date",
        f"""SELECT {SOURCE}, bond_id, first_day, coalesce(first_listed, first_coupon_date) AS due
            FROM delivered.bonds AS checked JOIN {_ANCHORED} USING (bond_id)
            JOIN raw.price_spans USING (bond_id)
            WHERE issue_date IS NULL AND frequency IN (1, 2, 4, 12)
              AND first_day < if(due = last_day(due),
                  last_day(due - to_months(12 // frequency)), due - to_months(12 // frequency))""",
        "{} is priced on {}, over a period before its first coupon of {}, and has no issue date",
        "Give the issue_date, from which that coupon accrues.",
    ),
    CrossCheck(
        "end_of_month",
        f"""SELECT {SOURCE}, anchor
            FROM delivered.bonds AS checked JOIN {_ANCHORED} USING (bond_id)
            WHERE end_of_month AND anchor <> last_day(anchor)""",
        "coupon dates are counted from {}, which is not a month's last day",
        "Empty the cell, or give the last month end with a coupon as last_coupon_date.",
    ),
    CrossCheck(
        "coupon_date",
        f"""SELECT {SOURCE}, coupon_date, bond_id
            FROM delivered.coupon_dates AS checked JOIN raw.bonds USING (bond_id)
            WHERE coupon_date < issue_date OR coupon_date > maturity_date""",
        "{} is outside the life of {}",
        "Remove the row, or correct the bond's issue or maturity date.",
    ),
    CrossCheck(
        "coupon_date",
        f"""SELECT {SOURCE}, bond_id, coupon_date, coalesce(maturity_date::TEXT, 'it has none')
            FROM delivered.coupon_dates AS checked JOIN raw.bonds USING (bond_id)
            QUALIFY coupon_date = max(coupon_date) OVER (PARTITION BY bond_id)
                AND coalesce(coupon_date < maturity_date, true)""",
        "the dates of {} end on {}, not at its maturity ({})",
        "List every coupon date, maturity included. A perpetual's cannot be listed.",
    ),
    *(
        CrossCheck(
            column,
            f"""SELECT {SOURCE}, {column}, bond_id
                FROM delivered.bonds AS checked JOIN raw.coupon_dates USING (bond_id)
                WHERE {column} IS NOT NULL AND coalesce(coupon_date > issue_date, true)
                GROUP BY ALL HAVING NOT ({is_listed})""",
            f"{{}} is not {words} that coupon_dates lists for {{}}",
            "Correct one of them.",
        )
        for column, is_listed, words in (
            ("first_coupon_date", "first_coupon_date = min(coupon_date)", "the first date"),
            ("float_from_date", "bool_or(float_from_date = coupon_date)", "one of the dates"),
        )
    ),
)

_PRINCIPAL = (
    CrossCheck(
        "payment_date",
        f"""SELECT {SOURCE}, payment_date, bond_id
            FROM delivered.sinking_fund AS checked JOIN raw.bonds USING (bond_id)
            WHERE payment_date <= issue_date OR payment_date > maturity_date
                + if(business_day_convention = 'none', 0, 7)""",
        "{} is outside the life of {}",
        "Correct the date, or the bond's issue or maturity date.",
    ),
    CrossCheck(
        "fraction",
        f"""SELECT {SOURCE}, bond_id, round(sum(fraction) OVER so_far, 9) AS total, payment_date
            FROM delivered.sinking_fund AS checked WHERE fraction <= 1
            WINDOW so_far AS (PARTITION BY bond_id ORDER BY payment_date)
            QUALIFY total > 1 AND round(total - fraction, 9) <= 1""",
        "the fractions of {} sum to {} by {}, which is past 1",
        "Give each as a part of the original face, not of what is left and not as a running total.",
    ),
)

_RATES = (
    CrossCheck(
        "reference_rate",
        f"""SELECT {SOURCE}, bond_id, reference_rate, spans.first_day
            FROM delivered.bonds AS checked JOIN raw.price_spans AS spans USING (bond_id)
            WHERE {FLOATS} AND maturity_date > spans.first_day AND reference_rate IS NOT NULL
                AND reference_rate NOT IN (SELECT DISTINCT rate_name FROM delivered.rates)""",
        "floater {} has no fixing: rates has no {!r}, which its price of {} needs",
        "Add that rate's history to rates, or correct its name.",
    ),
    CrossCheck(
        "inflation_index",
        f"""SELECT {SOURCE}, bond_id, inflation_index, spans.first_day
            FROM delivered.bonds AS checked JOIN raw.price_spans AS spans USING (bond_id)
            WHERE coalesce(maturity_date > spans.first_day, true) AND inflation_index IS NOT NULL
                AND inflation_index NOT IN (SELECT DISTINCT index_name FROM delivered.inflation)""",
        "linked bond {} has no index: inflation has no {!r}, which its price of {} needs",
        "Add that index's months to inflation, or correct its name.",
    ),
    CrossCheck(
        "coupon_pct",
        f"""SELECT {SOURCE}, bond_id, coupon_type
            FROM delivered.coupon_steps AS checked JOIN raw.bonds AS bonds USING (bond_id)
            WHERE NOT (coupon_type = 'fixed' AND checked.coupon_pct IS NOT NULL
                OR {FLOATS} AND checked.margin_pct IS NOT NULL)
              AND coupon_type IN ('fixed', 'floating', 'zero')""",
        "the step does not fit {}, whose coupon type is {}",
        "Give coupon_pct for a fixed bond and margin_pct for a floater.",
    ),
)
TERM_CHECKS = (*_DATES, *_PRINCIPAL, *_RATES)

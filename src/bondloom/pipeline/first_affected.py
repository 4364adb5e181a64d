"""The first day that an input's row can affect, for the tables where that is not its own date.

Each is SQL over the row, `rows`, and over `terms`: bonds' TERMS, as they were and as they are.
"""

from bondloom.inputs.schema import EARLIEST_DATE

TERMS = """bond_id, issue_date, settlement_days, ex_dividend_days, calendar, inflation_index,
    inflation_lag_months, base_index_value"""

# A bond first counts at its issue, or at an earlier price, which may settle after its issue.
_FIRST_DAY = "least(issue_date, first_day)"
_PRICED = "terms LEFT JOIN raw.price_spans USING (bond_id)"
_BONDS_FIRST_DAY = f"(SELECT min({_FIRST_DAY}) FROM {_PRICED} WHERE bond_id = rows.bond_id)"


def _lead(business_days: str, day: str) -> str:
    """Days enough to hold that many business days before that day, for a row of `terms`.

    Built-in holidays can add two weeks, and those that the user lists any length.
    """
    return f"""(14 + 2 * ({business_days} + (
        SELECT count(*) FROM raw.holidays
        WHERE holidays.calendar = terms.calendar
            AND holiday_date BETWEEN {day} - 90 AND {day})))::INT"""


# A repayment counts once it is announced, or a settlement reaches it.
_EVENT = f"""if(event_type = 'default', event_date, least(announced_date, event_date - coalesce((
    SELECT max({_lead("coalesce(settlement_days, 0)", "rows.event_date")})
    FROM terms WHERE bond_id = rows.bond_id), 14)))"""

# A month is in the references of two months, from the 2nd of the first. A settlement or an
# ex-dividend coupon reaches that day sooner. If a bond's base is among them, every ratio changes.
_FROM = "(date_trunc('month', rows.month) + to_months(inflation_lag_months - 1))::DATE"
_MONTH = f"""(
    SELECT min(greatest({_FIRST_DAY}, if(
        base_index_value IS NULL AND datediff('month', {_FROM}, issue_date) IN (0, 1),
        NULL, {_FROM} - {_lead("greatest(settlement_days, ex_dividend_days)", _FROM)})))
    FROM {_PRICED}
    WHERE inflation_index = rows.index_name
        AND coalesce(datediff('month', {_FROM}, issue_date) <= 1, true))"""
_CALL = "least(call_date, (SELECT first_day FROM raw.price_spans WHERE bond_id = rows.bond_id))"

FIRST_AFFECTED = {
    "bonds": _BONDS_FIRST_DAY,
    "calls": _CALL,
    "coupon_dates": _BONDS_FIRST_DAY,
    "coupon_steps": _BONDS_FIRST_DAY,
    "events": _EVENT,
    # A holiday can move any future coupon, and so every yield.
    "holidays": f"DATE '{EARLIEST_DATE}'",
    "inflation": _MONTH,
    "sinking_fund": _BONDS_FIRST_DAY,
}

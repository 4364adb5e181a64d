"""What the valuation kernel reads and writes.

Times are in years, amounts are per 100 of face, and dates are day numbers. A value that is missing
is NaN, and so is every figure that needs it.
"""

from typing import Any, TypeAlias

import numpy as np


def _record(floats: str, whole: str = "", places: str = "") -> np.dtype[np.void]:
    """Dates and flags are `whole`: four bytes hold them exactly, and can still be NaN."""
    kinds = zip((floats, whole, places), ("f8", "f4", "i4"), strict=True)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# macros/accruals.py makes a quote. Its bond has the flows from `first_flow` to before `end_flow`,
# in the order of payment, and its two curves' points are found likewise. The `call_` fields
# describe a call of which notice could be given at settlement. With a `news_date`, it is valued in
# hindsight: with the repayments that were announced by that later day.
QUOTE = _record(
    "dirty_price years_since_issue coupon_pct fixing_pct years_to_reset "
    "call_price call_years_from_issue call_interest_years",
    "valuation_date settlement_date call_date is_on_swaps news_date",
    "first_flow end_flow first_government end_government first_zero end_zero",
)
# models/bonds/cash_flows.sql says what these mean.
FLOW = _record(
    "years_from_issue rate_pct margin_pct lowest_pct highest_pct interest_years ex_dividend_years "
    "fraction price repeat_years delay_years final_delay_years year_length coupon_years "
    "compounding_years",
    "due_date last_settlement_date known_date lapse_date period_start entitlement_date fixing_date "
    "paid_date is_in_kind is_option is_reset is_street money_market_days",
)
POINT = _record("tenor_years rate_pct frequency zero_rate")
# A flow as one buyer gets it: from settlement, for 100 of the face outstanding then. `face` is what
# is left before it, and `unfixed_years` what its interest is of a rate that is still to be set.
# `flow` is the place of its flow. `yield_time`, `curve_time` and `growth` are for working.
PAYMENT = _record(
    "time amount face repeat_years delay_years final_delay_years paid_date year_length "
    "unfixed_years yield_time curve_time growth",
    places="flow",
)
# One of those records, or an array of them.
Record: TypeAlias = Any
Records: TypeAlias = Any

FIGURES = (
    *("yield_pct", "macaulay_duration", "modified_duration", "convexity"),
    *("yield_to_worst_pct", "duration_to_worst", "modified_duration_to_worst", "worst_day"),
    *("rate_duration", "discount_margin_bp", "g_spread_bp", "z_spread_bp", "asw_spread_bp"),
)
KEY_TENORS = (0.5, 2.0, 5.0, 10.0, 20.0, 30.0)
KEY_RATES = tuple(f"key_rate_{tenor:g}".replace(".", "_") for tenor in KEY_TENORS)
# What is worked out only for a caller that asks for it, and leaves room for it after FIGURES.
MORE_FIGURES = {
    "government_value": ("government_value",),
    "key_rates": ("government_value", *KEY_RATES),
}
# Beyond a bond's own flows: a payment that repeats is listed monthly along a curve of 100 years.
SPARE_PAYMENTS = 1220

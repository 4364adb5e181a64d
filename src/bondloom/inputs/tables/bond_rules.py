"""The ways in which a bond's own terms can contradict each other."""

from bondloom.inputs.schema import Order, Rule

_EITHER = "Correct one of them."
_SWITCHES = "coupon_type = 'fixed' AND float_from_date IS NOT NULL"
FLOATS = f"(coupon_type = 'floating' OR {_SWITCHES})"
_OVERNIGHT = f"{FLOATS} AND rate_method IN ('compounded', 'averaged')"

# fmt: off
_DATES = (
    Order("issue_date", "maturity_date",
          "maturity {maturity_date} is not after issue {issue_date}", _EITHER),
    Order("issue_date", "first_coupon_date",
          "the first coupon, {first_coupon_date}, is not after issue {issue_date}", _EITHER),
    Rule("first_coupon_date", "first_coupon_date > maturity_date",
         "{first_coupon_date} is after maturity {maturity_date}", _EITHER),
    Rule("last_coupon_date", "last_coupon_date > maturity_date",
         "{last_coupon_date} is after maturity {maturity_date}", _EITHER),
    Rule("last_coupon_date", "last_coupon_date <= issue_date",
         "{last_coupon_date} is not after issue {issue_date}", _EITHER),
    Rule("last_coupon_date", "last_coupon_date < first_coupon_date",
         "{last_coupon_date} is before the first coupon, {first_coupon_date}", _EITHER),
    Rule("last_coupon_date", "last_coupon_date IS NOT NULL AND maturity_date IS NULL",
         "a perpetual has a last coupon", "Empty the cell, or give a maturity_date."),
    Rule("float_from_date", "float_from_date >= maturity_date",
         "the switch on {float_from_date} is not before maturity {maturity_date}", _EITHER),
    Rule("float_from_date", f"{_SWITCHES} AND float_from_date <= issue_date",
         "the switch on {float_from_date} is not after issue {issue_date}",
         "Correct one of them. A bond that floats from the start has coupon_type floating."),
    Rule("float_from_date", f"{_SWITCHES} AND float_from_date < first_coupon_date",
         "the switch on {float_from_date} is before the first coupon, {first_coupon_date}",
         _EITHER),
    Rule("float_from_date", f"{_SWITCHES} AND float_from_date > last_coupon_date",
         "the switch on {float_from_date} is after the last coupon, {last_coupon_date}", _EITHER),
    Rule("payment_in_kind_until", "payment_in_kind_until > maturity_date + 7",
         "{payment_in_kind_until} is after maturity {maturity_date}", _EITHER),
)
_COUPONS = (
    Rule("coupon_pct", "coupon_type = 'fixed' AND coupon_pct IS NULL",
         "a fixed bond has no coupon", "Give its coupon in per cent, such as 4.25."),
    Rule("coupon_pct", "coupon_type = 'zero' AND coupon_pct <> 0",
         "a zero-coupon bond has a coupon of {coupon_pct}",
         "Empty the cell, or make coupon_type fixed."),
    Rule("margin_pct", f"{FLOATS} AND margin_pct IS NULL",
         "a floater has no margin", "Give its margin in per cent, even if it is 0."),
    Rule("reference_rate", f"{FLOATS} AND reference_rate IS NULL",
         "a floater has no reference rate", "Give the rate_name that it has in rates."),
    Rule("coupon_cap_pct", "coupon_floor_pct > coupon_cap_pct",
         "the cap of {coupon_cap_pct} is below the coupon_floor_pct of {coupon_floor_pct}",
         _EITHER),
    Rule("coupon_cap_pct", f"{FLOATS} AND floor_pct + margin_pct > coupon_cap_pct + 1e-9",
         "the cap of {coupon_cap_pct} is below the floor_pct of {floor_pct} plus the margin",
         "Correct one of them. The cap is on the whole rate, margin included."),
    Rule("ex_dividend_days", "12 IN (frequency, float_frequency) AND ex_dividend_days > 15",
         "{ex_dividend_days} business days is too long for a monthly coupon", "Give 15 or fewer."),
)
_NOT_VALUED = (
    Rule("rate_method",
         f"""{_OVERNIGHT} AND coalesce(if({_SWITCHES}, float_day_count, NULL), day_count)
                 NOT IN ('ACT/360', 'ACT/365F')""",
         "an overnight rate needs a year of 360 or 365 days",
         "Give ACT/360 or ACT/365F as the day count of the floating coupons."),
    Rule("ex_dividend_days",
         f"{_OVERNIGHT} AND ex_dividend_days - 1 - fixing_lag_days > lockout_days",
         "the bond would go ex-dividend before its overnight rate is known",
         "Give at most one day more than fixing_lag_days plus lockout_days."),
    Rule("inflation_lag_months", "inflation_index IS NOT NULL AND inflation_lag_months = 8",
         "a linked bond with a lag of 8 months, as the old gilts have, is not supported",
         "Remove the bond."),
    Rule("inflation_index", f"inflation_index IS NOT NULL AND {FLOATS}",
         "a floater that is linked to inflation is not supported",
         "Remove the bond, or empty the cell if it is not linked."),
)
_UNDATED = (
    Rule("issue_date",
         f"""coalesce(issue_date, maturity_date, first_coupon_date) IS NULL
             AND NOT coalesce({_SWITCHES}, false)""",
         "a perpetual has no date from which to count its coupons",
         "Give its issue_date or first_coupon_date, or a maturity_date if it has one."),
    Rule("issue_date",
         "issue_date IS NULL AND inflation_index IS NOT NULL AND base_index_value IS NULL",
         "a linked bond has no base for its index ratio",
         "Give its issue_date or its base_index_value."),
    Rule("issue_date", "issue_date IS NULL AND payment_in_kind_until IS NOT NULL",
         "a bond that pays in kind has no day from which its face grows", "Give its issue_date."),
)
BOND_RULES = (*_DATES, *_COUPONS, *_NOT_VALUED, *_UNDATED)

-- One row for each coupon of a bond's terms, per 100 of the face then outstanding, whatever calls or
-- defaults follow. A zero has coupons of 0, and a linked bond's are real. A floater's future coupons
-- are projected at its latest fixing. A perpetual's are listed for a few years past its last call.
-- With no issue date they start at the period of the bond's first price, and each is taken as regular.
MODEL (
  name bonds.bond_coupons,
  kind FULL,
  grain (bond_id, period_number),
  tags [published],
  audits (is_key(columns := (bond_id, period_number)))
);

SELECT
  periods.bond_id::TEXT, -- The bond.
  period_number::INT, -- 1 for its first coupon; with no issue date, for the first that is listed.
  periods.period_start::DATE, -- The first day of the period.
  coupon_date::DATE, -- The day on which the coupon is due.
  periods.entitlement_date::DATE, -- The first settlement date on which a buyer misses it.
  periods.fixing_date::DATE, -- The day on which a floater's rate is set: for an overnight rate, that of its last fixing.
  periods.margin_pct::DOUBLE, -- A floater's margin, per cent.
  rate_pct::DOUBLE, -- The period's rate, per cent a year; NULL if its fixing is older than the rates.
  year_fraction::DOUBLE, -- The period's length under the bond's day count.
  CASE WHEN issue_date IS NOT NULL THEN periods.years_from_issue END::DOUBLE AS years_from_issue, -- The periods so far, summed as yields count time; NULL with no issue date.
  (rate_pct * paid_years)::DOUBLE AS coupon -- The amount, per 100 of face, whether it is paid in cash or in kind.
FROM bonds.coupon_periods AS periods
JOIN bonds.cash_flows AS flows ON flows.bond_key = periods.bond_key AND due_date = coupon_date
JOIN (SELECT bond_id, issue_date FROM staging.bonds) AS bonds ON bonds.bond_id = periods.bond_id
WHERE turn = 1

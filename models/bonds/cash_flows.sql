-- One row for each payment that a bond makes or may make, per 100 of the face outstanding just
-- before it. Whatever is special about a bond ends here: yields and returns know only these rows.
MODEL (
  name bonds.cash_flows,
  kind FULL,
  grain (bond_id, due_date, flow_type),
  audits (
    is_key(columns := (bond_key, due_date, flow_type)),
    holds(criterion := fraction BETWEEN 0 AND 1 AND interest_years >= 0)
  )
);

WITH repayments AS (
  SELECT bond_id, event_type AS flow_type, event_date AS due_date, event_date AS known_date, fraction, price
  FROM staging.events
  WHERE event_type <> 'default'
  UNION ALL
  SELECT bond_id, 'option', call_date, NULL, 1, price FROM raw.calls
  UNION ALL
  SELECT bond_id, 'maturity', final_date, NULL, 1, 100 FROM bonds.lifetimes WHERE final_date IS NOT NULL
), in_periods AS (
  -- A repayment comes with the interest accrued on what it repays. None accrues from maturity on.
  SELECT repayments.*, pieces.period_end,
    COALESCE(@years_accrued(pieces, due_date), 0) AS years_accrued,
    COALESCE(@interest_years(pieces, due_date), 0) AS years_owed
  FROM repayments
  LEFT JOIN bonds.accrual_pieces AS pieces ON pieces.bond_id = repayments.bond_id AND @as_of(due_date, pieces)
  WHERE flow_type <> 'option' OR pieces.bond_id IS NOT NULL
), flows AS (
  SELECT bond_id, 'coupon' AS flow_type, coupon_date AS due_date, NULL AS known_date, 0 AS fraction, 0 AS price,
    coupon_date AS period_end, paid_years AS years_accrued, 0 AS years_owed
  FROM bonds.coupon_periods
  UNION ALL
  SELECT * FROM in_periods
)
SELECT
  flows.bond_id::TEXT, -- The bond.
  @key_of(flows.bond_id)::BIGINT AS bond_key, -- A number that stands for it.
  due_date::DATE, -- The day on which it is due.
  flow_type::TEXT, -- coupon, paydown, call or maturity; or option, for a call that the issuer may make.
  CASE flow_type WHEN 'coupon' THEN 1 WHEN 'paydown' THEN 2 WHEN 'maturity' THEN 4 ELSE 3 END::INT AS turn, -- Its place among that day's flows.
  known_date::DATE, -- The day from which yields count it; NULL if it is in the bond's terms.
  coupons.period_start::DATE, -- The first day of the period whose interest it pays.
  coupons.entitlement_date::DATE, -- The first settlement date that misses that period's coupon.
  coupons.fixing_date::DATE, -- The day on which a floater's rate for that period is set.
  coupons.margin_pct::DOUBLE, -- A floater's margin in that period.
  IF(period_end IS NULL, 0, coupons.rate_pct)::DOUBLE AS rate_pct, -- That period's rate, per cent a year.
  (IF(flow_type = 'coupon', 1, fraction) * years_accrued)::DOUBLE AS interest_years, -- Its interest is the rate times this,
  (fraction * years_owed)::DOUBLE AS ex_dividend_years, -- or times this, for a buyer who misses the coupon.
  fraction::DOUBLE, -- The part of the face that it repays.
  price::DOUBLE, -- The clean price of that part.
  COALESCE(
    coupons.years_from_issue - IF(flow_type = 'coupon', 0, year_fraction - years_accrued), years_in_all
  )::DOUBLE AS years_from_issue -- Its time, under the bond's day count.
FROM flows
LEFT JOIN bonds.bond_coupons AS coupons ON coupons.bond_id = flows.bond_id AND coupons.coupon_date = period_end
LEFT JOIN bonds.lengths AS lengths ON lengths.bond_id = flows.bond_id

-- One row for each row of cash_flows, with all of it that follows from a bond's terms and events.
-- A night that brings only prices and fixings leaves it as it is.
MODEL (
  name bonds.scheduled_flows,
  kind FULL,
  grain (bond_id, due_date, flow_type),
  audits (is_key(columns := (bond_key, due_date, turn)), holds(criterion := fraction BETWEEN 0 AND 1 AND interest_years >= 0))
);

WITH perpetuities AS (
  -- From the start of any period whose terms hold for ever, one payment that repeats can stand for all
  -- the rest, unless a later repayment has been announced.
  SELECT periods.bond_id, period_start, coupon_date, period_years, 1 / frequency AS step_years, MIN(known_date) AS lapse_date
  FROM bonds.coupon_periods AS periods
  JOIN bonds.perpetuals AS perpetuals ON perpetuals.bond_id = periods.bond_id AND period_start >= steady_from
  LEFT JOIN bonds.repayments AS later ON later.bond_id = periods.bond_id AND due_date > period_start
  GROUP BY periods.bond_id, period_start, coupon_date, period_years, frequency
), flows AS (
  SELECT bond_id, due_date, flow_type, period_end, years_to_period_end, known_date, NULL AS lapse_date, notice_days,
    fraction, price, fraction * accrued_years AS interest_years, fraction * ex_dividend_years AS ex_dividend_years
  FROM bonds.repayments
  UNION ALL
  SELECT bond_id, coupon_date, 'coupon', coupon_date, 0, NULL, NULL, 1, 0, 0, paid_years, 0 FROM bonds.coupon_periods
  UNION ALL
  SELECT bond_id, period_start, 'perpetuity', coupon_date, period_years - step_years, NULL, lapse_date, 1, 1, 0, step_years, step_years
  FROM perpetuities
)
SELECT
  flows.bond_id::TEXT, -- The bond.
  @key_of(flows.bond_id)::BIGINT AS bond_key, -- A number that stands for it.
  flows.due_date::DATE, -- The day on which the flow is due.
  flow_type::TEXT, -- coupon, perpetuity, or a kind of repayment.
  CASE flow_type
    WHEN 'coupon' THEN 1 WHEN 'sinking' THEN 2 WHEN 'paydown' THEN 3 WHEN 'call' THEN 4 WHEN 'option' THEN 5 WHEN 'reset' THEN 6 ELSE 7
  END::INT AS turn, -- Its place among that day's flows.
  (flows.due_date - notice_days)::DATE AS last_settlement_date, -- The last settlement date for which it counts.
  known_date::DATE, -- The first valuation day on which it counts.
  lapse_date::DATE, -- The first on which it no longer does.
  period_start::DATE, -- The first day of the period whose interest it pays.
  period_end::DATE, -- That period's coupon date.
  entitlement_date::DATE, -- The first settlement date that misses that coupon.
  IF(period_end IS NULL, 0, fixed_pct)::DOUBLE AS fixed_pct, -- That period's rate, unless it floats.
  periods.reference_rate::TEXT, -- The rate that it follows if it does.
  IF(flow_type = 'perpetuity' AND fixed_pct IS NULL, DATE '9999-12-31', fixing_date)::DATE AS fixing_date, -- The day from which it is known.
  periods.margin_pct::DOUBLE, -- The margin over the fixing.
  lowest_pct::DOUBLE, -- The least that the two come to.
  highest_pct::DOUBLE, -- The most.
  interest_years::DOUBLE, -- Its interest is the rate times this,
  ex_dividend_years::DOUBLE, -- or times this, for a buyer who misses the coupon.
  (flow_type = 'coupon' AND is_in_kind)::BOOLEAN AS is_in_kind, -- Whether that is added to the face.
  fraction::DOUBLE, -- The part of the face that it repays.
  price::DOUBLE, -- The clean price of that part.
  COALESCE(years_from_issue - years_to_period_end, years_in_all)::DOUBLE AS years_from_issue, -- Its time.
  IF(flow_type = 'perpetuity', interest_years, 0)::DOUBLE AS repeat_years, -- How often it is paid again, for ever.
  COALESCE(paid_date, flows.due_date)::DATE AS paid_date, -- The day to which a money-market yield discounts it.
  COALESCE(delay_years, 0)::DOUBLE AS delay_years, -- What the bond's yield_roll adds to its time.
  COALESCE(final_delay_years, 0)::DOUBLE AS final_delay_years, -- The same if it is the last.
  IF(COALESCE(periods.day_count, last_leg.day_count) = 'ACT/360', 360 / 365, 1)::DOUBLE AS year_length, -- Its day count's year, in real years.
  (1 / last_leg.frequency)::DOUBLE AS coupon_years, -- The years between the bond's last coupons.
  (1 / COALESCE(yield_frequency, bonds.frequency))::DOUBLE AS compounding_years, -- The years in which the bond's yield compounds once.
  (yield_convention = 'street')::BOOLEAN AS is_street, -- Whether that takes simple interest in the last period.
  CASE yield_convention WHEN 'money_market_360' THEN 360 WHEN 'money_market_365' THEN 365 ELSE 0 END::INT AS money_market_days -- Its year, if it does so in the last 365 days.
FROM flows
JOIN staging.bonds AS bonds ON bonds.bond_id = flows.bond_id
JOIN bonds.legs AS last_leg
  ON last_leg.bond_id = flows.bond_id AND last_leg.leg = IF(bonds.coupon_type = 'fixed' AND float_from_date IS NOT NULL, 2, 1)
LEFT JOIN bonds.coupon_periods AS periods ON periods.bond_id = flows.bond_id AND coupon_date = period_end
LEFT JOIN bonds.lengths AS lengths ON lengths.bond_id = flows.bond_id
LEFT JOIN bonds.payment_delays AS delays
  ON delays.bond_id = flows.bond_id AND delays.due_date = CASE WHEN flow_type <> 'perpetuity' THEN flows.due_date END

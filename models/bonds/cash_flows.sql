-- One row for each payment that a bond makes or may make, per 100 of the face outstanding just
-- before it. Whatever is special about a bond ends here: yields and returns know only these rows.
-- Rates are as known on the last price date, and a linked bond's amounts are real.
MODEL (
  name bonds.cash_flows,
  kind VIEW,
  grain (bond_id, due_date, flow_type)
);

WITH no_terms AS (
  SELECT NULL::BIGINT AS bond_key, NULL::DATE AS due_date, NULL::INT AS turn, NULL::DOUBLE AS overnight_pct,
    NULL::DOUBLE AS index_ratio, NULL::DATE AS missing_month
  WHERE FALSE
), with_fixings AS (
  SELECT flows.*, index_ratio, missing_month, fixing_date > last_day AND flows.due_date > last_day AS awaits_fixing,
    IF(terms.turn IS NULL, rates.rate_pct, overnight_pct) AS fixing_pct
  FROM bonds.scheduled_flows AS flows
  CROSS JOIN (SELECT COALESCE(MAX(calendar_date), DATE '1800-01-01') AS last_day FROM staging.days) AS today
  LEFT JOIN staging.daily_rates AS rates
    ON rates.rate_name = reference_rate AND rates.calendar_date = IF(fixing_date > last_day, last_day, fixing_date)
  LEFT JOIN @union_of('_flow_terms', no_terms) AS terms
    ON terms.bond_key = flows.bond_key AND terms.due_date = flows.due_date AND terms.turn = flows.turn
)
SELECT
  bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  due_date::DATE, -- The day on which the flow is due.
  flow_type::TEXT, -- coupon, sinking, paydown, call or maturity. An option or a reset is only tried as an end; a perpetuity stands for all later coupons.
  turn::INT, -- Its place among that day's flows.
  last_settlement_date::DATE, -- The last settlement date for which it counts.
  known_date::DATE, -- The first valuation day on which it counts; NULL if it is in the bond's terms.
  lapse_date::DATE, -- The first on which it no longer does, if any.
  period_start::DATE, -- The first day of the period whose interest it pays.
  entitlement_date::DATE, -- The first settlement date that misses that period's coupon.
  COALESCE(fixed_pct, @floating_rate(fixing_pct))::DOUBLE AS rate_pct, -- That period's rate, per cent a year.
  fixing_date::DATE, -- The day from which a floating rate is known. Before it, the rate is the latest fixing
  margin_pct::DOUBLE, -- plus this margin,
  lowest_pct::DOUBLE, -- but at least this,
  highest_pct::DOUBLE, -- and at most this.
  interest_years::DOUBLE, -- Its interest is the rate times this,
  ex_dividend_years::DOUBLE, -- or times this, for a buyer who misses the coupon.
  is_in_kind::BOOLEAN, -- Whether that is added to the face, and not paid.
  fraction::DOUBLE, -- The part of the face that it repays.
  price::DOUBLE, -- The clean price of that part.
  index_ratio::DOUBLE, -- What a linked bond's amounts are multiplied by; NULL if it is nominal, or there is no knowing.
  missing_month::DATE, -- A month of inflation that the ratio lacks.
  COALESCE(awaits_fixing AND interest_years > 0, FALSE)::BOOLEAN AS awaits_fixing, -- Whether the latest fixing stands in for one that is to come.
  years_from_issue::DOUBLE, -- Its time, under the bond's day count.
  repeat_years::DOUBLE, -- How often it is paid again, for ever; 0 if it is not.
  paid_date::DATE, -- The day to which a money-market yield discounts it.
  delay_years::DOUBLE, -- What the bond's yield_roll adds to its time.
  final_delay_years::DOUBLE, -- The same if it is the last.
  year_length::DOUBLE, -- Its day count's year, in real years.
  coupon_years::DOUBLE, -- The years between the bond's last coupons.
  compounding_years::DOUBLE, -- The years in which the bond's yield compounds once.
  is_street::BOOLEAN, -- Whether that takes simple interest in the last period.
  money_market_days::INT -- Its year, if it does so in the last 365 days; else 0.
FROM with_fixings

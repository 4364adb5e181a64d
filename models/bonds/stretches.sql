-- One row for each stretch of settlement days over which a bond accrues in one way, with all that
-- accrued interest then needs of its terms. A bond's stretches cover its life, and a month or so after.
MODEL (
  name bonds.stretches,
  kind EMBEDDED,
  grain (bond_id, valid_from)
);

WITH near_pieces AS (
  -- No settlement is over 90 days away.
  SELECT * FROM bonds.accrual_pieces WHERE valid_until > @start_date AND valid_from <= @end_date + 90
), near_coupons AS (
  SELECT coupons.* EXCLUDE (years_from_issue), periods.years_from_issue
  FROM bonds.bond_coupons AS coupons
  JOIN bonds.coupon_periods AS periods ON periods.bond_id = coupons.bond_id AND periods.period_number = coupons.period_number
  WHERE coupons.coupon_date > @start_date AND coupons.period_start <= @end_date + 90
    AND periods.coupon_date > @start_date AND periods.period_start <= @end_date + 90
), spans AS (
  SELECT bond_id, valid_from, LEAST(valid_until, redemption_date) AS valid_until, FALSE AS is_redeemed
  FROM near_pieces JOIN bonds.lifetimes USING (bond_id)
  UNION ALL
  SELECT bond_id, redemption_date, valued_until, TRUE FROM bonds.lifetimes
), in_reach AS (
  SELECT * FROM spans WHERE valid_from < valid_until AND valid_until > @start_date AND valid_from <= @end_date + 90
)
SELECT
  in_reach.bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  market_key::BIGINT, -- Its market, as in market_days.
  in_reach.valid_from::DATE, -- The stretch's first day.
  in_reach.valid_until::DATE, -- The day after its last.
  is_redeemed::BOOLEAN, -- Whether all has been repaid.
  (final_date IS NULL)::BOOLEAN AS is_perpetual, -- Whether it has no maturity.
  default_date::DATE, -- The day of the bond's first default.
  pieces.period_start::DATE, -- The first day of the coupon period.
  period_end::DATE, -- Its coupon date.
  pieces.entitlement_date::DATE, -- The first settlement date on which a buyer misses the coupon.
  pieces.day_count::TEXT, -- The period's day count.
  is_regular::BOOLEAN, -- Whether it is whole, with neither date rolled.
  period_years::DOUBLE, -- Its length, as yields count time.
  icma_years_before::DOUBLE, -- Its earlier pieces, in ICMA years.
  icma_days_in_year::INT, -- The frequency times the days of this piece's quasi-period.
  years_from_issue::DOUBLE, -- The time of its end.
  CASE WHEN rate_method = 'term' OR fixing_date IS NULL THEN rate_pct END::DOUBLE AS rate_pct, -- Its rate, per cent a year, unless that changes daily.
  CASE WHEN rate_method = 'term' THEN fixing_date END::DATE AS fixing_date, -- The day on which a term rate is set.
  coupons.margin_pct::DOUBLE, -- A floater's margin, per cent.
  @lowest_rate(coupons.margin_pct)::DOUBLE AS lowest_pct, -- The least that its rate can be.
  coupon_cap_pct::DOUBLE AS highest_pct, -- The most.
  accrued_decimals::INT -- The decimals to which accrued interest is rounded.
FROM in_reach
JOIN bonds.lifetimes AS lives ON lives.bond_id = in_reach.bond_id
JOIN staging.bonds AS bonds ON bonds.bond_id = in_reach.bond_id
LEFT JOIN near_pieces AS pieces
  ON pieces.bond_id = in_reach.bond_id AND pieces.valid_from = CASE WHEN NOT is_redeemed THEN in_reach.valid_from END
LEFT JOIN near_coupons AS coupons ON coupons.bond_id = pieces.bond_id AND coupons.coupon_date = period_end

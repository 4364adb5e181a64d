-- One row for each stretch of settlement days over which a bond accrues in one way, with all that
-- valuing it then needs of its terms. A bond's stretches cover its life, and a month or so after.
MODEL (
  name bonds.stretches,
  kind EMBEDDED,
  grain (bond_id, valid_from)
);

WITH near_pieces AS (
  -- No settlement is over 90 days away.
  SELECT * FROM bonds.accrual_pieces WHERE valid_until > @start_date AND valid_from <= @end_date + 90
), near_coupons AS (
  SELECT * FROM bonds.bond_coupons WHERE coupon_date > @start_date AND period_start <= @end_date + 90
), spans AS (
  SELECT bond_id, valid_from, LEAST(valid_until, redemption_date) AS valid_until, NULL::TEXT AS ended
  FROM near_pieces JOIN bonds.lifetimes USING (bond_id)
  UNION ALL
  SELECT bond_id, issue_date, redemption_date, 'perpetual' FROM bonds.lifetimes WHERE final_date IS NULL
  UNION ALL
  SELECT bond_id, redemption_date, valued_until, 'redeemed' FROM bonds.lifetimes
), in_reach AS (
  SELECT * FROM spans WHERE valid_from < valid_until AND valid_until > @start_date AND valid_from <= @end_date + 90
)
SELECT
  in_reach.bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  market_key::BIGINT, -- Its market, as in market_days.
  in_reach.valid_from::DATE, -- The stretch's first day.
  in_reach.valid_until::DATE, -- The day after its last.
  ended::TEXT, -- redeemed or perpetual, where there are no flows to value.
  default_date::DATE, -- The day of the bond's first default.
  pieces.period_start::DATE, -- The first day of the coupon period.
  period_end::DATE, -- Its coupon date.
  pieces.entitlement_date::DATE, -- The first settlement date on which a buyer misses the coupon.
  pieces.day_count::TEXT, -- The bond's day count.
  period_years::DOUBLE, -- The period's year fraction.
  icma_years_before::DOUBLE, -- The period's earlier pieces, in ICMA years.
  icma_days_in_year::INT, -- The frequency times the days of this piece's quasi-period.
  years_from_issue::DOUBLE, -- The time of the period's end.
  rate_pct::DOUBLE, -- The period's rate, per cent a year.
  fixing_date::DATE, -- The day on which a floater's rate is set.
  coupons.margin_pct::DOUBLE, -- A floater's margin, per cent.
  floor_pct::DOUBLE, -- The floor under its fixing.
  (1 / frequency)::DOUBLE AS compounding_years, -- The years in which its yield compounds once.
  (yield_convention = 'street')::BOOLEAN AS is_street, -- Whether its last period takes simple interest.
  IF(bonds.day_count = 'ACT/360', 360 / 365, 1)::DOUBLE AS year_length -- Its year, in real years.
FROM in_reach
JOIN bonds.lifetimes AS lives ON lives.bond_id = in_reach.bond_id
JOIN staging.bonds AS bonds ON bonds.bond_id = in_reach.bond_id
LEFT JOIN near_pieces AS pieces
  ON pieces.bond_id = in_reach.bond_id AND pieces.valid_from = CASE WHEN ended IS NULL THEN in_reach.valid_from END
LEFT JOIN near_coupons AS coupons ON coupons.bond_id = pieces.bond_id AND coupons.coupon_date = period_end

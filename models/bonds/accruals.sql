-- One row for each quote, placed in its coupon period: the interest accrued and the flows left.
MODEL (
  name bonds.accruals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (
    is_key(columns := (basis, valuation_date, bond_id)),
    holds(criterion := status <> 'ok' OR (accrued IS NOT NULL AND next_time > -1e-12))
  )
);

WITH placed AS (
  SELECT
    quotes.*,
    CASE
      WHEN lives.default_date <= valuation_date THEN 'defaulted'
      WHEN settlement_date >= lives.redemption_date THEN 'redeemed'
      WHEN lives.final_date IS NULL THEN 'perpetual'
    END AS ended,
    pieces.period_end,
    @years_accrued(pieces, settlement_date) AS years_accrued,
    @interest_years(pieces, settlement_date) AS interest_years,
    CASE WHEN bonds.coupon_type = 'floating' THEN rates.rate_pct END AS fixing_pct,
    @floored(rates.rate_pct, bonds.floor_pct) AS projected_fixing_pct
  FROM bonds.quotes AS quotes
  JOIN staging.bonds AS bonds ON bonds.bond_id = quotes.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = quotes.bond_id
  LEFT JOIN bonds.accrual_pieces AS pieces
    ON pieces.bond_id = quotes.bond_id AND @as_of(settlement_date, pieces)
  LEFT JOIN staging.daily_rates AS rates
    ON rates.rate_name = bonds.reference_rate AND rates.calendar_date = valuation_date
  WHERE valuation_date BETWEEN @start_date AND @end_date
), with_coupon AS (
  SELECT
    placed.*,
    coupons.period_number,
    coupons.years_from_issue,
    coupons.year_fraction - years_accrued AS years_left,
    @rate_as_known(coupons, placed) AS rate_pct,
    CASE
      WHEN settlement_date >= coupons.entitlement_date THEN 0
      ELSE @coupon_as_known(coupons, placed)
    END AS coupon_due
  FROM placed
  LEFT JOIN bonds.bond_coupons AS coupons
    ON coupons.bond_id = placed.bond_id
    AND coupons.coupon_date = CASE WHEN ended IS NULL THEN period_end END
)
SELECT
  basis::TEXT, -- trade, or an index's basis.
  valuation_date::DATE, -- The day being valued.
  bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  clean_price::DOUBLE, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  COALESCE(ended, CASE WHEN rate_pct IS NULL THEN 'no_fixing' ELSE 'ok' END)::TEXT AS status, -- ok, or why there are no flows to value.
  rate_pct::DOUBLE AS coupon_pct, -- The current period's rate, per cent a year.
  CASE WHEN ended = 'defaulted' THEN 0 ELSE rate_pct * interest_years END::DOUBLE AS accrued, -- Per 100 of face; negative when ex-dividend.
  period_number::INT AS next_period, -- The number of the next coupon.
  period_end::DATE AS next_coupon_date, -- Its date.
  coupon_due::DOUBLE AS next_flow, -- What the buyer gets of it.
  years_left::DOUBLE AS next_time, -- Years until it.
  (years_from_issue - years_left)::DOUBLE AS clock, -- Years from issue to settlement.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  projected_fixing_pct::DOUBLE -- The same after its floor, which stands in for future fixings.
FROM with_coupon

-- One row for each quote that has a yield and a curve in its currency, with its spreads.
MODEL (
  name bonds.spreads,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (is_key(columns := (basis, valuation_date, bond_id)))
);

WITH quoted AS (
  SELECT valuations.*, curves.currency, curves.government_date, curves.zero_curve, curves.zero_date,
    -- A curve's year is a real one, which is longer than a year on ACT/360.
    IF(bonds.day_count = 'ACT/360', 360 / 365, 1) AS year_length
  FROM bonds.valuations AS valuations
  JOIN staging.bonds AS bonds ON bonds.bond_id = valuations.bond_id
  JOIN bonds.latest_curves AS curves
    ON curves.currency = bonds.currency AND curves.calendar_date = valuations.valuation_date
  WHERE status = 'ok' AND valuation_date BETWEEN @start_date AND @end_date
), timed_flows AS (
  SELECT
    quoted.basis, quoted.valuation_date, quoted.bond_id, currency, zero_curve, zero_date,
    quoted.dirty_price, quoted.yield_pct, quoted.compounding_years, year_length,
    coupons.years_from_issue - clock AS years,
    IF(period_number = next_period, next_time, coupons.year_fraction) AS years_running,
    IF(period_number = next_period, next_flow, @coupon_as_known(coupons, accruals))
      + IF(coupons.coupon_date = lives.final_date, 100, 0) AS flow
  FROM quoted
  JOIN bonds.accruals AS accruals
    ON accruals.basis = quoted.basis
    AND accruals.valuation_date = quoted.valuation_date
    AND accruals.bond_id = quoted.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = quoted.bond_id
  JOIN bonds.bond_coupons AS coupons ON coupons.bond_id = quoted.bond_id AND period_number >= next_period
), discounted AS (
  SELECT
    basis, valuation_date, bond_id, dirty_price, compounding_years, years, years_running, flow,
    1 + yield_pct / 100 * compounding_years AS yield_growth,
    EXP(-(zero_rate + zero_slope * (years * year_length - from_years)) * years * year_length) AS discount,
    EXP((zero_rate + zero_slope * (years * year_length - from_years)) * compounding_years * year_length) AS curve_growth
  FROM timed_flows
  JOIN bonds.curve_segments AS segments
    ON segments.currency = timed_flows.currency
    AND segments.curve = timed_flows.zero_curve
    AND segments.curve_date = timed_flows.zero_date
    AND years * year_length >= from_years AND years * year_length < to_years
), guesses AS (
  -- The yield less the curve's mean, by each flow's share of duration, is right to first order.
  SELECT basis, valuation_date, bond_id, dirty_price, compounding_years,
    ARRAY_AGG({'amount': flow, 'periods': years / compounding_years, 'growth': curve_growth}) AS flows,
    MAX(yield_growth) - @weighted_mean(curve_growth, flow * years * POWER(yield_growth, -years / compounding_years)) AS added,
    (SUM(flow * discount) - dirty_price) / NULLIF(100 * SUM(years_running * discount), 0) AS asset_swap_spread
  FROM discounted
  GROUP BY basis, valuation_date, bond_id, dirty_price, compounding_years
)
SELECT
  quoted.basis::TEXT, -- trade, or an index's basis.
  quoted.valuation_date::DATE, -- The day being valued.
  quoted.bond_id::TEXT, -- The bond.
  (100 * yield_pct - 10000 / compounding_years * (POWER(
    1 + (rate_pct + rate_slope * (years_to_maturity * year_length - from_years)) / 100 / frequency,
    frequency * compounding_years
  ) - 1))::DOUBLE AS g_spread_bp, -- Its yield over the government curve's.
  (10000 * solved.z_spread)::DOUBLE AS z_spread_bp, -- The addition to the zero curve that gives its price.
  zero_curve::TEXT AS z_spread_curve, -- That curve: swap or government.
  IF(zero_curve = 'swap', 10000 * solved.asset_swap_spread, NULL)::DOUBLE AS asw_spread_bp -- Its par asset-swap spread.
FROM quoted
LEFT JOIN bonds.curve_segments AS government
  ON government.currency = quoted.currency
  AND government.curve = 'government'
  AND government.curve_date = quoted.government_date
  AND years_to_maturity * year_length >= from_years AND years_to_maturity * year_length < to_years
LEFT JOIN @solve_z_spreads(guesses) AS solved
  ON solved.basis = quoted.basis
  AND solved.valuation_date = quoted.valuation_date
  AND solved.bond_id = quoted.bond_id

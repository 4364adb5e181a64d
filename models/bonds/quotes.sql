-- One row for each price at which a bond must be valued. The basis `trade` is each price, at mid,
-- with the bond's own settlement. An index's basis is each of its days, with the latest price.
MODEL (
  name bonds.quotes,
  kind EMBEDDED,
  grain (basis_key, valuation_date, bond_key)
);

WITH settlements AS (
  SELECT lags.calendar, lags.settlement_days, days.calendar_date, later.calendar_date AS settlement_date
  FROM (SELECT DISTINCT calendar, settlement_days FROM staging.bonds) AS lags
  JOIN staging.calendar_days AS days ON days.calendar = lags.calendar
  LEFT JOIN staging.calendar_days AS later
    ON later.calendar = lags.calendar
    AND later.business_day_number = days.business_day_number
      + GREATEST(lags.settlement_days, CASE WHEN days.is_business_day THEN 0 ELSE 1 END)
    AND later.is_business_day
  WHERE days.calendar_date BETWEEN @start_date AND @end_date
), terms AS (
  SELECT lives.*, currency, calendar, settlement_days, floor_pct, frequency, yield_convention = 'street' AS is_street,
    CASE WHEN coupon_type = 'floating' THEN reference_rate END AS reference_rate
  FROM bonds.lifetimes AS lives
  JOIN staging.bonds AS bonds ON bonds.bond_id = lives.bond_id
), latest_prices AS (
  SELECT price_date AS valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM staging.prices
  UNION ALL
  SELECT valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM bonds.carried_prices
), with_terms AS (
  SELECT prices.*, terms.* EXCLUDE (bond_id), settlements.settlement_date AS own_settlement_date,
    rates.rate_pct AS fixing_pct, @floored(rates.rate_pct, floor_pct) AS projected_fixing_pct
  FROM latest_prices AS prices
  JOIN terms ON terms.bond_id = prices.bond_id
  LEFT JOIN settlements
    ON settlements.calendar_date = valuation_date
    AND settlements.calendar = terms.calendar
    AND settlements.settlement_days = terms.settlement_days
  LEFT JOIN staging.daily_rates AS rates ON rates.rate_name = reference_rate AND rates.calendar_date = valuation_date
  WHERE valuation_date BETWEEN @start_date AND @end_date
), bases AS (
  SELECT 0 AS basis_key, calendar_date AS basis_date, FALSE AS is_bid, FALSE AS is_ask,
    NULL::DATE AS index_settlement_date
  FROM staging.days
  UNION ALL
  SELECT basis_key, valuation_date, price_side = 'bid', price_side = 'ask', settlement_date FROM bonds.valuation_days
), quotes AS (
  SELECT with_terms.*, bases.*, COALESCE(index_settlement_date, own_settlement_date) AS settlement_date
  FROM with_terms
  JOIN bases ON basis_date = valuation_date
)
SELECT
  basis_key::BIGINT, -- An index's basis, or 0 for trade.
  valuation_date::DATE, -- The day being valued.
  bond_key::BIGINT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  CASE WHEN is_bid THEN bid WHEN is_ask THEN ask ELSE mid END::DOUBLE AS clean_price, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  currency::TEXT, -- The bond's currency.
  frequency::INT, -- Its coupons a year.
  is_street::BOOLEAN, -- Whether its last period takes simple interest.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  projected_fixing_pct::DOUBLE, -- The same after its floor, which stands in for future fixings.
  CASE
    WHEN default_date <= valuation_date THEN @status('defaulted')
    WHEN settlement_date >= redemption_date THEN @status('redeemed')
    WHEN final_date IS NULL THEN @status('perpetual')
  END::INT AS ended -- Why there are no flows to value, if so.
FROM quotes
WHERE COALESCE(settlement_date >= issue_date, TRUE) AND IF(
  basis_key = 0, price_date = valuation_date AND COALESCE(settlement_date < redemption_date, TRUE), settlement_date < valued_until
)

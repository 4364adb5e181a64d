-- One row for each basis, day and bond, with its latest price on that basis's side. A basis is a
-- calendar, a price side and a settlement rule.
MODEL (
  name indices.quotes,
  kind EMBEDDED,
  grain (basis_key, valuation_date, bond_id)
);

WITH reviewed_days AS (
  SELECT DISTINCT basis_key, level_date AS valuation_date, TRUE AS is_reviewed
  FROM indices.index_days
  WHERE is_rebalance OR is_last_day
), basis_days AS (
  SELECT basis_key, valuation_date, settlement_date, price_side = 'bid' AS is_bid, price_side = 'ask' AS is_ask,
    COALESCE(is_reviewed, FALSE) AS is_review
  FROM bonds.valuation_days
  LEFT JOIN reviewed_days USING (basis_key, valuation_date)
), latest_prices AS (
  SELECT price_date AS valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM staging.prices
  UNION ALL
  SELECT valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM bonds.carried_prices
)
SELECT
  basis_key::BIGINT, -- The basis.
  prices.valuation_date::DATE, -- The day being valued.
  prices.bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  is_review::BOOLEAN, -- Whether an index on this basis rebalances that day, or ends.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  CASE WHEN is_bid THEN bid WHEN is_ask THEN ask ELSE mid END::DOUBLE AS clean_price, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM latest_prices AS prices
JOIN basis_days ON basis_days.valuation_date = prices.valuation_date
JOIN bonds.lifetimes AS lives ON lives.bond_id = prices.bond_id
WHERE prices.valuation_date BETWEEN @start_date AND @end_date
  AND settlement_date >= issue_date AND settlement_date < valued_until

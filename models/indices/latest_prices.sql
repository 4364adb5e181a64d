-- One row for each bond and valuation day since its first price, with its latest price.
MODEL (
  name indices.latest_prices,
  kind EMBEDDED,
  grain (valuation_date, bond_id)
);

WITH printed_or_carried AS (
  SELECT price_date AS valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM staging.prices
  UNION ALL
  SELECT valuation_date, bond_id, price_date, bid, mid, ask, relative_spread_pct FROM bonds.carried_prices
), valued_days AS (
  SELECT valuation_date, COALESCE(BOOL_OR(is_rebalance OR is_month_end OR is_last_day), FALSE) AS is_reviewed
  FROM (SELECT DISTINCT valuation_date FROM bonds.valuation_days) AS days
  LEFT JOIN indices.index_days ON level_date = valuation_date
  GROUP BY valuation_date
)
SELECT
  valuation_date::DATE, -- The day being valued.
  bond_id::TEXT, -- The bond.
  is_reviewed::BOOLEAN, -- Whether any index starts, ends a month or ends that day.
  price_date::DATE, -- The day of its latest price.
  bid::DOUBLE, -- That price's bid.
  mid::DOUBLE, -- Its mid.
  ask::DOUBLE, -- Its ask.
  relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM printed_or_carried
JOIN valued_days USING (valuation_date)
WHERE valuation_date BETWEEN @start_date AND @end_date

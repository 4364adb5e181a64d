-- One row for each price that does not simply follow its bond's last: it comes after a day that an
-- index needs, or it jumps, or it has not moved.
MODEL (
  name bonds.price_breaks,
  kind INCREMENTAL_BY_TIME_RANGE (time_column price_date),
  grain (price_date, bond_id),
  audits (is_key(columns := (price_date, bond_id)), holds(criterion := last_date < price_date))
);

@join_as_written(TRUE);

WITH recent AS (
  SELECT bond_id, price_date, mid FROM staging.prices WHERE price_date >= @start_date - 14 AND price_date < @start_date
), returning_bonds AS (
  -- Only these need a search of the whole history for their last price.
  SELECT bond_id FROM raw.price_spans
  WHERE first_day < @start_date AND last_day >= @start_date AND bond_id NOT IN (SELECT bond_id FROM recent)
), earlier AS (
  SELECT * FROM recent
  UNION ALL
  SELECT bond_id, price_date, mid FROM staging.prices JOIN returning_bonds USING (bond_id) WHERE price_date < @start_date
), with_last_earlier AS (
  SELECT price_date, @key_of(bond_id) AS bond_key, mid
  FROM staging.prices
  WHERE price_date BETWEEN @start_date AND @end_date
  UNION ALL
  SELECT MAX(price_date), @key_of(bond_id) AS bond_key, MAX_BY(mid, price_date) FROM earlier GROUP BY bond_key
), moves AS (
  SELECT price_date, bond_key, mid, LAG(price_date) OVER by_day AS last_date, LAG(mid) OVER by_day AS last_mid
  FROM with_last_earlier
  WINDOW by_day AS (PARTITION BY bond_key ORDER BY price_date)
), valued_before AS (
  SELECT calendar_date,
    MAX(valuation_date) OVER (
      ORDER BY calendar_date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS last_valued_date
  FROM staging.days
  LEFT JOIN (SELECT DISTINCT valuation_date FROM bonds.valuation_days) AS valued ON valuation_date = calendar_date
), judged AS (
  SELECT moves.*, COALESCE(last_date < last_valued_date, FALSE) AS follows_gap,
    ABS(mid - last_mid) > last_mid * price_jump_pct / 100 AS is_jump
  FROM moves
  JOIN valued_before ON calendar_date = price_date
  CROSS JOIN raw.thresholds
)
SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT, -- The bond.
  mid::DOUBLE, -- The clean mid.
  last_date::DATE, -- The day of the price before.
  last_mid::DOUBLE, -- Its clean mid.
  follows_gap::BOOLEAN, -- Whether bonds are valued on a day between the two.
  is_jump::BOOLEAN -- Whether the move is over the workspace's threshold.
FROM (SELECT * FROM judged WHERE follows_gap OR is_jump OR mid = last_mid) AS breaks
JOIN (SELECT bond_id, @key_of(bond_id) AS bond_key FROM staging.bonds) AS bonds USING (bond_key);

@join_as_written(FALSE);

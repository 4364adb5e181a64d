-- One row for each price that only repeats its bond's last, once the mean daily moves of all prices
-- since it was first printed add up to over 0.02%. Whatever its date, it is taken to be an old one.
MODEL (
  name studies.green_carried_prices,
  kind FULL,
  grain (price_date, bond_id),
  audits (is_key(columns := (price_date, bond_id)))
);

WITH moves AS (
  SELECT price_date, bond_id, ABS(mid / LAG(mid) OVER (PARTITION BY bond_id ORDER BY price_date) - 1) AS move
  FROM staging.prices
), market AS (
  SELECT price_date, SUM(COALESCE(mean_move, 0)) OVER (ORDER BY price_date) AS travelled
  FROM (SELECT price_date, AVG(move) AS mean_move FROM moves GROUP BY price_date) AS days
), aged AS (
  SELECT price_date, bond_id,
    travelled - MAX(IF(move = 0, NULL, travelled)) OVER (PARTITION BY bond_id ORDER BY price_date) AS missed
  FROM moves
  JOIN market USING (price_date)
)
SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT -- The bond.
FROM aged
WHERE missed > 0.0002

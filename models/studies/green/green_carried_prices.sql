-- One row for each price that only repeats its bond's last, on a day when prices moved by over
-- 0.02% on average. Whatever its date, it is taken to be an old one.
MODEL (
  name studies.green_carried_prices,
  kind FULL,
  grain (price_date, bond_id),
  audits (is_key(columns := (price_date, bond_id)))
);

WITH moves AS (
  SELECT price_date, bond_id, ABS(mid / LAG(mid) OVER (PARTITION BY bond_id ORDER BY price_date) - 1) AS move
  FROM staging.prices
), moving_days AS (
  SELECT price_date FROM moves GROUP BY price_date HAVING AVG(move) > 0.0002
)
SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT -- The bond.
FROM moves
JOIN moving_days USING (price_date)
WHERE move = 0

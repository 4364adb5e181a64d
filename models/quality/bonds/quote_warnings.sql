-- One row for each bond that has quotes with a bid and no ask, or an ask and no bid.
MODEL (name quality.quote_warnings, kind FULL, grain (check_name, message));

WITH warnings AS (
  SELECT 'one_sided' AS check_name, bond_id, MIN(price_date) AS first_date, MAX(price_date) AS last_date,
    CONCAT(bond_id, ' is quoted on one side only ', @on_days(price_date), '. Its price, or else that side, serves as bid, mid and ask, with no spread.') AS message
  FROM raw.prices
  WHERE (bid IS NULL) <> (ask IS NULL)
  GROUP BY bond_id
)
SELECT @warning(check_name, bond_id, first_date, last_date, message)
FROM warnings

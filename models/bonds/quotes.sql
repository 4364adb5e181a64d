-- One row for each price at which a bond must be valued. The basis `trade` is each price, at mid,
-- with the bond's own settlement. An index's basis is each of its days, with the latest price.
MODEL (
  name bonds.quotes,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (
    is_key(columns := (basis, valuation_date, bond_id)),
    holds(criterion := settlement_date >= valuation_date AND price_date <= valuation_date)
  )
);

WITH new_prices AS (
  SELECT price_date, bond_id, bid, mid, ask, relative_spread_pct
  FROM staging.prices
  WHERE price_date BETWEEN @start_date AND @end_date
), traded AS (
  SELECT 'trade' AS basis, price_date AS valuation_date, new_prices.bond_id, price_date,
    settlement.calendar_date AS settlement_date, mid AS clean_price, relative_spread_pct
  FROM new_prices
  JOIN staging.bonds AS bonds ON bonds.bond_id = new_prices.bond_id
  LEFT JOIN staging.calendar_days AS days
    ON days.calendar = bonds.calendar AND days.calendar_date = price_date
  LEFT JOIN staging.calendar_days AS settlement
    ON settlement.calendar = bonds.calendar
    AND settlement.business_day_number = days.business_day_number
      + GREATEST(bonds.settlement_days, CASE WHEN days.is_business_day THEN 0 ELSE 1 END)
    AND settlement.is_business_day
), with_last_earlier AS (
  SELECT price_date, bond_id, bid, mid, ask, relative_spread_pct FROM new_prices
  UNION ALL
  SELECT prices.price_date, prices.bond_id, bid, mid, ask, relative_spread_pct
  FROM staging.prices AS prices
  JOIN (
    SELECT bond_id, MAX(price_date) AS price_date
    FROM staging.prices
    WHERE price_date < @start_date
    GROUP BY bond_id
  ) AS latest ON latest.bond_id = prices.bond_id AND latest.price_date = prices.price_date
), with_lives AS (
  SELECT
    with_last_earlier.*,
    @days_between(price_date, LEAST(@valid_until(price_date, bond_id), @end_date + 1)) AS life_days
  FROM with_last_earlier
), carried AS (
  SELECT days.basis, days.valuation_date, bond_id, price_date, days.settlement_date,
    CASE days.price_side WHEN 'bid' THEN bid WHEN 'ask' THEN ask ELSE mid END AS clean_price,
    relative_spread_pct
  FROM with_lives
  JOIN staging.counting_numbers AS ages ON ages.n < with_lives.life_days
  JOIN bonds.valuation_days AS days ON days.valuation_date = with_lives.price_date + ages.n
)
SELECT
  basis::TEXT, -- trade, or an index's basis.
  valuation_date::DATE, -- The day being valued.
  quotes.bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The day to which interest is accrued.
  clean_price::DOUBLE, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM (SELECT * FROM traded UNION ALL SELECT * FROM carried) AS quotes
JOIN bonds.lifetimes AS lives ON lives.bond_id = quotes.bond_id
-- An index can hold a bond that defaulted until the rebalance after its redemption was due.
WHERE settlement_date IS NULL OR (
  settlement_date >= lives.issue_date
  AND settlement_date < lives.redemption_date + CASE WHEN basis = 'trade' THEN 0 ELSE 40 END
)

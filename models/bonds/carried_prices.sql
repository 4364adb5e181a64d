-- One row for each bond and valuation day with no price of its own, with the latest earlier one.
MODEL (
  name bonds.carried_prices,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (valuation_date, bond_id),
  audits (is_key(columns := (valuation_date, bond_id)), holds(criterion := price_date < valuation_date))
);

@join_as_written(TRUE);

WITH gaps AS (
  SELECT bond_id, last_date AS price_date, price_date AS next_date
  FROM bonds.price_breaks
  WHERE follows_gap AND price_date > @start_date
  UNION ALL
  SELECT bond_id, last_day, DATE '9999-12-31' FROM raw.price_spans
), in_life AS (
  SELECT gaps.bond_id, price_date, @days_between(price_date, LEAST(next_date, valued_until, @end_date + 1)) AS life_days
  FROM gaps
  JOIN bonds.lifetimes AS lives ON lives.bond_id = gaps.bond_id
  WHERE valued_until > @start_date AND price_date < @end_date
), days AS (
  SELECT DISTINCT valuation_date FROM bonds.valuation_days WHERE valuation_date BETWEEN @start_date AND @end_date
)
SELECT
  days.valuation_date::DATE, -- The day being valued.
  prices.bond_id::TEXT, -- The bond.
  prices.price_date::DATE, -- The day of its latest price.
  prices.bid::DOUBLE, -- That price's bid.
  prices.mid::DOUBLE, -- Its mid.
  prices.ask::DOUBLE, -- Its ask.
  prices.relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM staging.prices AS prices
JOIN in_life ON in_life.bond_id = prices.bond_id AND in_life.price_date = prices.price_date
JOIN (SELECT n FROM staging.counting_numbers WHERE n > 0) AS ages ON ages.n < life_days
JOIN days ON days.valuation_date = prices.price_date + ages.n;

@join_as_written(FALSE);

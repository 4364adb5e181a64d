-- One row for each market, day and settlement date on which a bond can be valued: as a trade, or by an
-- index or a study.
MODEL (
  name bonds.settlements,
  kind EMBEDDED,
  grain (market_key, valuation_date, settlement_date)
);

WITH traded_or_held AS (
  SELECT market_key, market_date, trade_settlement_date AS settlement_date
  FROM bonds.market_days
  WHERE market_date IN (SELECT price_date FROM staging.prices WHERE price_date BETWEEN @start_date AND @end_date)
  UNION
  SELECT market_key, valuation_date, settlement_date
  FROM bonds.valuation_days CROSS JOIN (SELECT DISTINCT market_key FROM bonds.lifetimes) AS in_use
  WHERE valuation_date BETWEEN @start_date AND @end_date
)
SELECT
  market_key::BIGINT, -- The market.
  market_date::DATE AS valuation_date, -- The day being valued.
  settlement_date::DATE -- The day to which interest is accrued.
FROM traded_or_held

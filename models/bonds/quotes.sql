-- One row for each price that settles in its bond's life, at mid and with the bond's own settlement.
MODEL (
  name bonds.quotes,
  kind EMBEDDED,
  grain (valuation_date, bond_id)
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
  SELECT lives.*, calendar, settlement_days FROM bonds.lifetimes AS lives JOIN staging.bonds AS bonds USING (bond_id)
)
SELECT
  0::BIGINT AS basis_key, -- Always 0, which is no index's basis.
  price_date::DATE AS valuation_date, -- The day being valued.
  prices.bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  FALSE::BOOLEAN AS is_review, -- Always false.
  price_date::DATE, -- The day of the price.
  settlement_date::DATE, -- The bond's settlement_days business days later.
  mid::DOUBLE AS clean_price, -- The price, per 100 of face.
  relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM staging.prices AS prices
JOIN terms ON terms.bond_id = prices.bond_id
LEFT JOIN settlements
  ON settlements.calendar_date = price_date
  AND settlements.calendar = terms.calendar
  AND settlements.settlement_days = terms.settlement_days
WHERE price_date BETWEEN @start_date AND @end_date
  AND COALESCE(settlement_date >= issue_date AND settlement_date < redemption_date, TRUE)

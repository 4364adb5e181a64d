-- One row for each day on which an index or a factor study values bonds, and each basis for that.
MODEL (
  name bonds.valuation_days,
  kind FULL,
  grain (basis, valuation_date),
  audits (is_key(columns := (basis, valuation_date)))
);

WITH bases AS (
  SELECT basis, calendar, price_side, settlement, FALSE AS is_weekly, MIN(base_date) AS first_day
  FROM staging.rulebooks
  GROUP BY basis, calendar, price_side, settlement
  UNION ALL
  SELECT weekly_basis, calendar, 'mid', settlement, TRUE, MIN(base_date)
  FROM staging.rulebooks
  WHERE index_id IN (SELECT parent_id FROM raw.factor_studies)
  GROUP BY weekly_basis, calendar, settlement
), business_days AS (
  SELECT
    bases.basis,
    bases.price_side,
    bases.settlement,
    bases.is_weekly,
    days.calendar_date,
    MAX(days.calendar_date) OVER (PARTITION BY bases.basis, @friday_of(days.calendar_date)) AS last_of_week,
    MAX(days.calendar_date) OVER (PARTITION BY bases.basis, LAST_DAY(days.calendar_date)) AS month_end
  FROM bases
  JOIN staging.calendar_days AS days
    ON days.calendar = bases.calendar AND days.calendar_date >= bases.first_day
  WHERE days.is_business_day
)
SELECT
  basis::TEXT, -- A calendar, a price side and a settlement rule.
  days.calendar_date::DATE AS valuation_date, -- The day.
  price_side::TEXT, -- bid, mid or ask.
  CASE
    WHEN settlement = 'same_day' THEN days.calendar_date
    WHEN days.calendar_date = month_end THEN LAST_DAY(month_end) + 1
    ELSE days.calendar_date + 1
  END::DATE AS settlement_date, -- The day to which interest is accrued.
  month_end::DATE -- The month's last business day, even past the last price.
FROM business_days
JOIN staging.days AS days ON days.calendar_date = business_days.calendar_date
WHERE NOT is_weekly OR days.calendar_date = last_of_week

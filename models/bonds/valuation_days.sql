-- One row for each day on which an index or a factor study values bonds, and each basis for that.
MODEL (
  name bonds.valuation_days,
  kind FULL,
  grain (basis, valuation_date),
  audits (is_key(columns := (basis_key, valuation_date)), holds(criterion := basis_key <> 0))
);

WITH bases AS (
  SELECT @basis_name(price) AS basis, calendar, IF(price = 'weekly', 'mid', price) AS price_side,
    settlement, price = 'weekly' AS is_weekly, first_day
  FROM raw.bases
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
  @key_of(basis)::BIGINT AS basis_key, -- A number that stands for it.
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

-- One row for each price index, lag in use and day, with the index's reference value for that day.
MODEL (
  name bonds.index_references,
  kind FULL,
  grain (inflation_index, inflation_lag_months, calendar_date),
  audits (
    is_key(columns := (inflation_index, inflation_lag_months, calendar_date)),
    holds(criterion := reference > 0 OR missing_month IS NOT NULL)
  )
);

WITH months AS (
  SELECT index_name, @month_number(inflation.month) AS n, value,
    inflation.month = MAX(inflation.month) OVER (PARTITION BY index_name) AS is_latest
  FROM raw.inflation AS inflation
), in_use AS (
  SELECT inflation_index, inflation_lag_months, MIN(listed_from) AS first_date
  FROM staging.bonds JOIN bonds.lifetimes USING (bond_id)
  WHERE inflation_index IS NOT NULL
  GROUP BY inflation_index, inflation_lag_months
), days AS (
  SELECT in_use.*, calendar_date, @month_number(calendar_date) - inflation_lag_months AS n,
    (DAY(calendar_date) - 1) / DAY(LAST_DAY(calendar_date)) AS share,
    @months_after(calendar_date - CAST(DAY(calendar_date) - 1 AS INT), -inflation_lag_months) AS low_month
  FROM in_use
  JOIN staging.calendar_days ON calendar = 'weekdays' AND calendar_date >= first_date
)
SELECT
  inflation_index::TEXT, -- The price index.
  inflation_lag_months::INT, -- The lag.
  calendar_date::DATE, -- The day.
  CASE
    WHEN days.n >= latest.n THEN latest.value
    ELSE @rounded(low.value + IF(share = 0, 0, share * (high.value - low.value)), 5)
  END::DOUBLE AS reference, -- A straight line between two months; past the index's last month, that month's value.
  CASE
    WHEN low.value IS NULL THEN low_month
    WHEN high.value IS NULL AND share > 0 THEN @months_after(low_month, 1)
  END::DATE AS missing_month -- The first day of a month that has weight in it, and no value.
FROM days
LEFT JOIN months AS low ON low.index_name = inflation_index AND low.n = days.n
LEFT JOIN months AS high ON high.index_name = inflation_index AND high.n = days.n + 1
LEFT JOIN months AS latest ON latest.index_name = inflation_index AND latest.is_latest

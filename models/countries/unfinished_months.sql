-- One row for each country whose last yield or return is that of a month so far. One weekday may be
-- left after a whole month's date, since it can be a holiday.
MODEL (name countries.unfinished_months, kind VIEW, grain (input_table, country));

WITH given AS (
  SELECT 'country_returns' AS input_table, country, month_end FROM raw.country_returns
  UNION ALL
  SELECT 'country_yields', country, month_end FROM raw.country_yields
), latest AS (
  SELECT input_table, country, MAX(month_end) AS last_date
  FROM given
  GROUP BY input_table, country
  -- Where every row is dated on one day of the month, such as the 1st, that only names the month.
  HAVING COUNT(*) = 1 OR MIN(DAY(month_end)) < MAX(DAY(month_end))
)
SELECT
  input_table::TEXT, -- country_returns or country_yields.
  country::TEXT, -- The country.
  last_date::DATE AS month_end -- The date that its last row gives.
FROM latest
-- The second weekday after a Friday or a Thursday is four days on, and after a Saturday three.
WHERE last_date + CASE DATE_DIFF('day', last_date, @friday_of(last_date)) WHEN 0 THEN 4 WHEN 1 THEN 4 WHEN 6 THEN 3 ELSE 2 END
  <= LAST_DAY(last_date)

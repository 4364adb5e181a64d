-- One row for each country whose last yield or return is that of a month so far. One weekday may be
-- left after a whole month's date, since it can be a holiday.
MODEL (name countries.unfinished_months, kind VIEW, grain (input_table, country));

WITH latest AS (
  SELECT 'country_returns' AS input_table, country, MAX(month_end) AS last_date FROM raw.country_returns GROUP BY country
  UNION ALL
  SELECT 'country_yields', country, MAX(month_end) FROM raw.country_yields GROUP BY country
)
SELECT
  input_table::TEXT, -- country_returns or country_yields.
  country::TEXT, -- The country.
  last_date::DATE AS month_end -- The date that its last row gives.
FROM latest
-- The second weekday after a Friday or a Thursday is four days on, and after a Saturday three.
WHERE last_date + CASE DATE_DIFF('day', last_date, @friday_of(last_date)) WHEN 0 THEN 4 WHEN 1 THEN 4 WHEN 6 THEN 3 ELSE 2 END
  <= LAST_DAY(last_date)

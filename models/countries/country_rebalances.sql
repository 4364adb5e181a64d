-- One row for each net-zero or carbon-returns study and year, with the day on which it is solved:
-- 31 December, or in an unfinished year the last month end that has its countries' returns.
MODEL (
  name countries.country_rebalances,
  kind FULL,
  grain (study_id, year),
  tags [published],
  audits (is_key(columns := (study_id, year)), holds(criterion := YEAR(rebalance_date) = year AND emissions_year <= year))
);

WITH members AS (
  SELECT study_id, country FROM raw.study_countries
  UNION
  SELECT study_id, country
  FROM raw.country_studies CROSS JOIN raw.country_weights
  WHERE kind = 'net_zero' AND benchmark IS NULL AND weight > 0
    AND weight_date = (SELECT MAX(weight_date) FROM raw.country_weights)
  UNION
  SELECT study_id, country FROM countries.monthly_returns JOIN raw.country_studies USING (study_id) WHERE benchmark IS NOT NULL
), ends AS (
  SELECT study_id, country, MAX(month_end) AS last_month,
    MAX(@month_number(MAX(month_end))) OVER (PARTITION BY study_id) - @month_number(MAX(month_end)) AS months_behind
  FROM countries.monthly_returns JOIN members USING (study_id, country)
  GROUP BY study_id, country
), reporting AS (
  -- Publishers are late by a month or two. A country that is further behind, or has left an index, has stopped.
  SELECT study_id, country, last_month, months_behind
  FROM ends JOIN raw.country_studies USING (study_id)
  WHERE months_behind <= IF(benchmark IS NULL, 2, 0)
), horizons AS (
  SELECT study_id, MIN(last_month) AS returns_until, MIN_BY(country, CONCAT(last_month, country)) AS slowest, MAX(months_behind) AS months_waited
  FROM reporting
  GROUP BY study_id
), emissions_given AS (
  SELECT study_id, year, COUNT(IF(kind = 'net_zero', intensity, emissions_mt)) AS country_count
  FROM countries.intensities JOIN reporting USING (study_id, country) JOIN raw.country_studies USING (study_id)
  GROUP BY study_id, year
), dated AS (
  SELECT study_id, year, returns_until, slowest, months_waited, year - data_lag_years AS due_year,
    COALESCE(YEAR(returns_until) = year AND MONTH(returns_until) < 12, FALSE) AS is_provisional
  FROM raw.study_years JOIN raw.country_studies USING (study_id) LEFT JOIN horizons USING (study_id)
)
SELECT
  dated.study_id::TEXT, -- The study.
  dated.year::INT, -- The year.
  IF(is_provisional, returns_until, MAKE_DATE(dated.year, 12, 31))::DATE AS rebalance_date, -- The day of its portfolio.
  is_provisional::BOOLEAN, -- Whether the year is unfinished, so that next month's portfolio will replace this one.
  (due_year - IF(is_provisional AND COALESCE(due.country_count, 0) < earlier.country_count, 1, 0))::INT AS emissions_year, -- The latest emissions that it uses: data_lag_years old, or in an unfinished year one more if those are not out.
  returns_until::DATE, -- The study's last complete month of returns, whatever its end_year.
  IF(months_waited > 0, slowest, NULL)::TEXT AS awaited_country, -- A country whose returns end then, if others' go on.
  IF(YEAR(returns_until) < dated.year, CONCAT('the returns end on ', returns_until), NULL)::TEXT AS reason -- Why the year cannot be solved yet, if so.
FROM dated
LEFT JOIN emissions_given AS due ON due.study_id = dated.study_id AND due.year = dated.due_year
LEFT JOIN emissions_given AS earlier ON earlier.study_id = dated.study_id AND earlier.year = dated.due_year - 1

-- One row for each carbon-returns study, configuration or benchmark, and test. The historical test
-- uses what followed each rebalance. The forward test is the mean, over rebalances, of fresh draws.
MODEL (
  name studies.carbon_hrp_summary,
  kind FULL,
  grain (study_id, configuration, test),
  tags [published],
  audits (is_key(columns := (study_id, configuration, test)))
);

WITH outcomes AS (
  SELECT study_id, portfolio, 'financial' AS kind_of_return, hedged_return AS outcome FROM countries.portfolio_returns
  UNION ALL
  SELECT study_id, portfolio, 'carbon', carbon_return FROM countries.portfolio_years
), worst_first AS (
  -- The tail holds a share of the outcomes, and the last of them counts in part.
  SELECT study_id, portfolio, kind_of_return, outcome, GREATEST(0, LEAST(1,
    COUNT(*) OVER alike * (1 - confidence_pct / 100)
    - ROW_NUMBER() OVER (PARTITION BY study_id, portfolio, kind_of_return ORDER BY outcome) + 1
  )) AS in_tail
  FROM outcomes
  JOIN raw.country_studies USING (study_id)
  WHERE outcome IS NOT NULL
  WINDOW alike AS (PARTITION BY study_id, portfolio, kind_of_return)
), tests AS (
  SELECT study_id, portfolio, 'historical' AS test,
    COUNT(*) FILTER (WHERE kind_of_return = 'financial') AS month_count,
    COUNT(*) FILTER (WHERE kind_of_return = 'carbon') AS year_count,
    12 * AVG(outcome) FILTER (WHERE kind_of_return = 'financial') AS financial_mean,
    -@weighted_mean(IF(kind_of_return = 'financial', outcome, NULL), in_tail) AS financial_shortfall,
    SQRT(12) * STDDEV_SAMP(outcome) FILTER (WHERE kind_of_return = 'financial') AS volatility,
    AVG(outcome) FILTER (WHERE kind_of_return = 'carbon') AS carbon_mean,
    -@weighted_mean(IF(kind_of_return = 'carbon', outcome, NULL), in_tail) AS carbon_shortfall
  FROM worst_first
  GROUP BY study_id, portfolio
  UNION ALL
  SELECT study_id, configuration, 'forward', 12 * COUNT(*), COUNT(*), AVG(financial_mean),
    AVG(financial_shortfall), AVG(volatility), AVG(carbon_mean), AVG(carbon_shortfall)
  FROM (
    SELECT DISTINCT study_id, configuration, year, financial_mean, financial_shortfall, volatility, carbon_mean, carbon_shortfall
    FROM studies.carbon_hrp_solutions
    WHERE weight IS NOT NULL
  ) AS draws
  GROUP BY study_id, configuration
), expected AS (
  SELECT DISTINCT study_id, configuration AS portfolio, kinds.test, end_year - start_year AS years_wanted
  FROM studies.carbon_hrp_solutions
  JOIN raw.country_studies USING (study_id)
  CROSS JOIN (VALUES ('historical'), ('forward')) AS kinds (test)
), trading AS (
  SELECT study_id, portfolio, AVG(turnover) AS mean_turnover
  FROM countries.portfolio_years
  JOIN raw.country_studies USING (study_id)
  WHERE year > start_year
  GROUP BY study_id, portfolio
)
SELECT
  study_id::TEXT, -- The study.
  portfolio::TEXT AS configuration, -- FFF to CCC, or benchmark.
  test::TEXT, -- historical or forward.
  CASE
    WHEN year_count = years_wanted AND month_count = 12 * years_wanted THEN 'ok'
    WHEN month_count IS NULL THEN 'no_data'
    ELSE 'partial'
  END::TEXT AS status, -- ok, partial or no_data.
  CASE
    WHEN year_count = years_wanted AND month_count = 12 * years_wanted THEN NULL
    ELSE CONCAT('there are figures for ', COALESCE(month_count, 0), ' months and ', COALESCE(year_count, 0), ' carbon years, of ', years_wanted, ' years')
  END::TEXT AS reason, -- What is missing; data_quality says why.
  financial_mean::DOUBLE, -- Twelve times the mean monthly hedged return.
  financial_shortfall::DOUBLE, -- The mean loss in the worst months; a loss is positive.
  carbon_mean::DOUBLE, -- The mean yearly carbon return.
  carbon_shortfall::DOUBLE, -- The mean rise in emissions in the worst years.
  volatility::DOUBLE, -- The annual deviation of the hedged returns.
  mean_turnover::DOUBLE AS turnover, -- The mean turnover of the rebalances after the first.
  COALESCE(year_count, 0)::INT AS carbon_years -- The years, or in the forward test the rebalances, behind the carbon figures.
FROM expected
LEFT JOIN tests USING (study_id, portfolio, test)
LEFT JOIN trading USING (study_id, portfolio)

-- One row for each net-zero study, rebalance and benchmark country, with what was known of it then.
MODEL (
  name studies.net_zero_inputs,
  kind FULL,
  grain (study_id, year, country),
  audits (is_key(columns := (study_id, year, country)))
);

WITH members AS (
  SELECT study_id, year, country, weight, emissions_year, needs_rating,
    LEAST(emissions_year, year - IF(is_provisional, 1, 0)) AS oldest_year
  FROM countries.benchmark_weights
  JOIN countries.country_rebalances USING (study_id, year)
  JOIN raw.country_studies USING (study_id)
  WHERE kind = 'net_zero'
), latest AS (
  SELECT members.study_id, members.year, members.country,
    MAX(IF(facts.year = emissions_year, intensity, NULL)) AS intensity,
    MAX(IF(rating_score IS NULL, NULL, facts.year)) AS rating_year,
    MAX_BY(rating_score, IF(rating_score IS NULL, 0, facts.year)) AS latest_rating,
    MAX_BY(region, IF(region IS NULL, 0, facts.year)) AS latest_region
  FROM members
  JOIN countries.intensities AS facts
    ON facts.study_id = members.study_id AND facts.country = members.country AND facts.year BETWEEN oldest_year AND members.year
  GROUP BY members.study_id, members.year, members.country
)
SELECT
  study_id::TEXT, -- The study.
  year::INT, -- The year in which it rebalances.
  country::TEXT, -- The country.
  weight::DOUBLE AS benchmark_weight, -- Its share of the benchmark.
  intensity::DOUBLE, -- Its intensity in the rebalance's emissions_year.
  latest_rating::DOUBLE AS rating_score, -- Its rating that year, or else its latest in the years of the lag.
  rating_year::INT, -- The year of that rating.
  latest_region::TEXT AS region, -- Its group, likewise.
  CASE
    WHEN intensity IS NULL THEN CONCAT(country, ' has no intensity for ', emissions_year)
    WHEN latest_rating IS NULL AND needs_rating THEN CONCAT(country, ' has no rating_score for ', year)
  END::TEXT AS gap -- What is missing, in words.
FROM members
LEFT JOIN latest USING (study_id, year, country)

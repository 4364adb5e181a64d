-- One row for each study, year and country in its benchmark at that year's rebalance. The weights are
-- the latest set given by then, in which a country that is not listed has none.
MODEL (
  name countries.benchmark_weights,
  kind FULL,
  grain (study_id, year, country),
  audits (is_key(columns := (study_id, year, country)), holds(criterion := weight > 0))
);

WITH stated AS (
  SELECT years.study_id, years.year, weights.country, weights.weight_date, weights.weight
  FROM countries.country_rebalances AS years
  JOIN raw.country_studies AS studies ON studies.study_id = years.study_id
  JOIN raw.country_weights AS weights ON weights.weight_date <= years.rebalance_date
  WHERE studies.benchmark IS NULL AND years.reason IS NULL
  QUALIFY weight_date = MAX(weights.weight_date) OVER (PARTITION BY years.study_id, years.year)
), held AS (
  SELECT study_id, year, country, weight_date, weights.weight
  FROM @union_of('_country_weights', stated) AS weights
  WHERE weights.weight > 0
), totals AS (
  SELECT study_id, year, @sorted_sum(weight) AS total FROM held GROUP BY study_id, year
)
SELECT
  study_id::TEXT, -- The study.
  year::INT, -- The year at whose rebalance the weight holds.
  country::TEXT, -- The country.
  weight_date::DATE, -- The day for which it was given.
  (held.weight / total)::DOUBLE AS weight -- Its share.
FROM held JOIN totals USING (study_id, year)

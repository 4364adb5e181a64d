-- One row for each study, year and country in its benchmark at that year's end. The weights are the
-- latest set given, in which a country that is not listed has none.
MODEL (
  name countries.benchmark_weights,
  kind FULL,
  grain (study_id, year, country),
  audits (is_key(columns := (study_id, year, country)), holds(criterion := weight > 0))
);

WITH stated AS (
  SELECT years.study_id, years.year, weights.country, weights.weight_date, weights.weight
  FROM raw.study_years AS years
  JOIN raw.country_studies AS studies ON studies.study_id = years.study_id
  JOIN raw.country_weights AS weights ON YEAR(weights.weight_date) <= years.year
  WHERE studies.benchmark IS NULL
  QUALIFY weight_date = MAX(weights.weight_date) OVER (PARTITION BY years.study_id, years.year)
)
SELECT
  study_id::TEXT, -- The study.
  year::INT, -- The year at whose end the weight holds.
  country::TEXT, -- The country.
  weight_date::DATE, -- The day for which it was given.
  (weights.weight / SUM(weights.weight) OVER (PARTITION BY study_id, year))::DOUBLE AS weight -- Its share.
FROM @union_of('_country_weights', stated) AS weights
JOIN raw.study_years USING (study_id, year)
WHERE weights.weight > 0

-- One row for each carbon-returns study, country and year whose emissions follow the year before's.
MODEL (
  name studies.carbon_returns,
  kind FULL,
  grain (study_id, country, year),
  tags [published],
  audits (is_key(columns := (study_id, country, year)), holds(criterion := carbon_return < 1))
);

SELECT
  now.study_id::TEXT, -- The study.
  now.country::TEXT, -- The country.
  now.year::INT, -- The year.
  now.emissions_mt::DOUBLE, -- Its emissions, million tonnes CO2e.
  (1 - now.emissions_mt / earlier.emissions_mt)::DOUBLE AS carbon_return -- Minus their relative change: a cut is positive.
FROM countries.intensities AS now
JOIN countries.intensities AS earlier
  ON earlier.study_id = now.study_id AND earlier.country = now.country AND earlier.year = now.year - 1
JOIN raw.study_countries AS listed ON listed.study_id = now.study_id AND listed.country = now.country
WHERE now.emissions_mt > 0 AND earlier.emissions_mt > 0

-- One row for each study, country and year, with the emissions and intensity that the study counts.
MODEL (
  name countries.intensities,
  kind FULL,
  grain (study_id, country, year),
  audits (is_key(columns := (study_id, country, year)))
);

SELECT
  study_id::TEXT, -- The study.
  country::TEXT, -- The country.
  year::INT, -- The year.
  IF(emissions = 'consumption', consumption_mt, production_mt)::DOUBLE AS emissions_mt, -- Million tonnes CO2e.
  IF(emissions = 'consumption', 1e6 * consumption_mt / population, 1e12 * production_mt / gdp_usd)::DOUBLE AS intensity, -- Tonnes a head, or for a million dollars of GDP.
  (1e12 * IF(emissions = 'consumption', consumption_mt, production_mt) / gdp_ppp_usd)::DOUBLE AS financed_emissions, -- PCAF tonnes for a million dollars invested.
  rating_score::DOUBLE, -- 1 is AAA.
  region::TEXT -- The country's group.
FROM raw.country_studies
CROSS JOIN raw.country_facts

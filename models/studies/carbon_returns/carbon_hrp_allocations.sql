-- One row for each configuration or benchmark, rebalance and country, for the drift models.
MODEL (
  name studies.carbon_hrp_allocations,
  kind VIEW,
  grain (study_id, portfolio, year, country),
  audits (is_key(columns := (study_id, portfolio, year, country)))
);

SELECT
  study_id::TEXT, -- The study.
  configuration::TEXT AS portfolio, -- benchmark, or FFF to CCC.
  year::INT, -- The year in which it is bought.
  country::TEXT, -- The country.
  weight::DOUBLE -- Its share.
FROM studies.carbon_hrp_solutions

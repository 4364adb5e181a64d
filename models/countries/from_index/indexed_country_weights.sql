-- One row for each study of a built index, year and country, with its weight at that year's rebalance.
MODEL (
  name countries.indexed_country_weights,
  kind FULL,
  grain (study_id, year, country),
  audits (is_key(columns := (study_id, year, country)))
);

SELECT
  studies.study_id::TEXT, -- The study.
  YEAR(held.rebalance_date)::INT AS year, -- The year at whose rebalance the weight holds.
  COALESCE(bonds.country, 'unclassified')::TEXT AS country, -- The country.
  held.rebalance_date::DATE AS weight_date, -- The index's own rebalance in that month.
  SUM(held.weight)::DOUBLE AS weight -- Its bonds' weight.
FROM raw.country_studies AS studies
JOIN indices.index_constituents AS held ON held.index_id = studies.benchmark
JOIN indices.index_days AS days ON days.index_id = held.index_id AND days.level_date = held.rebalance_date
JOIN staging.bonds AS bonds ON bonds.bond_id = held.bond_id
JOIN countries.country_rebalances AS rebalances
  ON rebalances.study_id = studies.study_id AND rebalances.rebalance_date = LAST_DAY(held.rebalance_date)
WHERE days.level_date = days.next_rebalance_date
GROUP BY studies.study_id, held.rebalance_date, bonds.country

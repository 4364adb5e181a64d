-- Two rows for each net-zero study and yearly cut: how far the carbon of the portfolio, and of its
-- benchmark, has come from the first benchmark's. They are of the latest rebalance whose next year's
-- emissions are out, or if none's are, of the latest rebalance on the latest emissions.
MODEL (
  name studies.net_zero_changes,
  kind FULL,
  grain (study_id, annual_cut_pct, source),
  audits (is_key(columns := (study_id, annual_cut_pct, source)))
);

WITH measured AS (
  SELECT held.study_id, portfolio AS source, held.year, facts.year AS facts_year,
    SUM(weight * intensity) AS intensity,
    SUM(weight * emissions_mt) AS emissions_mt,
    @sum_if_whole(weight * financed_emissions) AS financed_emissions
  FROM studies.net_zero_allocations AS held
  JOIN countries.country_rebalances AS rebalances ON rebalances.study_id = held.study_id AND rebalances.year = held.year
  JOIN countries.intensities AS facts
    ON facts.study_id = held.study_id AND facts.country = held.country
    AND facts.year BETWEEN emissions_year AND held.year + IF(is_provisional, 0, 1)
  WHERE weight > 0 AND facts.intensity IS NOT NULL
  GROUP BY held.study_id, portfolio, held.year, facts.year
  HAVING SUM(weight) > 1 - 1e-9
), origins AS (
  SELECT study_id, MAX(facts_year) AS base_year,
    MAX_BY(intensity, facts_year) AS base_intensity, MAX_BY(emissions_mt, facts_year) AS base_emissions_mt
  FROM measured JOIN raw.country_studies USING (study_id)
  WHERE source = 'benchmark' AND year = start_year AND facts_year <= start_year
  GROUP BY study_id
), candidates AS (
  SELECT targets.study_id, annual_cut_pct, portfolio, targets.year, other.facts_year, ROW_NUMBER() OVER (
    PARTITION BY targets.study_id, annual_cut_pct
    ORDER BY own.source IS NULL, other.facts_year <= targets.year, targets.year DESC, other.facts_year DESC
  ) AS place
  FROM studies.net_zero_targets AS targets
  JOIN measured AS other ON other.study_id = targets.study_id AND other.year = targets.year AND other.source = 'benchmark'
  LEFT JOIN measured AS own
    ON own.study_id = targets.study_id AND own.year = targets.year AND own.source = portfolio AND own.facts_year = other.facts_year
  WHERE is_scenario
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  source::TEXT, -- benchmark, or the scenario's name.
  base_year::INT, -- The year of the first benchmark's emissions.
  year::INT AS weights_year, -- The year of the rebalance that is measured.
  facts_year::INT AS emissions_year, -- The year of the emissions on which it is.
  (intensity / base_intensity - 1)::DOUBLE AS intensity_change, -- Its intensity, against the first benchmark's.
  (emissions_mt / base_emissions_mt - 1)::DOUBLE AS emissions_change, -- The same for its countries' whole emissions, by weight.
  financed_emissions::DOUBLE -- PCAF tonnes CO2e for a million dollars invested.
FROM candidates
JOIN measured USING (study_id, year, facts_year)
LEFT JOIN origins USING (study_id)
WHERE place = 1 AND source IN (portfolio, 'benchmark')

-- One row for each net-zero study of a built index, yearly cut, monthly rebalance of that index, and
-- bond. A country has its drifted weight, and its bonds their shares of it in the index. The rows
-- stop at the first month for which a country's weight or bonds are missing.
MODEL (
  name studies.net_zero_constituents,
  kind FULL,
  grain (study_id, annual_cut_pct, rebalance_date, bond_id),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, rebalance_date, bond_id)), holds(criterion := weight > 0))
);

WITH shares AS (
  SELECT studies.study_id, held.rebalance_date, held.bond_id, bonds.country,
    LAST_DAY(LAST_DAY(held.rebalance_date) + 1) AS month_end,
    held.weight / SUM(held.weight) OVER (PARTITION BY studies.study_id, held.rebalance_date, bonds.country) AS share
  FROM raw.country_studies AS studies
  JOIN indices.index_constituents AS held ON held.index_id = studies.benchmark
  JOIN indices.index_days AS days ON days.index_id = held.index_id AND days.level_date = held.rebalance_date
  JOIN staging.bonds AS bonds ON bonds.bond_id = held.bond_id
  WHERE days.level_date = days.next_rebalance_date
), weighted AS (
  SELECT study_id, annual_cut_pct, rebalance_date, bond_id, country, hedged_weight * share AS bond_weight,
    SUM(hedged_weight * share) OVER (PARTITION BY study_id, annual_cut_pct, month_end) AS total
  FROM studies.net_zero_targets
  JOIN countries.drifted_weights USING (study_id, portfolio, year)
  JOIN shares USING (study_id, month_end, country)
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  rebalance_date::DATE, -- A month end of the index.
  bond_id::TEXT, -- The bond.
  country::TEXT, -- Its country.
  bond_weight::DOUBLE AS weight -- Its share of the net-zero portfolio.
FROM weighted
WHERE ABS(total - 1) < 1e-9
QUALIFY DENSE_RANK() OVER (PARTITION BY study_id, annual_cut_pct ORDER BY rebalance_date)
  = 1 + @month_number(rebalance_date) - MIN(@month_number(rebalance_date)) OVER (PARTITION BY study_id, annual_cut_pct)

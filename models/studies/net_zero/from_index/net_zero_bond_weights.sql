-- One row for each net-zero study of a built index, yearly cut, monthly rebalance of that index, and
-- bond: in the portfolio that is held, and in an unfinished year's provisional one. A country has its
-- weight, and its bonds their shares of it in the index. The held portfolio's rows stop at the first
-- month for which a country's weight or bonds are missing.
MODEL (
  name studies.net_zero_bond_weights,
  kind FULL,
  grain (study_id, annual_cut_pct, is_provisional, rebalance_date, bond_id),
  audits (is_key(columns := (study_id, annual_cut_pct, is_provisional, rebalance_date, bond_id)))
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
), by_country AS (
  SELECT study_id, portfolio, year, month_end, country, hedged_weight AS country_weight FROM countries.drifted_weights
  UNION ALL
  SELECT study_id, portfolio, year, LAST_DAY(rebalance_date + 1), country, weight
  FROM studies.net_zero_allocations JOIN countries.country_rebalances USING (study_id, year)
  WHERE is_provisional AND weight > 0
), weighted AS (
  SELECT study_id, annual_cut_pct, is_provisional, shares.rebalance_date, bond_id, country, country_weight * share AS bond_weight,
    SUM(country_weight * share) OVER (PARTITION BY study_id, annual_cut_pct, is_provisional, month_end) AS total
  FROM studies.net_zero_targets
  JOIN by_country USING (study_id, portfolio, year)
  JOIN shares USING (study_id, month_end, country)
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  is_provisional::BOOLEAN, -- Whether it is the unfinished year's portfolio, or the one held.
  rebalance_date::DATE, -- A month end of the index.
  bond_id::TEXT, -- The bond.
  country::TEXT, -- Its country.
  bond_weight::DOUBLE AS weight -- Its share of that portfolio.
FROM weighted
WHERE ABS(total - 1) < 1e-9
QUALIFY DENSE_RANK() OVER (PARTITION BY study_id, annual_cut_pct, is_provisional ORDER BY rebalance_date)
  = 1 + @month_number(rebalance_date) - MIN(@month_number(rebalance_date)) OVER (PARTITION BY study_id, annual_cut_pct, is_provisional)

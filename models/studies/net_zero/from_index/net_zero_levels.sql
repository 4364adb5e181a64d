-- One row for each net-zero study of a built index, yearly cut and day, with the levels, from 100, of
-- the portfolio in net_zero_constituents. It never trades into a provisional one.
MODEL (
  name studies.net_zero_levels,
  kind FULL,
  grain (study_id, annual_cut_pct, level_date),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, level_date)), holds(criterion := hedged_level > 0))
);

WITH since_rebalance AS (
  SELECT study_id, annual_cut_pct, level_date, is_rebalance, local_growth, unhedged_growth, hedged_growth
  FROM studies.net_zero_growth
  UNION ALL
  SELECT study_id, annual_cut_pct, MIN(rebalance_date), TRUE, 1, 1, 1
  FROM studies.net_zero_bond_weights
  WHERE NOT is_provisional
  GROUP BY study_id, annual_cut_pct
), keyed AS (
  SELECT since_rebalance.*, CONCAT_WS(CHR(31), study_id, annual_cut_pct) AS series_key FROM since_rebalance
)
SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  level_date::DATE, -- A day of the index.
  (100 * @chained(local_growth, series_key))::DOUBLE AS local_level, -- With each bond's return in its own currency.
  (100 * @chained(unhedged_growth, series_key))::DOUBLE AS unhedged_level, -- In the base currency.
  (100 * @chained(hedged_growth, series_key))::DOUBLE AS hedged_level -- The same with forwards.
FROM keyed

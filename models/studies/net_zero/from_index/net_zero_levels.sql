-- One row for each net-zero study of a built index, yearly cut and day, with the levels, from 100, of
-- the portfolio in net_zero_constituents.
MODEL (
  name studies.net_zero_levels,
  kind FULL,
  grain (study_id, annual_cut_pct, level_date),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, level_date)), holds(criterion := hedged_level > 0))
);

@join_as_written(TRUE);

WITH since_rebalance AS (
  SELECT chosen.study_id, annual_cut_pct, days.level_date, days.is_rebalance,
    SUM(chosen.weight * (1 + local_return)) AS local_growth,
    SUM(chosen.weight * (1 + unhedged_return)) AS unhedged_growth,
    SUM(chosen.weight * (1 + hedged_return)) AS hedged_growth
  FROM indices.holdings AS holdings
  JOIN raw.country_studies AS studies ON studies.benchmark = holdings.index_id
  JOIN studies.net_zero_constituents AS chosen
    ON chosen.study_id = studies.study_id
    AND holdings.rebalance_date = chosen.rebalance_date
    AND holdings.bond_id = chosen.bond_id
  JOIN indices.index_days AS days ON days.index_id = holdings.index_id AND days.level_date = holdings.level_date
  WHERE days.level_date > chosen.rebalance_date
  GROUP BY chosen.study_id, annual_cut_pct, days.level_date, days.is_rebalance
  UNION ALL
  SELECT study_id, annual_cut_pct, MIN(rebalance_date), TRUE, 1, 1, 1
  FROM studies.net_zero_constituents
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
FROM keyed;

@join_as_written(FALSE);

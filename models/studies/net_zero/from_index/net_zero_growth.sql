-- One row for each net-zero study of a built index, yearly cut and day, with the growth since the
-- rebalance of the portfolio that is held.
MODEL (
  name studies.net_zero_growth,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (study_id, annual_cut_pct, level_date),
  tags [whole],
  audits (is_key(columns := (study_id, annual_cut_pct, level_date)))
);

@join_as_written(TRUE);

SELECT
  chosen.study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  days.level_date::DATE, -- A day of the index.
  days.is_rebalance::BOOLEAN, -- Whether it rebalances at the close.
  SUM(chosen.weight * (1 + local_return))::DOUBLE AS local_growth, -- With each bond's return in its own currency.
  SUM(chosen.weight * (1 + unhedged_return))::DOUBLE AS unhedged_growth, -- In the base currency.
  SUM(chosen.weight * (1 + hedged_return))::DOUBLE AS hedged_growth -- The same with forwards.
FROM indices.holdings AS holdings
JOIN raw.country_studies AS studies ON studies.benchmark = holdings.index_id
JOIN studies.net_zero_bond_weights AS chosen
  ON chosen.study_id = studies.study_id
  AND holdings.rebalance_date = chosen.rebalance_date
  AND holdings.bond_id = chosen.bond_id
JOIN indices.index_days AS days ON days.index_id = holdings.index_id AND days.level_date = holdings.level_date
WHERE days.level_date > chosen.rebalance_date AND NOT chosen.is_provisional
GROUP BY chosen.study_id, annual_cut_pct, days.level_date, days.is_rebalance;

@join_as_written(FALSE);

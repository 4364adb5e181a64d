-- One row for each study of a built index, country and whole month, with its bonds' return.
MODEL (
  name countries.indexed_country_returns,
  kind FULL,
  grain (study_id, country, month_end),
  audits (is_key(columns := (study_id, country, month_end)))
);

SELECT
  studies.study_id::TEXT, -- The study.
  COALESCE(bonds.country, 'unclassified')::TEXT AS country, -- The country.
  LAST_DAY(returns.level_date)::DATE AS month_end, -- The month's last day.
  @weighted_mean(returns.hedged_return, weight)::DOUBLE AS hedged_return, -- The month's return, hedged.
  @weighted_mean(returns.unhedged_return, weight)::DOUBLE AS unhedged_return -- The same without the hedge.
FROM raw.country_studies AS studies
JOIN indices.index_bond_returns AS returns ON returns.index_id = studies.benchmark
JOIN indices.index_days AS days ON days.index_id = returns.index_id AND days.level_date = returns.level_date
JOIN staging.bonds AS bonds ON bonds.bond_id = returns.bond_id
WHERE days.is_rebalance AND MONTH(returns.rebalance_date) <> MONTH(returns.level_date)
GROUP BY studies.study_id, bonds.country, returns.level_date

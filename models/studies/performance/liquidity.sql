-- One row for each study, series, group and day, with its bonds' relative bid-ask spreads: ask less
-- bid over mid, per cent. The figures are NULL where no bond has both a bid and an ask.
MODEL (
  name studies.liquidity,
  kind FULL,
  grain (study_id, series, group_name, level_date),
  tags [published],
  audits (is_key(columns := (study_id, series, group_name, level_date)))
);

WITH with_matched AS (
  SELECT study_id, index_id AS series, level_date, quoted_count, relative_spread_pct, mean_spread_pct,
    spread_deviation_pct, COALESCE(IF(group_name = 'all', '"all"', group_name), 'all') AS group_name
  FROM studies.group_totals
  UNION ALL
  SELECT study_id, benchmark, level_date, NULL, relative_spread_pct, mean_spread_pct, NULL, 'all'
  FROM studies.matched_levels
)
SELECT
  study_id::TEXT, -- The study.
  series::TEXT, -- The index, a benchmark index, or BENCHMARK/matched.
  group_name::TEXT, -- all, or a value of the study's match_by column.
  level_date::DATE, -- The day.
  quoted_count::INT AS bond_count, -- The bonds with a bid and an ask; NULL for a matched benchmark.
  relative_spread_pct::DOUBLE AS weighted_spread_pct, -- Their mean by drifted weight.
  mean_spread_pct::DOUBLE, -- Their plain mean; for a matched benchmark, its groups' at the index's weights.
  spread_deviation_pct::DOUBLE -- Their sample deviation; NULL for one bond or a matched benchmark.
FROM with_matched

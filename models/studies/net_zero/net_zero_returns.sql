-- One row for each net-zero study, yearly cut and month, with weights that drift between year ends.
MODEL (
  name studies.net_zero_returns,
  kind FULL,
  grain (study_id, annual_cut_pct, month_end),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, month_end)))
);

WITH overlaps_by_month AS (
  SELECT study_id, own.portfolio, month_end,
    1 - @sum_if_whole(IF(own.hedged_weight + other.hedged_weight > 0, LEAST(own.hedged_weight, other.hedged_weight), NULL)) AS active_share
  FROM countries.drifted_weights AS own
  JOIN countries.drifted_weights AS other USING (study_id, month_end, country)
  WHERE other.portfolio = 'benchmark'
  GROUP BY study_id, own.portfolio, month_end
)
SELECT
  own.study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  own.month_end::DATE, -- The month's last day.
  CASE
    WHEN own.hedged_return + other.hedged_return IS NOT NULL THEN NULL
    ELSE COALESCE(COALESCE(own.lacking_country, other.lacking_country) || ' has no return', 'an earlier month lacks a return')
  END::TEXT AS reason, -- Why the returns are missing, if they are.
  own.hedged_return::DOUBLE, -- The portfolio's return, hedged.
  own.unhedged_return::DOUBLE, -- The same without the hedge, where the inputs give it.
  other.hedged_return::DOUBLE AS benchmark_hedged_return, -- The benchmark's, hedged.
  other.unhedged_return::DOUBLE AS benchmark_unhedged_return, -- The same without the hedge.
  shares.active_share::DOUBLE -- The active share at the month's start.
FROM studies.net_zero_targets AS targets
JOIN countries.portfolio_returns AS own
  ON own.study_id = targets.study_id AND own.portfolio = targets.portfolio AND own.year = targets.year
JOIN countries.portfolio_returns AS other
  ON other.study_id = own.study_id AND other.month_end = own.month_end AND other.portfolio = 'benchmark'
JOIN overlaps_by_month AS shares
  ON shares.study_id = own.study_id AND shares.portfolio = own.portfolio AND shares.month_end = own.month_end

-- One row for each portfolio of a study and rebalance: the trade into it, and the next year's carbon.
MODEL (
  name countries.portfolio_years,
  kind FULL,
  grain (study_id, portfolio, year),
  audits (
    is_key(columns := (study_id, portfolio, year)),
    holds(criterion := turnover IS NULL OR turnover BETWEEN -1e-9 AND 1 + 1e-9)
  )
);

WITH bought AS (
  SELECT study_id, portfolio, year, country, weight, is_provisional
  FROM @union_of('_allocations') AS allocations
  JOIN countries.country_rebalances USING (study_id, year)
  WHERE weight > 0
), held_before AS (
  SELECT drifted.study_id, drifted.portfolio, rebalances.year, country,
    hedged_weight * (1 + drifted.hedged_return) / (1 + whole.hedged_return) AS old_weight
  FROM countries.drifted_weights AS drifted
  JOIN countries.portfolio_returns AS whole
    ON whole.study_id = drifted.study_id AND whole.portfolio = drifted.portfolio AND whole.month_end = drifted.month_end
  JOIN countries.country_rebalances AS rebalances
    ON rebalances.study_id = drifted.study_id AND rebalances.rebalance_date = drifted.month_end
  WHERE whole.hedged_return IS NOT NULL
  UNION ALL
  -- Every portfolio starts out as the benchmark.
  SELECT study_id, portfolios.portfolio, year, country, weight
  FROM bought
  JOIN raw.country_studies USING (study_id)
  JOIN (SELECT DISTINCT study_id, portfolio FROM bought) AS portfolios USING (study_id)
  WHERE bought.portfolio = 'benchmark' AND year = start_year
), kept AS (
  SELECT study_id, portfolio, year, SUM(LEAST(old_weight, COALESCE(weight, 0))) AS kept_weight
  FROM held_before
  LEFT JOIN bought USING (study_id, portfolio, year, country)
  GROUP BY study_id, portfolio, year
)
SELECT
  bought.study_id::TEXT, -- The study.
  bought.portfolio::TEXT, -- benchmark, or one of the study's own.
  bought.year::INT, -- The year in which it was bought.
  (1 - MAX(kept_weight))::DOUBLE AS turnover, -- Half the weight traded; NULL if the weights before are unknown.
  @sum_if_whole(weight * later.intensity)::DOUBLE AS next_intensity, -- The next year's intensity, unless it is provisional.
  @sum_if_whole(weight * (1 - later.emissions_mt / NULLIF(now.emissions_mt, 0)))::DOUBLE AS carbon_return -- The next year's carbon return, likewise.
FROM bought
LEFT JOIN kept ON kept.study_id = bought.study_id AND kept.portfolio = bought.portfolio AND kept.year = bought.year
LEFT JOIN countries.intensities AS now
  ON now.study_id = bought.study_id AND now.country = bought.country AND now.year = bought.year
LEFT JOIN countries.intensities AS later
  ON later.study_id = bought.study_id AND later.country = bought.country AND later.year = bought.year + 1 AND NOT is_provisional
GROUP BY bought.study_id, bought.portfolio, bought.year

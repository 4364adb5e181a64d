-- One row for each portfolio of a study and year end: the trade into it, and the next year's carbon.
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
  SELECT study_id, portfolio, year, country, bought_weight AS weight
  FROM countries.drifted_weights
  WHERE MONTH(month_end) = 1
), held_before AS (
  SELECT study_id, portfolio, year + 1 AS year, country,
    hedged_weight * (1 + drifted.hedged_return) / (1 + whole.hedged_return) AS old_weight
  FROM countries.drifted_weights AS drifted
  JOIN countries.portfolio_returns AS whole USING (study_id, portfolio, month_end, year)
  WHERE MONTH(month_end) = 12 AND whole.hedged_return IS NOT NULL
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
  bought.year::INT, -- The year at whose end it was bought.
  (1 - MAX(kept_weight))::DOUBLE AS turnover, -- Half the weight traded; NULL if the weights before are unknown.
  @sum_if_whole(weight * now.emissions_mt)::DOUBLE AS emissions_mt, -- Its countries' emissions that year, by weight.
  @sum_if_whole(weight * now.intensity)::DOUBLE AS intensity, -- Its intensity that year.
  @sum_if_whole(weight * now.rating_score)::DOUBLE AS rating_score, -- Its mean rating that year.
  @sum_if_whole(CASE WHEN LOWER(now.region) = 'advanced' THEN weight WHEN now.region IS NOT NULL THEN 0 END)::DOUBLE AS advanced_weight, -- Its weight in the region advanced.
  @sum_if_whole(weight * later.emissions_mt)::DOUBLE AS next_emissions_mt, -- The next year's emissions, by weight.
  @sum_if_whole(weight * later.intensity)::DOUBLE AS next_intensity, -- The next year's intensity.
  @sum_if_whole(weight * later.financed_emissions)::DOUBLE AS next_financed_emissions, -- The next year's PCAF figure.
  @sum_if_whole(weight * (1 - later.emissions_mt / NULLIF(now.emissions_mt, 0)))::DOUBLE AS carbon_return -- The next year's carbon return.
FROM bought
LEFT JOIN kept ON kept.study_id = bought.study_id AND kept.portfolio = bought.portfolio AND kept.year = bought.year
LEFT JOIN countries.intensities AS now
  ON now.study_id = bought.study_id AND now.country = bought.country AND now.year = bought.year
LEFT JOIN countries.intensities AS later
  ON later.study_id = bought.study_id AND later.country = bought.country AND later.year = bought.year + 1
GROUP BY bought.study_id, bought.portfolio, bought.year

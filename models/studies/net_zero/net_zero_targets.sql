-- One row for each net-zero study, yearly cut and rebalance, with the intensity to be reached.
MODEL (
  name studies.net_zero_targets,
  kind FULL,
  grain (study_id, annual_cut_pct, year),
  audits (
    is_key(columns := (study_id, annual_cut_pct, year)),
    holds(criterion := gap IS NOT NULL OR target_intensity IS NOT NULL)
  )
);

WITH years AS (
  SELECT
    years.study_id,
    years.year,
    years.rebalance_date,
    years.is_provisional,
    IF(COUNT(intensity) = COUNT(*), @sorted_sum(benchmark_weight * intensity), NULL) AS benchmark_intensity,
    CASE
      WHEN years.reason IS NOT NULL THEN years.reason
      WHEN COUNT(country) = 0
        THEN CONCAT('the benchmark has no weights by ', IF(years.is_provisional, years.rebalance_date::TEXT, CONCAT('the end of ', years.year)))
      WHEN COUNT(gap) > 1 THEN CONCAT(MIN(gap), ', and ', COUNT(gap) - 1, ' more countries lack a figure')
      ELSE MIN(gap)
    END AS own_gap
  FROM countries.country_rebalances AS years
  LEFT JOIN studies.net_zero_inputs AS inputs ON inputs.study_id = years.study_id AND inputs.year = years.year
  GROUP BY years.study_id, years.year, years.rebalance_date, years.is_provisional, years.reason
)
SELECT
  years.study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  years.year::INT, -- The year in which it rebalances.
  years.rebalance_date::DATE, -- The day.
  years.is_provisional::BOOLEAN, -- Whether the year is unfinished.
  is_scenario::BOOLEAN, -- Whether the study asks for this cut, or it is only a point of the frontier.
  IF(is_scenario, CONCAT('cut ', annual_cut_pct), NULL)::TEXT AS portfolio, -- The scenario's name.
  years.benchmark_intensity::DOUBLE, -- The benchmark's intensity.
  (origin.benchmark_intensity * POWER(1 - annual_cut_pct / 100, years.year - start_year + 1))::DOUBLE AS target_intensity, -- The path's.
  COALESCE(years.own_gap, CASE WHEN origin.benchmark_intensity IS NULL THEN CONCAT('the path has no start, as ', origin.own_gap) END)::TEXT AS gap -- Why there can be no portfolio, if so.
FROM years
JOIN raw.country_studies AS studies ON studies.study_id = years.study_id
JOIN years AS origin ON origin.study_id = years.study_id AND origin.year = studies.start_year
JOIN raw.net_zero_cuts AS cuts ON cuts.study_id = years.study_id

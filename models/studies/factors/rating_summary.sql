-- One row for each factor study, rating or all, and variable, describing the universe. Figures are
-- taken across bonds each week and then averaged, except for the extremes and the counts.
MODEL (
  name studies.rating_summary,
  kind FULL,
  grain (study_id, rating, variable),
  tags [published],
  audits (is_key(columns := (study_id, rating, variable)))
);

WITH letters AS (
  SELECT score AS rating_score, MIN(rating) AS letter
  FROM staging.rating_scale
  WHERE NOT REGEXP_MATCHES(rating, '[0-9]') AND rating <> 'CA'
  GROUP BY score
), figures AS (
  SELECT study_id, week_number, bond_id, variable,
    IF(is_pooled, 'all', COALESCE(letter, 'unrated')) AS grouped_as,
    CASE variable
      WHEN 'excess_return' THEN excess_return
      WHEN 'yield_pct' THEN yield_pct
      WHEN 'years_to_maturity' THEN years_to_maturity
      WHEN 'rating_score' THEN rating_score
      ELSE g_spread_bp
    END AS figure
  FROM studies.weekly_states
  LEFT JOIN (
    SELECT study_id, week_number - 1 AS week_number, bond_id, excess_return FROM studies.bond_weekly
  ) AS next_week USING (study_id, week_number, bond_id)
  LEFT JOIN letters USING (rating_score)
  CROSS JOIN (VALUES (TRUE), (FALSE)) AS pools (is_pooled)
  CROSS JOIN (
    VALUES ('excess_return'), ('yield_pct'), ('years_to_maturity'), ('rating_score'), ('g_spread_bp')
  ) AS variables (variable)
  WHERE in_universe AND (is_pooled OR variable = 'excess_return')
), centred AS (
  SELECT figures.*, figure - AVG(figure) OVER (PARTITION BY study_id, grouped_as, variable, week_number) AS gap
  FROM figures
  WHERE figure IS NOT NULL
), weeks AS (
  SELECT study_id, grouped_as, variable, IF(variable = 'excess_return', 52, 1) AS scale,
    COUNT(*) AS n, AVG(figure) AS middle, STDDEV_SAMP(figure) AS sd, SUM(POWER(gap, 3)) AS cubes, SUM(POWER(gap, 4)) AS fourths,
    @quantile(figure, 0.05) AS q5, @quantile(figure, 0.25) AS q25, @quantile(figure, 0.5) AS q50,
    @quantile(figure, 0.75) AS q75, @quantile(figure, 0.95) AS q95
  FROM centred
  GROUP BY study_id, grouped_as, variable, week_number
), extremes AS (
  SELECT study_id, grouped_as, variable, COUNT(DISTINCT bond_id) AS bond_count, MIN(figure) AS least_figure, MAX(figure) AS most_figure
  FROM centred
  GROUP BY study_id, grouped_as, variable
)
SELECT
  study_id::TEXT, -- The study.
  grouped_as::TEXT AS rating, -- all, a rating such as BB+, or unrated.
  variable::TEXT, -- excess_return, in the week that follows; for all, also yield_pct, years_to_maturity, rating_score and g_spread_bp.
  MAX(bond_count)::INT AS bonds, -- The bonds that were ever in the group.
  COUNT(*)::INT AS weeks, -- The weeks in which it had any.
  AVG(scale * middle)::DOUBLE AS mean, -- For returns, this and the percentiles are times 52.
  AVG(scale * q5)::DOUBLE AS p5, -- The 5th percentile.
  AVG(scale * q25)::DOUBLE AS p25, -- The 25th.
  AVG(scale * q50)::DOUBLE AS p50, -- The median.
  AVG(scale * q75)::DOUBLE AS p75, -- The 75th.
  AVG(scale * q95)::DOUBLE AS p95, -- The 95th.
  AVG(SQRT(scale) * sd)::DOUBLE AS deviation, -- For returns, times the root of 52. It needs two bonds in a week.
  AVG(IF(n > 2 AND sd > 1e-12, n / ((n - 1) * (n - 2)) * cubes / POWER(sd, 3), NULL))::DOUBLE AS skewness, -- Corrected for the sample's size. It needs three.
  AVG(IF(n > 3 AND sd > 1e-12, 3 + (n * (n + 1) / (n - 1) * fourths / POWER(sd, 4) - 3 * POWER(n - 1, 2)) / ((n - 2) * (n - 3)), NULL))::DOUBLE AS kurtosis, -- Likewise; 3 if normal. It needs four.
  MIN(least_figure)::DOUBLE AS minimum, -- The least of any bond and week.
  MAX(most_figure)::DOUBLE AS maximum -- The most.
FROM weeks
JOIN extremes USING (study_id, grouped_as, variable)
GROUP BY study_id, grouped_as, variable

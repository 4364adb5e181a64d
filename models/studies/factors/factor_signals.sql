-- One row for each factor study, week, factor and bond that has its signal. Positive means buy.
MODEL (
  name studies.factor_signals,
  kind FULL,
  grain (study_id, week_end, factor, bond_id),
  tags [published],
  audits (is_key(columns := (study_id, week_end, factor, bond_id)), not_null(columns := (signal)))
);

WITH slopes AS (
  SELECT near.study_id, near.week_number, near.issuer, near.currency, near.bond_id AS near_id, far.bond_id AS far_id,
    (far.yield_pct - near.yield_pct) / (far.years_to_maturity - near.years_to_maturity) AS slope
  FROM studies.factor_inputs AS near
  JOIN studies.factor_inputs AS far
    ON far.study_id = near.study_id AND far.week_number = near.week_number
    AND far.issuer = near.issuer AND far.currency = near.currency
    AND far.years_to_maturity > near.years_to_maturity + 1e-9
  -- Different day counts can part two bonds that mature together.
  JOIN staging.bonds AS near_terms ON near_terms.bond_id = near.bond_id
  JOIN staging.bonds AS far_terms ON far_terms.bond_id = far.bond_id
  WHERE far_terms.maturity_date > near_terms.maturity_date
), steepest AS (
  SELECT study_id, week_number, near_id, far_id, slope
  FROM slopes
  QUALIFY ROW_NUMBER() OVER (
    PARTITION BY study_id, week_number, issuer, currency ORDER BY ROUND(slope, 12) DESC NULLS LAST, near_id, far_id
  ) = 1
), shortest AS (
  SELECT study_id, week_number, bond_id, yield_pct - mean_yield_pct AS carry, momentum,
    momentum - MEDIAN(momentum) OVER (PARTITION BY study_id, week_number) AS relative_momentum,
    AVG(past_deviation) OVER (PARTITION BY study_id, week_number) - past_deviation AS calm
  FROM studies.factor_inputs
  WHERE is_shortest
), signals AS (
  SELECT study_id, week_number, 'C1' AS factor, far_id AS bond_id, slope / 2 AS strength FROM steepest
  UNION ALL SELECT study_id, week_number, 'C1', near_id, -slope / 2 FROM steepest
  UNION ALL SELECT study_id, week_number, 'C2', bond_id, carry FROM shortest
  UNION ALL SELECT study_id, week_number, 'V1', bond_id, residual FROM studies.value_residuals
  UNION ALL SELECT study_id, week_number, 'M1', bond_id, momentum FROM shortest
  UNION ALL SELECT study_id, week_number, 'M2', bond_id, relative_momentum FROM shortest
  UNION ALL SELECT study_id, week_number, 'Q1', bond_id, calm FROM shortest
  UNION ALL
  SELECT study_id, week_number, 'Q2', bond_id, IF(is_investment_grade, 1, -1) / NULLIF(years_to_maturity, 0)
  FROM studies.factor_inputs
  WHERE is_investment_grade IS NOT NULL
)
SELECT
  study_id::TEXT, -- The study.
  week_end::DATE, -- The week's Friday.
  factor::TEXT, -- C1, C2, V1, M1, M2, Q1 or Q2.
  bond_id::TEXT, -- The bond.
  week_number::INT, -- The week, counted from the index's first.
  ROUND(strength, 12)::DOUBLE AS signal -- Rounded to 12 decimals, so that ties and zeros are exact.
FROM signals
JOIN studies.factor_weeks USING (study_id, week_number)
WHERE strength IS NOT NULL

-- One row for each green study, bond and variable in whose tail it lies. A tail never holds more than
-- its share of the bonds, so equal values stay in together and small samples stay whole.
MODEL (
  name studies.green_outliers,
  kind FULL,
  grain (study_id, bond_id, variable),
  audits (is_key(columns := (study_id, bond_id, variable)))
);

WITH variables AS (
  -- The other windows of a volatility or a Sharpe ratio take the main one's percentiles.
  SELECT study_id, low_pct, high_pct, variable AS trim_key,
    CASE WHEN window_days = volatility_days THEN variable
      WHEN variable = 'volatility_pct' THEN CONCAT('volatility_', window_days, 'd_pct')
      ELSE CONCAT('sharpe_ratio_', window_days, 'd') END AS variable,
    window_days
  FROM raw.green_trims
  JOIN raw.green_studies USING (study_id)
  JOIN (VALUES (30), (90), (260)) AS lengths (window_days)
    ON window_days = volatility_days OR variable IN ('volatility_pct', 'sharpe_ratio')
), figures AS (
  SELECT study_id, bond_id, variable, trim_key, window_days, low_pct, high_pct, ROUND(CASE trim_key
    WHEN 'yield_pct' THEN yield_pct
    WHEN 'yield_at_issue_pct' THEN yield_at_issue_pct
    WHEN 'volatility_pct' THEN CASE window_days WHEN 30 THEN volatility_30d_pct WHEN 90 THEN volatility_90d_pct ELSE volatility_260d_pct END
    WHEN 'sharpe_ratio' THEN CASE window_days WHEN 30 THEN sharpe_ratio_30d WHEN 90 THEN sharpe_ratio_90d ELSE sharpe_ratio_260d END
    WHEN 'bid_ask' THEN bid_ask
    WHEN 'coupon_pct' THEN coupon_pct
    WHEN 'amount_bn' THEN amount_bn
  END, 10) AS figure
  FROM studies.green_bonds
  JOIN variables USING (study_id)
), first_round AS (
  SELECT study_id, bond_id, variable, trim_key, window_days
  FROM figures
  WHERE figure IS NOT NULL AND trim_key <> 'sharpe_ratio'
  QUALIFY @is_in_tail(figure, low_pct, high_pct, study_id, variable)
), second_round AS (
  -- Sharpe ratios are ranked only where their yields and volatilities were kept.
  SELECT study_id, bond_id, variable
  FROM figures
  WHERE figure IS NOT NULL AND trim_key = 'sharpe_ratio' AND NOT EXISTS (
    SELECT 1 FROM first_round
    WHERE first_round.study_id = figures.study_id AND first_round.bond_id = figures.bond_id
      AND (first_round.trim_key = 'yield_pct' OR (first_round.trim_key = 'volatility_pct' AND first_round.window_days = figures.window_days))
  )
  QUALIFY @is_in_tail(figure, low_pct, high_pct, study_id, variable)
), outliers AS (
  SELECT study_id, bond_id, variable FROM first_round
  UNION ALL
  SELECT study_id, bond_id, variable FROM second_round
  UNION ALL
  SELECT study_id, bond_id, 'years_to_maturity'
  FROM studies.green_bonds
  JOIN raw.green_studies USING (study_id)
  WHERE years_to_maturity > max_years
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  variable::TEXT -- The column of green_cross_section.
FROM outliers

-- One row for each green study, bond and variable in whose tail it lies. A tail never holds more than
-- its share of the bonds, so equal values stay in together and small samples stay whole.
MODEL (
  name studies.green_outliers,
  kind FULL,
  grain (study_id, bond_id, variable),
  audits (is_key(columns := (study_id, bond_id, variable)))
);

WITH figures AS (
  SELECT study_id, bond_id, variable, low_pct, high_pct, ROUND(CASE variable
    WHEN 'yield_pct' THEN yield_pct
    WHEN 'yield_at_issue_pct' THEN yield_at_issue_pct
    WHEN 'volatility_pct' THEN volatility_pct
    WHEN 'sharpe_ratio' THEN sharpe_ratio
    WHEN 'bid_ask' THEN bid_ask
    WHEN 'coupon_pct' THEN coupon_pct
    WHEN 'amount_bn' THEN amount_bn
  END, 10) AS figure
  FROM studies.green_bonds
  JOIN raw.green_trims USING (study_id)
), first_round AS (
  SELECT study_id, bond_id, variable
  FROM figures
  WHERE figure IS NOT NULL AND variable <> 'sharpe_ratio'
  QUALIFY @is_in_tail(figure, low_pct, high_pct, study_id, variable)
), second_round AS (
  -- Sharpe ratios are ranked only where their yields and volatilities were kept.
  SELECT study_id, bond_id, variable
  FROM figures
  WHERE figure IS NOT NULL AND variable = 'sharpe_ratio' AND NOT EXISTS (
    SELECT 1 FROM first_round
    WHERE first_round.study_id = figures.study_id AND first_round.bond_id = figures.bond_id
      AND first_round.variable IN ('yield_pct', 'volatility_pct')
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

-- One row for each long-only factor portfolio, week and bond. It needs no short leg to exist.
MODEL (
  name studies.factor_long_weights,
  kind VIEW,
  grain (study_id, week_end, factor, holding_weeks, bond_id),
  tags [published]
);

SELECT
  study_id::TEXT, -- The study.
  week_end::DATE, -- The Friday at whose close it is set.
  factor::TEXT, -- The factor.
  holding_weeks::INT, -- How long each week's cohort is held.
  bond_id::TEXT, -- The bond. Once repaid, it stands for cash.
  long_weight::DOUBLE AS weight -- Its share.
FROM studies.factor_holdings
JOIN studies.factor_weeks USING (study_id, week_number)
WHERE side = 'long_only'

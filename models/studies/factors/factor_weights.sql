-- One row for each long-short factor portfolio, week and bond. The weights earn the next week's return.
MODEL (
  name studies.factor_weights,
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
  (long_weight + short_weight)::DOUBLE AS weight, -- Its net weight.
  long_weight::DOUBLE, -- Its weight in the long leg. These sum to 1, unless too few bonds can be traded.
  short_weight::DOUBLE -- Its weight in the short leg; likewise -1.
FROM studies.factor_holdings
JOIN studies.factor_weeks USING (study_id, week_number)
WHERE side = 'long_short'

-- One row for each green study and bond that has a yield on the study's common date, and is not in
-- default, repaid, perpetual or linked to inflation. A volatility is NULL if the bond lacks daily prices over its window.
MODEL (
  name studies.green_cross_section,
  kind FULL,
  grain (study_id, bond_id),
  tags [published],
  audits (is_key(columns := (study_id, bond_id)))
);

WITH trimmed AS (
  SELECT study_id, bond_id, STRING_AGG(variable, ', ' ORDER BY variable) AS variables
  FROM studies.green_outliers
  GROUP BY study_id, bond_id
)
SELECT
  study_id::TEXT, -- The study.
  bond_id::TEXT, -- The bond.
  as_of::DATE, -- The study's date.
  price_date::DATE, -- The common date: the day of every bond's price.
  is_green::BOOLEAN, -- Whether it has a green label.
  (variables IS NOT NULL)::BOOLEAN AS is_trimmed, -- Whether it lies in any tail.
  variables::TEXT AS trimmed_for, -- The columns in whose tails it lies. Only a regression or tree that uses one of them leaves it out.
  yield_pct::DOUBLE, -- Its yield to maturity at mid, per cent.
  measured.yield_at_issue_pct::DOUBLE, -- Its yield when issued, if given.
  volatility_30d_pct::DOUBLE, -- The annual deviation of its daily log price changes over 30 trading days, per cent.
  volatility_90d_pct::DOUBLE, -- The same over 90.
  volatility_260d_pct::DOUBLE, -- The same over 260.
  volatility_pct::DOUBLE, -- The one that the study's volatility_days names.
  sharpe_ratio::DOUBLE, -- The yield over that; NULL if the price never moved.
  sharpe_ratio_30d::DOUBLE, -- The yield over the 30-day volatility.
  sharpe_ratio_90d::DOUBLE, -- Over the 90-day one.
  sharpe_ratio_260d::DOUBLE, -- Over the 260-day one.
  bid_ask::DOUBLE, -- Ask less bid, per 100 of face; NULL for a single price.
  years_to_maturity::DOUBLE, -- From the price's settlement.
  is_long::BOOLEAN, -- Whether that is over the study's long_years.
  rating_score::INT, -- 1 is AAA; NULL if unrated.
  COALESCE(rating_score > 10, grade = 'high_yield')::BOOLEAN AS is_high_yield, -- By that rating, or else its shadow grade.
  measured.coupon_pct::DOUBLE, -- Its current coupon, per cent.
  amount_bn::DOUBLE, -- Billions issued, in the study's currency; NULL without that amount or an FX rate.
  debt_to_assets::DOUBLE, -- Its issuer's leverage, if given.
  issue_date::DATE, -- Its issue date, if given.
  issuer::TEXT, -- Its issuer.
  sector::TEXT, -- Its sector.
  currency::TEXT, -- Its currency.
  seniority::TEXT, -- Its seniority.
  coupon_type::TEXT, -- fixed, floating or zero.
  maturity_date::DATE, -- Its maturity.
  COALESCE(yield_frequency, frequency)::INT AS yield_frequency, -- How often its yield compounds.
  unlike_reason::TEXT -- Why the pairs and the sound models leave it out, such as "is callable"; NULL for a plain bond.
FROM studies.green_bonds AS measured
JOIN staging.bonds AS bonds USING (bond_id)
LEFT JOIN trimmed USING (study_id, bond_id)

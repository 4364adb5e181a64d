-- One row for each green bond and conventional match, both plain: the same issuer, currency, rating,
-- maturity class, seniority and coupon type, and among the nearest in coupon.
MODEL (
  name studies.green_pairs,
  kind FULL,
  grain (study_id, green_bond_id, conventional_bond_id),
  tags [published],
  audits (is_key(columns := (study_id, green_bond_id, conventional_bond_id)))
);

WITH candidates AS (
  SELECT green.study_id, green.bond_id AS green_id, other.bond_id AS other_id,
    green.is_trimmed OR other.is_trimmed AS has_outlier,
    green.coupon_pct - other.coupon_pct AS coupon_gap,
    green.yield_pct - other.yield_pct AS yield_gap,
    green.volatility_pct - other.volatility_pct AS volatility_gap,
    green.sharpe_ratio - other.sharpe_ratio AS sharpe_gap,
    ROW_NUMBER() OVER (
      PARTITION BY green.study_id, green.bond_id
      ORDER BY ROUND(ABS(green.coupon_pct - other.coupon_pct), 10), ABS(green.years_to_maturity - other.years_to_maturity), other.bond_id
    ) AS place
  FROM studies.green_cross_section AS green
  JOIN studies.green_cross_section AS other
    ON other.study_id = green.study_id
    AND other.issuer = green.issuer
    AND other.currency = green.currency
    AND other.rating_score IS NOT DISTINCT FROM green.rating_score
    AND other.is_long = green.is_long
    AND other.seniority IS NOT DISTINCT FROM green.seniority
    AND other.coupon_type = green.coupon_type
  WHERE green.is_green AND NOT other.is_green AND green.unlike_reason IS NULL AND other.unlike_reason IS NULL
)
SELECT
  study_id::TEXT, -- The study.
  green_id::TEXT AS green_bond_id, -- The green bond.
  other_id::TEXT AS conventional_bond_id, -- Its match.
  place::INT AS match_rank, -- 1 is the nearest in coupon; a tie goes to the nearest in maturity.
  has_outlier::BOOLEAN AS is_trimmed, -- Whether either lies in any tail.
  coupon_gap::DOUBLE AS coupon_gap_pct, -- The green bond's coupon less the other's.
  yield_gap::DOUBLE AS yield_gap_pct, -- The same for their yields.
  volatility_gap::DOUBLE AS volatility_gap_pct, -- For their volatilities.
  sharpe_gap::DOUBLE AS sharpe_ratio_gap -- For their Sharpe ratios.
FROM candidates
JOIN raw.green_studies USING (study_id)
WHERE place <= max_matches

-- One row for each green study, day and green bond with a yield, against its issuer's conventional
-- bonds of the same currency and seniority that have a price that day. Floaters meet only floaters,
-- and linked bonds only those of their price index.
MODEL (
  name studies.greenium,
  kind FULL,
  grain (study_id, price_date, green_bond_id),
  tags [published],
  audits (is_key(columns := (study_id, price_date, green_bond_id)), holds(criterion := (greenium_bp IS NULL) = (reason IS NOT NULL)))
);

WITH quoted AS (
  SELECT studies.study_id, price_date, bonds.bond_id, yield_pct, maturity_date, labels.label IS NOT NULL AS is_green,
    IF(coupon_type = 'floating', margin_pct, bonds.coupon_pct) AS coupon,
    CONCAT_WS(CHR(31), issuer, currency, COALESCE(seniority, ''), coupon_type = 'floating', COALESCE(inflation_index, '')) AS curve,
    CONCAT(
      COALESCE(yield_frequency, frequency), IF(day_count = 'ACT/360', ' on ACT/360', ''), yield_roll,
      IF(yield_convention LIKE 'money%' AND maturity_date <= settlement_date + 365, yield_convention, '')
    ) AS convention
  FROM bonds.bond_analytics AS valuations
  JOIN staging.bonds AS bonds ON bonds.bond_id = valuations.bond_id
  CROSS JOIN raw.green_studies AS studies
  LEFT JOIN raw.green_labels AS labels ON labels.study_id = studies.study_id AND labels.label = bonds.label
  WHERE status = 'ok'
), compared AS (
  SELECT green.study_id, green.price_date, green.bond_id, green.yield_pct AS green_yield,
    other.bond_id AS other_id, other.yield_pct AS other_yield, other.convention = green.convention AS is_alike,
    @days_between(green.maturity_date, other.maturity_date) AS days_later,
    other.maturity_date = green.maturity_date AND other.coupon = green.coupon AS is_twin
  FROM quoted AS green
  LEFT JOIN (SELECT * FROM quoted WHERE NOT is_green) AS other
    ON other.study_id = green.study_id AND other.price_date = green.price_date AND other.curve = green.curve
  WHERE green.is_green
), bracketed AS (
  SELECT compared.*, BOOL_OR(is_twin) OVER same_quote AS has_twin,
    MAX(IF(days_later <= 0, days_later, NULL)) OVER same_quote AS below,
    MIN(IF(days_later >= 0, days_later, NULL)) OVER same_quote AS above
  FROM compared
  WINDOW same_quote AS (PARTITION BY study_id, price_date, bond_id)
), used AS (
  SELECT bracketed.*, IF(has_twin, is_twin, days_later IN (below, above) AND below + above IS NOT NULL) AS is_used
  FROM bracketed
), ends AS (
  SELECT study_id, price_date, bond_id, green_yield, has_twin, below, above,
    AVG(other_yield) FILTER (WHERE is_used AND days_later = below) AS low_yield,
    AVG(other_yield) FILTER (WHERE is_used AND days_later = above) AS high_yield,
    STRING_AGG(IF(is_used, other_id, NULL), ', ' ORDER BY days_later, other_id) AS others,
    BOOL_AND(is_alike) FILTER (WHERE is_used) AS are_alike
  FROM used
  GROUP BY study_id, price_date, bond_id, green_yield, has_twin, below, above
)
SELECT
  study_id::TEXT, -- The study.
  price_date::DATE, -- The day.
  bond_id::TEXT AS green_bond_id, -- The green bond.
  (100 * (green_yield - low_yield + (high_yield - low_yield) * below / GREATEST(above - below, 1)))::DOUBLE AS greenium_bp, -- Its yield less the conventional one; negative means that green is dearer.
  CASE WHEN has_twin THEN 'twin' WHEN others IS NOT NULL THEN 'interpolated' ELSE 'none' END::TEXT AS method, -- twin, interpolated or none.
  CASE
    WHEN below IS NULL AND above IS NULL THEN 'no conventional bond of its kind has a yield'
    WHEN below IS NULL THEN 'no conventional bond matures before it'
    WHEN above IS NULL THEN 'no conventional bond matures after it'
  END::TEXT AS reason, -- Why there is no greenium.
  green_yield::DOUBLE AS yield_pct, -- The green bond's yield.
  others::TEXT AS conventional_bond_ids, -- The bonds compared; those that mature together are averaged.
  are_alike::BOOLEAN AS is_same_convention -- False if their yields compound, or count a year, in another way than its own.
FROM ends

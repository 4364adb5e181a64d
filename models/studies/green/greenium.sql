-- One row for each green study, day and green bond with a yield, against its issuer's plain conventional
-- bonds of the same currency, seniority and coupon type that have a new price that day, on the same side,
-- and no rating over a notch from its own. Floaters meet only those on their rate,
-- and linked bonds only those of their price index.
MODEL (
  name studies.greenium,
  kind FULL,
  grain (study_id, price_date, green_bond_id),
  tags [published],
  audits (is_key(columns := (study_id, price_date, green_bond_id)), holds(criterion := (greenium_bp IS NULL) = (reason IS NOT NULL)))
);

WITH quoted AS (
  SELECT studies.study_id, valuations.price_date, bonds.bond_id, yield_pct, maturity_date, coupon_type,
    labels.label IS NOT NULL AS is_green, quoted_as, ratings.score AS rating_score,
    COALESCE(unlike.reason, IF(carried.bond_id IS NULL, NULL, 'has the same price as before, though the market moved')) AS flaw,
    COALESCE(max_bracket_years, LEAST(GREATEST(@days_between(valuations.price_date, maturity_date) / 365.25, 2), 5)) AS widest,
    IF(coupon_type = 'floating', margin_pct, bonds.coupon_pct) AS coupon,
    CONCAT_WS(
      CHR(31), issuer, currency, COALESCE(seniority, ''), IF(coupon_type = 'floating', reference_rate, ''), COALESCE(inflation_index, '')
    ) AS curve,
    CONCAT(
      COALESCE(yield_frequency, frequency), IF(day_count = 'ACT/360', ' on ACT/360', ''), yield_roll,
      IF(yield_convention LIKE 'money%' AND maturity_date <= settlement_date + 365, yield_convention, '')
    ) AS convention
  FROM bonds.bond_analytics AS valuations
  JOIN staging.bonds AS bonds ON bonds.bond_id = valuations.bond_id
  CROSS JOIN raw.green_studies AS studies
  LEFT JOIN raw.green_labels AS labels ON labels.study_id = studies.study_id AND labels.label = bonds.label
  LEFT JOIN studies.green_unlike AS unlike
    ON unlike.study_id = studies.study_id AND unlike.bond_id = bonds.bond_id AND @as_of(valuations.price_date, unlike)
  LEFT JOIN studies.green_carried_prices AS carried ON carried.bond_id = bonds.bond_id AND carried.price_date = valuations.price_date
  LEFT JOIN studies.green_one_sided_prices AS sides ON sides.bond_id = bonds.bond_id AND sides.price_date = valuations.price_date
  LEFT JOIN bonds.rating_history AS ratings
    ON ratings.bond_id = bonds.bond_id AND ratings.rating_rule = studies.rating_rule AND @as_of(valuations.price_date, ratings)
  WHERE status = 'ok'
), candidates AS (
  -- The join has only equalities, as DuckDB would otherwise try every two prices.
  SELECT green.study_id, green.price_date, green.bond_id, green.yield_pct AS green_yield, green.flaw, green.widest,
    other.bond_id AS other_id, other.yield_pct AS other_yield, other.convention = green.convention AS is_alike,
    IF(other.coupon_type = green.coupon_type OR other.coupon = green.coupon, @days_between(green.maturity_date, other.maturity_date), NULL) AS days_apart,
    other.maturity_date = green.maturity_date AND other.coupon = green.coupon AS has_same_terms,
    CASE
      WHEN ABS(other.rating_score - green.rating_score) > 1 THEN 'a rating over a notch from its own'
      WHEN other.bond_id IS NOT NULL AND other.quoted_as IS DISTINCT FROM green.quoted_as
        THEN CONCAT(COALESCE(other.quoted_as, 'a mid price'), ' where it has ', COALESCE(green.quoted_as, 'a mid price'))
    END AS mismatch
  FROM quoted AS green
  LEFT JOIN (SELECT * FROM quoted WHERE NOT is_green AND flaw IS NULL) AS other
    ON other.study_id = green.study_id AND other.price_date = green.price_date AND other.curve = IF(green.flaw IS NULL, green.curve, NULL)
  WHERE green.is_green
), compared AS (
  SELECT candidates.*, IF(mismatch IS NULL, days_apart, NULL) AS days_later, has_same_terms AND mismatch IS NULL AS is_twin
  FROM candidates
), bracketed AS (
  SELECT compared.*, BOOL_OR(is_twin) OVER same_quote AS has_twin,
    MAX(IF(days_later <= 0, days_later, NULL)) OVER same_quote AS below,
    MIN(IF(days_later >= 0, days_later, NULL)) OVER same_quote AS above
  FROM compared
  WINDOW same_quote AS (PARTITION BY study_id, price_date, bond_id)
), used AS (
  -- Two days are allowed for leap years.
  SELECT bracketed.*, IF(has_twin, is_twin, days_later IN (below, above) AND above - below <= 365.25 * widest + 2) AS is_used
  FROM bracketed
), ends AS (
  SELECT study_id, price_date, bond_id, green_yield, flaw, has_twin, below, above,
    AVG(other_yield) FILTER (WHERE is_used AND days_later = below) AS low_yield,
    AVG(other_yield) FILTER (WHERE is_used AND days_later = above) AS high_yield,
    STRING_AGG(IF(is_used, other_id, NULL), ', ' ORDER BY days_later, other_id) AS others,
    MIN(mismatch) AS passed_over,
    BOOL_AND(is_alike) FILTER (WHERE is_used) AS are_alike
  FROM used
  GROUP BY study_id, price_date, bond_id, green_yield, flaw, has_twin, below, above
)
SELECT
  study_id::TEXT, -- The study.
  price_date::DATE, -- The day.
  bond_id::TEXT AS green_bond_id, -- The green bond.
  (100 * (green_yield - low_yield + (high_yield - low_yield) * below / GREATEST(above - below, 1)))::DOUBLE AS greenium_bp, -- Its yield less the conventional one; negative means that green is dearer.
  CASE WHEN has_twin THEN 'twin' WHEN low_yield IS NOT NULL THEN 'interpolated' ELSE 'none' END::TEXT AS method, -- twin, interpolated or none.
  CASE
    WHEN flaw IS NOT NULL THEN CONCAT('it ', flaw)
    WHEN low_yield IS NULL AND passed_over IS NOT NULL THEN CONCAT('too few like bonds are near it: one has ', passed_over)
    WHEN below IS NULL AND above IS NULL THEN 'no plain conventional bond of its kind has a yield'
    WHEN below IS NULL THEN 'no plain conventional bond matures before it'
    WHEN above IS NULL THEN 'no plain conventional bond matures after it'
    WHEN low_yield IS NULL THEN 'the bracket is wider than max_bracket_years allows'
  END::TEXT AS reason, -- Why there is no greenium.
  green_yield::DOUBLE AS yield_pct, -- The green bond's yield.
  others::TEXT AS conventional_bond_ids, -- The bonds compared; those that mature together are averaged.
  are_alike::BOOLEAN AS is_same_convention, -- False if their yields compound, or count a year, in another way than its own.
  ((above - below) / 365.25)::DOUBLE AS bracket_width_years -- Between the maturities of the nearest such bonds on each side, even if that is too wide; 0 for a twin.
FROM ends

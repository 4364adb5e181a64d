-- One row for each warning: something that was built by the rules, but that a user should know.
MODEL (
  name quality.data_quality,
  kind FULL,
  grain (check_name, message),
  tags [published],
  audits (is_key(columns := (check_name, message)))
);

WITH index_days AS (
  SELECT days.index_id, days.level_date, days.rebalance_date, totals.weight, totals.bond_count,
    totals.stale_price_count, family.parent_id = family.index_id AS is_parent, family.index_id AS member_id
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = family.index_id AND totals.level_date = days.level_date
), held AS (
  SELECT holdings.index_id, holdings.bond_id, holdings.level_date, today.price_date,
    lives.default_date, rulebooks.max_price_age_days, hedges.currency, hedges.rate_date
  FROM indices.holdings AS holdings
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = holdings.index_id
  JOIN staging.bonds AS bonds ON bonds.bond_id = holdings.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = holdings.bond_id
  JOIN bonds.valuations AS today
    ON today.basis = holdings.basis
    AND today.valuation_date = holdings.level_date
    AND today.bond_id = holdings.bond_id
  JOIN indices.hedges AS hedges
    ON hedges.index_id = holdings.index_id
    AND hedges.level_date = holdings.level_date
    AND hedges.currency = bonds.currency
  WHERE holdings.drift <> 0
), occurrences AS (
  SELECT 'no_constituents' AS check_name, member_id AS index_id, CAST(NULL AS TEXT) AS bond_id,
    level_date AS on_date, 'has no constituents, so its level is flat' AS finding
  FROM index_days WHERE weight IS NULL
  UNION ALL
  SELECT 'missing_day', index_id, NULL, level_date, 'has no new price for any of its bonds'
  FROM index_days WHERE is_parent AND stale_price_count = bond_count AND bond_count > 0
  UNION ALL
  SELECT 'cap_unmet', selections.index_id, NULL, review_date,
    'has too few groups to meet its cap, so they have equal weights'
  FROM indices.selections AS selections
  JOIN indices.index_days AS days ON days.index_id = selections.index_id AND days.level_date = review_date
  WHERE is_cap_unmet AND days.is_rebalance
  UNION ALL
  SELECT 'unpriced_default', index_id, bond_id, level_date,
    CONCAT('holds ', bond_id, ' at a price from before its default of ', default_date)
  FROM held WHERE default_date <= level_date AND price_date < default_date
  UNION ALL
  SELECT 'stale_price', index_id, bond_id, level_date,
    CONCAT('holds ', bond_id, ' at a price over ', max_price_age_days, ' days old')
  FROM held WHERE price_date < level_date - max_price_age_days
  UNION ALL
  SELECT 'stale_fx', index_id, NULL, level_date, CONCAT('uses a ', currency, ' rate over 10 days old')
  FROM held WHERE rate_date < level_date - 10
  UNION ALL
  SELECT 'no_yield', NULL, bond_id, price_date, 'has a price that no yield gives'
  FROM bonds.bond_analytics WHERE status = 'no_yield'
  UNION ALL
  SELECT 'no_z_spread', NULL, bond_id, price_date, 'has a price for which no Z-spread was found'
  FROM bonds.bond_analytics WHERE z_spread_curve IS NOT NULL AND z_spread_bp IS NULL
), warnings AS (
  SELECT check_name, index_id, bond_id, MIN(on_date) AS first_date, MAX(on_date) AS last_date,
    CONCAT(
      COALESCE('Index ' || index_id, 'Bond ' || bond_id), ' ', finding, ', on ',
      IF(
        MIN(on_date) = MAX(on_date),
        CAST(MIN(on_date) AS TEXT),
        CONCAT(COUNT(DISTINCT on_date), ' days from ', MIN(on_date), ' to ', MAX(on_date))
      ),
      '.'
    ) AS message
  FROM occurrences
  GROUP BY check_name, index_id, bond_id, finding
  UNION ALL
  SELECT 'stale_curve', NULL, NULL, MIN(calendar_date), MAX(calendar_date),
    CONCAT(
      'A ', currency, ' curve is over 35 days old, and spreads use it, on ', COUNT(*), ' days from ',
      MIN(calendar_date), ' to ', MAX(calendar_date), '.'
    )
  FROM bonds.latest_curves
  WHERE LEAST(government_date, zero_date) < calendar_date - 35
    AND calendar_date IN (SELECT price_date FROM staging.prices)
  GROUP BY currency
  UNION ALL
  SELECT DISTINCT 'input', NULL, NULL, NULL, NULL, message FROM raw.input_warnings
)
SELECT
  check_name::TEXT, -- The kind of warning.
  index_id::TEXT, -- The index concerned, if any.
  bond_id::TEXT, -- The bond concerned, if any.
  first_date::DATE, -- The first day affected.
  last_date::DATE, -- The last day affected.
  message::TEXT -- The warning, in words.
FROM @with_study_warnings(warnings) AS all_warnings

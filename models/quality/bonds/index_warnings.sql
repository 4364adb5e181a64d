-- One row for each warning about what an index holds, or does not.
MODEL (
  name quality.index_warnings,
  kind FULL,
  grain (check_name, message),
  audits (is_key(columns := (check_name, message)))
);

WITH index_days AS (
  SELECT family.index_id, days.level_date, totals.weight, totals.bond_count, totals.stale_price_count,
    family.parent_id = family.index_id AS is_parent
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = family.index_id AND totals.level_date = days.level_date
), held AS (
  SELECT holdings.index_id, holdings.bond_id, holdings.level_date, holdings.price_date,
    holdings.fx_date, lives.default_date, bonds.currency, thresholds.stale_price_days
  FROM indices.holdings AS holdings
  JOIN staging.bonds AS bonds ON bonds.bond_id = holdings.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = holdings.bond_id
  CROSS JOIN raw.thresholds AS thresholds
  WHERE holdings.drift <> 0 AND LEAST(holdings.price_date, holdings.fx_date) < holdings.level_date
), occurrences AS (
  SELECT 'no_constituents' AS check_name, index_id, CAST(NULL AS TEXT) AS bond_id,
    level_date AS on_date, 'has no constituents, so its level is flat' AS finding
  FROM index_days WHERE weight IS NULL
  UNION ALL
  SELECT 'unpriced_index', index_id, NULL, level_date, 'has no new price for any of its bonds'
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
    CONCAT('holds ', bond_id, ' at a stale price, over ', stale_price_days, ' days old')
  FROM held WHERE price_date < level_date - stale_price_days
  UNION ALL
  SELECT 'stale_fx', index_id, NULL, level_date,
    CONCAT('uses a ', currency, ' rate over ', stale_price_days, ' days old')
  FROM held WHERE fx_date < level_date - stale_price_days
  UNION ALL
  SELECT 'stale_short_rate', index_id, NULL, level_date,
    CONCAT('hedges ', currency, ' at a forward implied from rates over ', stale_curve_days, ' days old')
  FROM indices.hedges AS hedges CROSS JOIN raw.thresholds
  WHERE short_rate_age > stale_curve_days
    AND EXISTS (
      SELECT 1 FROM indices.selections AS chosen
      WHERE chosen.index_id = hedges.index_id AND chosen.currency = hedges.currency
    )
  UNION ALL
  SELECT 'paid_in_default', receipts.index_id, receipts.bond_id, receipts.level_date,
    CONCAT('keeps for good a payment that ', receipts.bond_id, ' owed on ', due_date, ', though it defaulted on ', default_date)
  FROM indices.receipts AS receipts
  JOIN indices.index_days AS days ON days.index_id = receipts.index_id AND days.level_date = receipts.level_date
  JOIN bonds.lifetimes AS lives ON lives.bond_id = receipts.bond_id
  JOIN bonds.payments AS payments ON payments.bond_id = receipts.bond_id
  WHERE days.is_rebalance AND days.level_date < default_date
    AND due_date >= default_date AND counted_date <= days.settlement_date
  UNION ALL
  SELECT 'extreme_yield', index_id, bond_id, level_date,
    CONCAT('holds ', bond_id, ' at a yield over 100%, which distorts its mean yield and spreads')
  FROM indices.positions WHERE index_id = parent_id AND yield_pct > 100
)
SELECT
  check_name::TEXT, -- The kind of warning.
  index_id::TEXT, -- The index.
  bond_id::TEXT, -- The bond concerned, if any.
  MIN(on_date)::DATE AS first_date, -- The first day affected.
  MAX(on_date)::DATE AS last_date, -- The last day affected.
  CONCAT('Index ', index_id, ' ', finding, ', ', @on_days(on_date), '.')::TEXT AS message -- The warning, in words.
FROM occurrences
GROUP BY check_name, index_id, bond_id, finding

-- One row for each warning about what an index holds, or does not, and each jump in its level.
MODEL (name quality.index_warnings, kind FULL, grain (check_name, message));

@join_as_written(TRUE);

WITH index_days AS (
  SELECT family.index_id, days.level_date, totals.weight, totals.bond_count, totals.stale_price_count,
    family.parent_id = family.index_id AS is_parent
  FROM indices.indices AS family
  JOIN indices.index_days AS days ON days.index_id = family.parent_id
  LEFT JOIN indices.daily_totals AS totals
    ON totals.index_id = family.index_id AND totals.level_date = days.level_date
), carried AS (
  SELECT prices.*, default_date, stale_price_days, price_date < valuation_date - stale_price_days AS is_stale,
    COALESCE(default_date <= valuation_date AND price_date < default_date, FALSE) AS misses_default
  FROM bonds.carried_prices AS prices
  JOIN bonds.lifetimes AS lives ON lives.bond_id = prices.bond_id
  CROSS JOIN raw.thresholds
), if_held AS (
  SELECT 'unpriced_default' AS check_name, index_id, level_date, bond_id,
    CONCAT('holds ', bond_id, ' at a price from before its default of ', default_date) AS finding
  FROM carried JOIN indices.index_days ON level_date = valuation_date WHERE misses_default
  UNION ALL
  SELECT 'stale_price', index_id, level_date, bond_id,
    CONCAT('holds ', bond_id, ' at a stale price, over ', stale_price_days, ' days old')
  FROM carried JOIN indices.index_days ON level_date = valuation_date WHERE is_stale
  UNION ALL
  SELECT 'stale_fx', index_id, level_date, bond_id,
    CONCAT('uses a ', bonds.currency, ' rate over ', stale_price_days, ' days old')
  FROM indices.hedges AS hedges CROSS JOIN raw.thresholds
  JOIN staging.bonds AS bonds ON bonds.currency = hedges.currency
  WHERE rate_date < level_date - stale_price_days
  UNION ALL
  SELECT 'extreme_yield', index_id, level_date, bond_id,
    CONCAT('holds ', bond_id, ' at a yield over 100%, which distorts its mean yield and spreads')
  FROM (SELECT index_id, level_date, UNNEST(extreme_bond_ids) AS bond_id FROM indices.daily_totals) AS extremes
), moves AS (
  SELECT index_id, level_date, 'local' AS series, local_return AS move FROM indices.index_levels
  UNION ALL SELECT index_id, level_date, 'unhedged', unhedged_return FROM indices.index_levels
  UNION ALL SELECT index_id, level_date, 'hedged', hedged_return FROM indices.index_levels
), jumps AS (
  -- A sub-index can be a single bond, whose jumps are told as its price's.
  SELECT moves.*
  FROM moves CROSS JOIN raw.thresholds
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = moves.index_id
  WHERE ABS(move) > level_jump_pct / 100
  QUALIFY ROW_NUMBER() OVER (PARTITION BY moves.index_id, level_date ORDER BY ROUND(ABS(move), 6) DESC, series DESC) = 1
), unsized AS (
  SELECT index_id, rebalance_date, bond_id FROM indices.index_exclusions
  WHERE rule = 'outstanding' AND detail LIKE 'it has no amount%'
  EXCEPT
  SELECT index_id, rebalance_date, bond_id FROM indices.index_exclusions
  WHERE rule <> 'outstanding' AND bond_id IN (SELECT bond_id FROM staging.bonds WHERE amount_issued IS NULL)
), occurrences AS (
  SELECT 'no_constituents' AS check_name, index_id, CAST(NULL AS TEXT) AS bond_id,
    level_date AS on_date, 'has no constituents, so its level is flat' AS finding
  FROM index_days WHERE weight IS NULL
  UNION ALL
  SELECT 'no_amount', index_id, NULL, rebalance_date, 'leaves out bonds only because they have no amount_issued (see index_exclusions)'
  FROM unsized
  UNION ALL
  SELECT 'unpriced_index', index_id, NULL, level_date, 'has no new price for any of its bonds'
  FROM index_days WHERE is_parent AND stale_price_count = bond_count AND bond_count > 0
  UNION ALL
  SELECT 'level_jump', index_id, NULL, level_date, CONCAT('jumps by ', ROUND(100 * move, 1), '% in its ', series, ' level')
  FROM jumps
  UNION ALL
  SELECT 'cap_unmet', selections.index_id, NULL, review_date,
    'has too few groups to meet its cap, so they have equal weights'
  FROM indices.selections AS selections
  JOIN indices.index_days AS days ON days.index_id = selections.index_id AND days.level_date = review_date
  WHERE is_cap_unmet AND days.is_rebalance
  UNION ALL
  SELECT 'no_ask', selections.index_id, bond_id, review_date,
    CONCAT('takes in ', bond_id, ' at its one price, as it has no bid and ask')
  FROM indices.selections AS selections
  JOIN indices.index_days AS days ON days.index_id = selections.index_id AND days.level_date = review_date
  WHERE lacks_ask AND days.is_rebalance
  UNION ALL
  SELECT check_name, days.index_id, IF(check_name = 'stale_fx', NULL, chosen.bond_id), days.level_date, finding
  FROM if_held
  JOIN indices.index_days AS days ON days.index_id = if_held.index_id AND days.level_date = if_held.level_date
  JOIN indices.selections AS chosen
    ON chosen.index_id = days.index_id AND chosen.review_date = days.rebalance_date AND chosen.bond_id = if_held.bond_id
  JOIN bonds.lifetimes AS lives ON lives.bond_id = chosen.bond_id
  WHERE days.settlement_date < redemption_date OR (default_date <= days.level_date AND default_date <= redemption_date)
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
  SELECT 'paid_in_default', days.index_id, lives.bond_id, days.level_date,
    CONCAT('keeps for good a payment that ', lives.bond_id, ' owed on ', due_date, ', though it defaulted on ', default_date)
  FROM bonds.lifetimes AS lives
  JOIN bonds.payments AS payments ON payments.bond_id = lives.bond_id AND due_date >= default_date
  JOIN indices.index_days AS days ON days.level_date < default_date AND counted_date <= days.settlement_date
  JOIN indices.selections AS chosen
    ON chosen.index_id = days.index_id AND chosen.review_date = days.rebalance_date AND chosen.bond_id = lives.bond_id
  WHERE days.is_rebalance AND counted_date > chosen.settlement_date
)
SELECT @warning(
  check_name, index_id, bond_id,
  first_date := MIN(on_date),
  last_date := MAX(on_date),
  message := CONCAT('Index ', index_id, ' ', finding, ', ', @on_days(on_date), '.')
)
FROM occurrences
GROUP BY check_name, index_id, bond_id, finding;

@join_as_written(FALSE);

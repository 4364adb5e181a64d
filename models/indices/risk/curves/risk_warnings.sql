-- One row for each kind of bond that an index's key rates leave out, or that stops or distorts its excess return.
MODEL (name quality.risk_warnings, kind FULL, grain (check_name, message));

WITH suspects AS (
  -- Only a perpetual can have a value at the rebalance and lose it afterwards.
  SELECT index_id, review_date, chosen.currency, chosen.bond_id, government_value, dirty_price,
    CASE
      WHEN index_ratio IS NOT NULL THEN 'linked'
      WHEN government_key IS NULL THEN 'no_curve'
      WHEN final_date IS NULL THEN 'perpetual'
      ELSE 'no_value'
    END AS cause,
    COUNT(government_value) OVER review = COUNT(*) OVER review AS have_values
  FROM indices.selections AS chosen
  JOIN bonds.lifetimes AS lives ON lives.bond_id = chosen.bond_id
  LEFT JOIN bonds.latest_curves AS curves ON curves.currency = chosen.currency AND calendar_date = review_date
  WHERE government_value IS NULL OR final_date IS NULL
  WINDOW review AS (PARTITION BY index_id, review_date)
), examples AS (
  SELECT index_id, review_date, currency, cause, MIN(bond_id) AS bond_id
  FROM suspects
  WHERE government_value IS NULL OR have_values
  GROUP BY index_id, review_date, currency, cause
), occurrences AS (
  SELECT 'no_excess_return' AS check_name, days.index_id, days.level_date, currency, cause, bond_id,
    'has no excess return' AS finding
  FROM indices.index_days AS days
  JOIN indices.daily_totals AS totals ON totals.index_id = days.index_id AND totals.level_date = days.level_date
  LEFT JOIN examples ON examples.index_id = days.index_id AND review_date = rebalance_date
  WHERE excess_return IS NULL AND EXISTS (SELECT 1 FROM raw.curves WHERE curve = 'government')
  UNION ALL
  SELECT 'odd_excess_return', days.index_id, level_date, currency, 'dear', bond_id, 'has a doubtful excess return'
  FROM suspects
  JOIN indices.index_days AS days ON days.index_id = suspects.index_id AND rebalance_date = review_date
  WHERE government_value > 1.25 * dirty_price
  UNION ALL
  SELECT 'odd_excess_return', days.index_id, days.level_date, held.currency, 'stale', bond_id, 'has a doubtful excess return'
  FROM (
    SELECT index_id, review_date, currency, MIN(bond_id) AS bond_id FROM indices.selections
    WHERE government_value IS NOT NULL GROUP BY index_id, review_date, currency
  ) AS held
  JOIN indices.index_days AS days ON days.index_id = held.index_id AND rebalance_date = review_date
  JOIN bonds.latest_curves AS curves ON curves.currency = held.currency AND calendar_date = level_date
  JOIN (SELECT DISTINCT curve_key, curve_date FROM bonds.curve_points) AS dated ON curve_key = government_key
  CROSS JOIN raw.thresholds
  WHERE curve_date < level_date - stale_price_days
  UNION ALL
  SELECT 'partial_key_rates', index_id, review_date, currency, status, bond_id, 'leaves bonds out of its key rates'
  FROM (
    SELECT *, BOOL_AND(status = 'linked') OVER (PARTITION BY index_id, review_date) AS is_all_linked FROM indices.key_rate_totals
  ) AS totals
  JOIN (SELECT index_id FROM staging.rulebooks) AS parents USING (index_id)
  -- An index of linked bonds alone has no key rates to mislead with.
  WHERE status IN ('linked', 'no_z_spread') AND NOT is_all_linked
)
SELECT @warning(
  check_name, index_id,
  first_date := MIN(level_date),
  last_date := MAX(level_date),
  message := CONCAT(
    'Index ', index_id, ' ', finding, ' ', @on_days(level_date), ': it holds ',
    COALESCE(currency || ' bonds, such as ' || MIN(bond_id) || ',', 'bonds'), ' that ',
    CASE cause
      WHEN 'linked' THEN 'are linked to inflation'
      WHEN 'no_curve' THEN 'had no government curve when they were chosen'
      WHEN 'perpetual' THEN 'are perpetual, and have no sound value on a government curve that ends below 1%'
      WHEN 'dear' THEN 'are perpetual, and have a far longer duration on the government curve than at their price'
      WHEN 'stale' THEN 'are measured against a stale government curve'
      WHEN 'no_z_spread' THEN 'have no curve or no Z-spread'
      ELSE 'have no flows to value'
    END, '.'
  )
)
FROM occurrences
GROUP BY check_name, index_id, finding, currency, cause

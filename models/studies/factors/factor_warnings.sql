-- One row for each warning about a factor study.
MODEL (name studies.factor_warnings, kind VIEW, grain (check_name, message));

WITH without_spread AS (
  SELECT study_id, week_end, bond_id
  FROM studies.factor_inputs
  JOIN studies.factor_weeks USING (study_id, week_number)
  WHERE g_spread_bp IS NULL AND rating_score IS NOT NULL AND latest_deviation IS NOT NULL
), warnings AS (
  SELECT 'factor_gap' AS check_name, MIN(week_end) AS first_date, MAX(week_end) AS last_date,
    CONCAT('Study ', study_id, ', factor ', factor, ', ', @on_days(week_end), ': ', reason, '.') AS message
  FROM studies.factor_returns
  WHERE reason IS NOT NULL
  GROUP BY study_id, factor, reason
  UNION ALL
  SELECT 'missing_spread', MIN(week_end), MAX(week_end),
    CONCAT(
      'Study ', study_id, ': V1 leaves out ', COUNT(DISTINCT bond_id), ' of the bonds, such as ', MIN(bond_id), ', ',
      @on_days(week_end), ', for want of a G-spread. That needs a government curve.'
    )
  FROM without_spread
  GROUP BY study_id
  UNION ALL
  SELECT 'stale_holding', MIN(week_end), MAX(week_end),
    CONCAT(
      'Study ', study_id, ': factors hold bonds whose prices have stopped ', @on_days(week_end),
      ', and value them at the last one. See stale_weight in factor_returns.'
    )
  FROM studies.factor_returns
  WHERE stale_weight > 0
  GROUP BY study_id
  UNION ALL
  SELECT 'stale_holding', MIN(week_end), MAX(week_end),
    CONCAT(
      'Study ', study_id, ': ', bond_id, ' has no new price since its default ', @on_days(week_end),
      ', so its loss is not counted and it cannot be sold. Give it a price, or set recovery_pct.'
    )
  FROM studies.bond_weekly
  WHERE default_valuation = 'earlier_price'
  GROUP BY study_id, bond_id
  UNION ALL
  SELECT 'stale_rate', MIN(week_end), MAX(week_end),
    CONCAT('Study ', study_id, ': the risk-free rate is old ', @on_days(week_end), '.')
  FROM studies.factor_weeks
  WHERE is_rate_stale
  GROUP BY study_id
  UNION ALL
  SELECT 'study_incomplete', NULL, NULL, CONCAT('Study ', study_id, ': ', reason, '.')
  FROM studies.currency_clashes
  UNION ALL
  SELECT 'study_incomplete', NULL, NULL,
    CONCAT('Study ', study_id, ': figures are missing or in doubt for ', STRING_AGG(factor, ', ' ORDER BY factor), '. See reason in factor_summary.')
  FROM (SELECT DISTINCT study_id, factor FROM studies.factor_summary WHERE status <> 'ok') AS lacking
  GROUP BY study_id
)
SELECT @warning(check_name, first_date, last_date, message)
FROM warnings

-- One row for each warning about a tracking study.
MODEL (name studies.tracking_warnings, kind VIEW, grain (check_name, message));

WITH bonds AS (
  SELECT bonds.*, face_after
  FROM studies.tracking_bonds AS bonds
  LEFT JOIN studies.tracking_solutions AS solutions ON solutions.study_id = bonds.study_id AND solutions.bond_id = bonds.bond_id
), flagged AS (
  SELECT study_id, bond_id, 'unpriced_holding' AS check_name,
    'no price to trade at, so not traded and left out of the value, carbon and risk of the fund' AS words
  FROM bonds WHERE state = 'unpriced'
  UNION ALL
  SELECT study_id, bond_id, 'stale_holdings', 'repaid in whole or part by settlement, with proceeds that count only if they are in value'
  FROM bonds WHERE face_before < face_stated - 0.01
  UNION ALL
  SELECT study_id, bond_id, 'large_holding', 'the fund has more face than is outstanding'
  FROM bonds WHERE face_before > amount
  UNION ALL
  SELECT study_id, bond_id, 'study_note', 'no yield or key rates, so not bought and left out of durations and spreads'
  FROM bonds WHERE state = 'priced' AND key_rate_2 IS NULL
  UNION ALL
  SELECT study_id, bond_id, 'study_note', 'traded with no bid and ask, and so at no cost'
  FROM bonds WHERE face_after <> face_before AND NOT has_both_sides
  UNION ALL
  SELECT study_id, bond_id, 'missing_spread', 'no curve, so the spread is the yield over the lowest of the index in that currency'
  FROM bonds WHERE state = 'priced' AND is_spread_estimated
), warnings AS (
  SELECT study_id, check_name, CASE WHEN COUNT(*) = 1 THEN MIN(bond_id) END AS bond_id,
    CONCAT(', ', MIN(bond_id), IF(COUNT(*) = 1, '', CONCAT(' and ', COUNT(*) - 1, ' more')), ': ', words) AS words
  FROM flagged
  GROUP BY study_id, check_name, words
  UNION ALL
  SELECT study_id, IF(bond_count IS NULL, 'no_portfolio', 'time_limit'), NULL, CONCAT(IF(bond_count IS NULL, ' has no portfolio: ', ': '), reason)
  FROM studies.tracking_summary WHERE bond_count IS NULL OR status = 'time_limit'
  UNION ALL
  SELECT study_id, 'stale_holdings', NULL, CONCAT(': it starts from the holdings of ', holding_date, ', at the prices of ', level_date,
    IF(last_holding_date > level_date, CONCAT('. Those of ', last_holding_date, ' are after the last prices'), ''))
  FROM studies.tracking_days WHERE holding_date < level_date - 31 OR holding_date < last_holding_date
)
SELECT @warning(check_name, bond_id, first_date := level_date, last_date := level_date, message := CONCAT('Study ', study_id, words, '.'))
FROM warnings JOIN studies.tracking_days USING (study_id)

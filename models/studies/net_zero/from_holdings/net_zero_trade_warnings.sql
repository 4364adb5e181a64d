-- One row for each warning about a fund's net-zero trades.
MODEL (name studies.net_zero_trade_warnings, kind VIEW, grain (check_name, message));

SELECT DISTINCT @warning(
  check_name := CASE WHEN turnover IS NULL THEN 'no_portfolio' WHEN status = 'met' THEN 'study_note' ELSE status END,
  first_date := rebalance_date,
  last_date := rebalance_date,
  message := CONCAT('Study ', study_id, IF(turnover IS NULL, ' has no trades on ', ', in its trades of '), rebalance_date,
    IF(status = 'out_of_reach', CONCAT(' for a cut of ', annual_cut_pct, '%'), ''), ': ', reason, '.')
)
FROM studies.net_zero_trade_summary
WHERE reason IS NOT NULL

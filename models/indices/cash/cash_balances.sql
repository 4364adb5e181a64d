-- One row for each index with a cash_rate, day, and bond in its base currency whose payments are
-- earning that rate. Each night from a payment's due date to settlement earns its own latest rate,
-- or the index day's if the night is later.
MODEL (
  name indices.cash_balances,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date, bond_id),
  audits (is_key(columns := (index_id, level_date, bond_id)))
);

WITH rates AS (
  SELECT rate_name, calendar_date, rate_pct, SUM(rate_pct) OVER (PARTITION BY rate_name ORDER BY calendar_date) AS summed_pct
  FROM staging.daily_rates
  WHERE rate_name IN (SELECT cash_rate FROM staging.rulebooks)
), first_receipts AS (
  SELECT index_id, rebalance_date, bond_id, MIN(level_date) AS first_paid
  FROM indices.receipts
  WHERE level_date BETWEEN @start_date - @longest_holding() AND @end_date
  GROUP BY index_id, rebalance_date, bond_id
), held AS (
  SELECT paid.index_id, level_date, paid.bond_id, cash_rate, days.settlement_date, chosen.settlement_date AS bought_date
  FROM first_receipts AS paid
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = paid.index_id
  JOIN indices.selections AS chosen
    ON chosen.index_id = paid.index_id AND chosen.review_date = paid.rebalance_date AND chosen.bond_id = paid.bond_id
  JOIN indices.index_days AS days ON days.index_id = paid.index_id AND days.rebalance_date = paid.rebalance_date
  WHERE cash_rate IS NOT NULL AND currency = base_currency AND level_date >= first_paid
    AND level_date BETWEEN @start_date AND @end_date
), earning AS (
  SELECT payments.*, due_date < settlement_date AND interest + principal <> 0 AS is_earning,
    LEAST(due_date, level_date) AS first_rate_date, due.rate_pct IS NULL AS lacks_rate,
    today.summed_pct - due.summed_pct + due.rate_pct
      + today.rate_pct * (@days_between(GREATEST(due_date, level_date), settlement_date) - 1) AS pct_days
  FROM @payments_to(held) AS payments
  LEFT JOIN rates AS today ON today.rate_name = cash_rate AND today.calendar_date = level_date
  LEFT JOIN rates AS due ON due.rate_name = cash_rate AND due.calendar_date = LEAST(due_date, level_date)
)
SELECT
  index_id::TEXT, -- The index.
  level_date::DATE, -- The day.
  bond_id::TEXT, -- The bond.
  (SUM(IF(is_earning, (interest + principal) * pct_days / 36000, 0)) / MIN_BY(face_before, place))::DOUBLE AS cash_interest, -- Earned so far, per 100 of face at the rebalance.
  MIN(CASE WHEN is_earning AND lacks_rate THEN first_rate_date END)::DATE AS unrated_date -- A day that needs the rate and is before its first value; the build then stops.
FROM earning
GROUP BY index_id, level_date, bond_id
HAVING BOOL_OR(is_earning)

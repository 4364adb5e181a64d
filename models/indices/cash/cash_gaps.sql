-- One row for each index that holds cash before its cash_rate has a value.
MODEL (
  name quality.cash_gaps,
  kind FULL,
  grain (input_table, cause),
  audits (is_key(columns := (input_table, cause)))
);

SELECT
  'rates'::TEXT AS input_table, -- The input that should hold it.
  CONCAT('index ', index_id, ' holds cash, and its cash_rate ', cash_rate, ' has no value on or before ', MIN(unrated_date))::TEXT AS cause, -- What is missing, and from when.
  'Add that rate from that date, or name another in the rulebook.'::TEXT AS remedy -- What to do.
FROM indices.cash_balances
JOIN staging.rulebooks USING (index_id)
WHERE unrated_date IS NOT NULL
GROUP BY index_id, cash_rate

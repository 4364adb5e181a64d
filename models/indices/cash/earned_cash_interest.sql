-- One row for each row of cash_balances, as holdings reads it.
MODEL (
  name indices.earned_cash_interest,
  kind VIEW,
  grain (holder, level_date, payer)
);

SELECT
  index_id::TEXT AS holder, -- The index.
  level_date::DATE, -- The day.
  bond_id::TEXT AS payer, -- The bond that paid the cash.
  cash_interest::DOUBLE AS earned -- What that has earned, per 100 of face at the rebalance.
FROM indices.cash_balances

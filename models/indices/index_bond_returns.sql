-- One row for each bond that an index holds, at each month end and on the last day, with the parts
-- of its return since the rebalance, as fractions.
MODEL (
  name indices.index_bond_returns,
  kind FULL,
  grain (index_id, level_date, bond_id),
  tags [published],
  audits (
    is_key(columns := (index_id, level_date, bond_id)),
    weights_sum_to_one(date_column := level_date),
    holds(criterion := ABS(
      price_return + coupon_return + paydown_return + currency_return + hedge_return - hedged_return
    ) < 1e-9)
  )
);

SELECT
  members.index_id::TEXT, -- The index.
  holdings.level_date::DATE, -- A month's last business day, or the index's last day.
  holdings.bond_id::TEXT, -- The bond.
  holdings.rebalance_date::DATE, -- The day from which the returns run.
  members.weight::DOUBLE, -- The bond's weight on that day.
  price_return::DOUBLE, -- From the change in its clean price.
  coupon_return::DOUBLE, -- From interest received and accrued.
  paydown_return::DOUBLE, -- From principal repaid at another price than the last.
  (unhedged_return - local_return)::DOUBLE AS currency_return, -- From the change in the spot rate.
  (hedged_return - unhedged_return)::DOUBLE AS hedge_return, -- From the forward.
  local_return::DOUBLE, -- The price, coupon and paydown returns, summed.
  unhedged_return::DOUBLE, -- That plus the currency return.
  hedged_return::DOUBLE, -- That plus the hedge return.
  price_date::DATE, -- The day of its latest price.
  holdings.settlement_date::DATE, -- The day to which interest is accrued.
  clean_price::DOUBLE, -- Its latest price on the index's side, or the price at which it was repaid.
  accrued::DOUBLE, -- Accrued interest, per 100 of face; 0 once it is repaid.
  face::DOUBLE, -- What is left of a face of 1 held at the rebalance.
  interest::DOUBLE, -- The interest received since then, per 100 of that face.
  principal::DOUBLE, -- The principal received since then, per 100 of that face.
  spot::DOUBLE, -- Units of the base currency for one of the bond's.
  hedge_size::DOUBLE, -- The amount sold forward, for each 1 of value at the rebalance.
  forward_return::DOUBLE -- The gain from having sold 1 forward.
FROM indices.holdings AS holdings
JOIN indices.index_days AS days
  ON days.index_id = holdings.index_id AND days.level_date = holdings.level_date
JOIN indices.members AS members
  ON members.parent_id = holdings.index_id
  AND members.review_date = holdings.rebalance_date
  AND members.bond_id = holdings.bond_id
WHERE (days.is_rebalance OR days.is_last_day) AND days.level_date > days.rebalance_date

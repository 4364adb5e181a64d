-- One row for each bond that an index holds, at each month end and on the last day, with the parts
-- of its return since the rebalance, as fractions.
MODEL (
  name indices.index_bond_returns,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date, bond_id),
  tags [published, daily],
  audits (
    is_key(columns := (index_id, level_date, bond_id)),
    weights_sum_to_one(date_column := level_date),
    holds(criterion := ABS(
      price_return + coupon_return + paydown_return + currency_return + hedge_return - hedged_return
    ) < 1e-9)
  )
);

@join_as_written(TRUE);

SELECT
  index_id::TEXT, -- The index.
  level_date::DATE, -- A month's last business day, or the index's last day.
  bond_id::TEXT, -- The bond.
  rebalance_date::DATE, -- The day from which the returns run.
  weight::DOUBLE, -- The bond's weight on that day.
  price_return::DOUBLE, -- From the change in its clean price, with any uplift for inflation.
  coupon_return::DOUBLE, -- From interest received, in cash or in kind, accrued, and earned on cash.
  paydown_return::DOUBLE, -- From principal repaid at another price than the last.
  (unhedged_return - local_return)::DOUBLE AS currency_return, -- From the change in the spot rate.
  (hedged_return - unhedged_return)::DOUBLE AS hedge_return, -- From the forwards.
  local_return::DOUBLE, -- The price, coupon and paydown returns, summed.
  unhedged_return::DOUBLE, -- That plus the currency return.
  hedged_return::DOUBLE, -- That plus the hedge return.
  price_date::DATE, -- The day of its latest price.
  settlement_date::DATE, -- The day to which interest is accrued.
  clean_price::DOUBLE, -- Its latest price on the index's side, or the price at which it was repaid.
  accrued::DOUBLE, -- Accrued interest, per 100 of face; 0 once it is repaid.
  face::DOUBLE, -- What is left of a face of 1 held at the rebalance.
  interest::DOUBLE, -- The interest received since then, per 100 of that face.
  principal::DOUBLE, -- The principal received since then, per 100 of that face.
  spot::DOUBLE, -- Units of the base currency for one of the bond's.
  hedge_size::DOUBLE, -- The amount sold forward for the latest month, for each 1 of value at the rebalance.
  forward_return::DOUBLE, -- The gain from having sold 1 forward for that month.
  in_kind::DOUBLE, -- The face received since the rebalance as coupons in kind, which is part of face.
  index_ratio::DOUBLE, -- A linked bond's uplift, which accrued has and clean_price has not; NULL if it is nominal or repaid.
  cash_interest::DOUBLE, -- What its interest and principal have earned at the rulebook's cash_rate, per 100 of face at the rebalance.
  closed_hedge_return::DOUBLE -- The part of hedge_return that is from earlier months of a quarter.
FROM indices.holdings
WHERE is_review AND level_date > rebalance_date;

@join_as_written(FALSE);

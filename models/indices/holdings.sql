-- One row for each bond that an index or sub-index holds during a day, with its price and its
-- returns since the rebalance. It is worked out where it is read, which is quicker than storing it.
MODEL (
  name indices.holdings,
  kind EMBEDDED,
  grain (index_id, level_date, bond_id)
);

WITH receipts AS (
  -- No rebalance is over 40 days before a day that it governs.
  SELECT *, level_date AS valid_from, @valid_until(level_date, index_id, rebalance_date, bond_id) AS valid_until
  FROM indices.receipts
  WHERE level_date BETWEEN @start_date - 40 AND @end_date
), days AS (
  SELECT days.*, rating_rule
  FROM indices.index_days AS days
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = days.index_id
  WHERE level_date BETWEEN @start_date AND @end_date
), chosen AS (
  SELECT members.*, @key_of(members.bond_id) AS bond_key, currency, amount, clean_price, dirty_price, hedge_size
  FROM indices.members AS members
  JOIN indices.selections AS selections
    ON selections.index_id = members.parent_id
    AND selections.review_date = members.review_date
    AND selections.bond_id = members.bond_id
  WHERE members.review_date BETWEEN @start_date - 40 AND @end_date
), held AS (
  SELECT
    chosen.index_id,
    chosen.weight,
    days.rating_rule,
    today.is_review AND (days.is_rebalance OR days.is_last_day) AS is_review,
    days.level_date,
    days.rebalance_date,
    chosen.bond_id,
    today.* EXCLUDE (bond_id, is_review),
    chosen.amount,
    chosen.clean_price AS start_clean,
    chosen.dirty_price AS start_dirty,
    chosen.hedge_size,
    COALESCE(receipts.face, 1) AS face,
    COALESCE(receipts.interest, 0) AS interest,
    COALESCE(receipts.principal, 0) AS principal,
    COALESCE(receipts.redemption_price, today.clean_price) AS end_clean,
    CASE WHEN receipts.face = 0 THEN 0 ELSE today.accrued END AS end_accrued,
    @worth_with(receipts, today) / chosen.dirty_price AS growth,
    hedges.spot,
    hedges.spot_return,
    hedges.forward_return
  FROM indices.accruals AS today
  JOIN days ON days.basis_key = today.basis_key AND days.level_date = today.valuation_date
  JOIN chosen
    ON chosen.parent_id = days.index_id AND chosen.review_date = days.rebalance_date AND chosen.bond_key = today.bond_key
  LEFT JOIN receipts
    ON receipts.index_id = days.index_id
    AND receipts.rebalance_date = days.rebalance_date
    AND receipts.bond_id = chosen.bond_id
    AND @as_of(days.level_date, receipts)
  LEFT JOIN indices.hedges AS hedges
    ON hedges.index_id = days.index_id
    AND hedges.level_date = days.level_date
    AND hedges.currency = chosen.currency
), with_value AS (
  SELECT held.*, face * (end_clean + end_accrued) AS end_value FROM held
)
SELECT
  index_id::TEXT, -- The index or sub-index.
  level_date::DATE, -- The day.
  bond_id::TEXT, -- The bond.
  rebalance_date::DATE, -- The day on which it was chosen.
  is_review::BOOLEAN, -- Whether the day is a rebalance date or the index's last.
  rating_rule::TEXT, -- How the index makes one rating of several.
  weight::DOUBLE, -- The bond's weight at the rebalance.
  price_date::DATE, -- The day of its latest price.
  coupon_pct::DOUBLE, -- Its current coupon, per cent.
  fixing_pct::DOUBLE, -- A floater's latest fixing.
  years_to_reset::DOUBLE, -- For a floater.
  quote, -- What the kernel needs to value it.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  (end_value / 100 * amount * spot)::DOUBLE AS market_value, -- The face left, in the base currency.
  (weight * end_value / start_dirty * (1 + spot_return))::DOUBLE AS drifted, -- The weight, grown with that value.
  ((end_clean - start_clean) / start_dirty)::DOUBLE AS price_return, -- From the clean price.
  ((interest + face * end_accrued - (start_dirty - start_clean)) / start_dirty)::DOUBLE AS coupon_return, -- From interest received and accrued.
  ((principal - (1 - face) * end_clean) / start_dirty)::DOUBLE AS paydown_return, -- From principal repaid at another price than the last.
  (growth - 1)::DOUBLE AS local_return, -- In its own currency.
  (growth * (1 + spot_return) - 1)::DOUBLE AS unhedged_return, -- In the base currency.
  (growth * (1 + spot_return) - 1 + hedge_size * forward_return)::DOUBLE AS hedged_return, -- The same with the forward.
  settlement_date::DATE, -- The day to which interest is accrued.
  end_clean::DOUBLE AS clean_price, -- Its latest price on the index's side, or the price at which it was repaid.
  end_accrued::DOUBLE AS accrued, -- Accrued interest, per 100 of face; 0 once it is repaid.
  face::DOUBLE, -- What is left of a face of 1 held at the rebalance.
  interest::DOUBLE, -- The interest received since then, per 100 of that face.
  principal::DOUBLE, -- The principal received since then, per 100 of that face.
  spot::DOUBLE, -- Units of the base currency for one of the bond's.
  hedge_size::DOUBLE, -- The amount sold forward, for each 1 of value at the rebalance.
  forward_return::DOUBLE -- The gain from having sold 1 forward.
FROM with_value

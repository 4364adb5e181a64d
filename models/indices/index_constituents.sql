-- One row for each bond that an index holds from a rebalance date through the next.
MODEL (
  name indices.index_constituents,
  kind VIEW,
  grain (index_id, rebalance_date, bond_id),
  tags [published, daily]
);

SELECT
  members.index_id::TEXT, -- The index.
  members.review_date::DATE AS rebalance_date, -- The day at whose close the bond was chosen.
  members.bond_id::TEXT, -- The bond.
  members.weight::DOUBLE, -- Its share of the index, after any cap.
  selections.market_value::DOUBLE, -- Its whole value with accrued interest, in the base currency.
  selections.amount::DOUBLE AS amount_outstanding, -- Its face, in its own currency.
  selections.dirty_price::DOUBLE, -- Per 100 of face, on its price_side and the index's settlement date.
  selections.price_date::DATE, -- The day of its latest price.
  selections.settlement_date::DATE, -- The day to which interest is accrued.
  selections.clean_price::DOUBLE, -- That price, on its price_side.
  (selections.dirty_price - selections.clean_price * COALESCE(index_ratio, 1))::DOUBLE AS accrued, -- Accrued interest, per 100 of face.
  selections.spot::DOUBLE, -- Units of the base currency for one of the bond's.
  selections.yield_pct::DOUBLE, -- Its yield to maturity on the index's own side, per cent.
  selections.rating_score::INT, -- Its rating under the index's rule, from 1 (AAA) to 22 (D); NULL if unrated.
  index_ratio::DOUBLE, -- A linked bond's uplift, which dirty_price and accrued have and clean_price has not; NULL if it is nominal.
  selections.price_side::TEXT, -- The index's side, or ask for a bond that enters under entry_price.
  selections.cutoff_date::DATE -- The day as of which its issue date, stated amount and rating were read.
FROM indices.members AS members
JOIN indices.selections AS selections
  ON selections.index_id = members.parent_id
  AND selections.review_date = members.review_date
  AND selections.bond_id = members.bond_id
WHERE members.is_rebalance

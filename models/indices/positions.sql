-- One row for each bond that an index or sub-index holds during a day, with its weight and figures.
MODEL (
  name indices.positions,
  kind VIEW,
  grain (index_id, level_date, bond_id),
  audits (holds(criterion := weight > 0))
);

SELECT
  members.index_id::TEXT, -- The index or sub-index.
  holdings.level_date::DATE, -- The day.
  holdings.bond_id::TEXT, -- The bond.
  members.parent_id::TEXT, -- The rulebook's index.
  members.weight::DOUBLE, -- The bond's weight at the rebalance.
  (members.weight * holdings.drift)::DOUBLE AS drifted, -- That weight, grown with the value of the face left.
  holdings.market_value::DOUBLE, -- The whole face left, in the base currency.
  holdings.local_return::DOUBLE, -- Since the rebalance, in its own currency.
  holdings.unhedged_return::DOUBLE, -- The same in the base currency.
  holdings.hedged_return::DOUBLE, -- The same with the forward.
  today.price_date::DATE, -- The day of its latest price.
  today.coupon_pct::DOUBLE, -- Its current coupon, per cent.
  today.yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  today.yield_to_worst_pct::DOUBLE, -- Its yield to worst, per cent.
  today.duration_to_worst::DOUBLE, -- Its Macaulay duration to that date.
  today.macaulay_duration::DOUBLE, -- In years.
  today.modified_duration::DOUBLE, -- In years.
  today.rate_duration::DOUBLE, -- In years.
  today.convexity::DOUBLE, -- In years squared.
  spreads.g_spread_bp::DOUBLE, -- In basis points.
  spreads.z_spread_bp::DOUBLE, -- In basis points.
  spreads.asw_spread_bp::DOUBLE, -- In basis points.
  today.discount_margin_bp::DOUBLE, -- In basis points.
  today.relative_spread_pct::DOUBLE -- Ask less bid over mid, per cent.
FROM indices.holdings AS holdings
JOIN indices.members AS members
  ON members.parent_id = holdings.index_id
  AND members.review_date = holdings.rebalance_date
  AND members.bond_id = holdings.bond_id
LEFT JOIN bonds.valuations AS today
  ON today.basis = holdings.basis
  AND today.valuation_date = holdings.level_date
  AND today.bond_id = holdings.bond_id
LEFT JOIN bonds.spreads AS spreads
  ON spreads.basis = holdings.basis
  AND spreads.valuation_date = holdings.level_date
  AND spreads.bond_id = holdings.bond_id

-- One row for each basis, day and bond, at its latest price on that basis's side. A basis is a
-- calendar, a price side and a settlement rule. It is for readers that want few of the days.
MODEL (
  name indices.quotes,
  kind EMBEDDED,
  grain (basis_key, valuation_date, bond_id)
);

WITH priced AS (
  SELECT basis_key, settlement_date, prices.*, @on_side(price_side) AS clean_price
  FROM indices.latest_prices AS prices
  JOIN bonds.valuation_days AS days ON days.valuation_date = prices.valuation_date
), placed AS (
  SELECT priced.*, stretches.* EXCLUDE (bond_id, market_key), market.*
  FROM priced
  JOIN bonds.stretches AS stretches ON stretches.bond_id = priced.bond_id AND @as_of(settlement_date, stretches)
  JOIN bonds.market_days AS market ON market.market_key = stretches.market_key AND market_date = valuation_date
)
SELECT
  basis_key::BIGINT, -- The basis.
  valuation_date::DATE, -- The day being valued.
  bond_id::TEXT, -- The bond.
  is_reviewed::BOOLEAN, -- Whether any index starts, ends a month or ends that day.
  price_date::DATE, -- The day of the price.
  status::TEXT, -- ok or perpetual, or why there are no flows to value.
  clean_price::DOUBLE, -- The price, per 100 of face.
  dirty_price::DOUBLE, -- The same with accrued interest.
  ask::DOUBLE, -- The clean ask, whatever the basis's side.
  index_ratio::DOUBLE, -- A linked bond's uplift, which dirty_price includes.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  years_since_issue::DOUBLE, -- The time of its settlement, under the bond's day count.
  quote -- What the kernel needs to value it.
FROM @with_accrued(placed) AS accruals

-- One row for each bond and day with a price, on every side.
MODEL (
  name staging.prices,
  kind VIEW,
  grain (price_date, bond_id)
);

SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT, -- The bond.
  COALESCE(CASE WHEN prices.ask IS NOT NULL THEN prices.bid END, prices.price, prices.bid, prices.ask)::DOUBLE AS bid, -- The clean bid.
  COALESCE((prices.bid + prices.ask) / 2, prices.price, prices.bid, prices.ask)::DOUBLE AS mid, -- The clean mid.
  COALESCE(CASE WHEN prices.bid IS NOT NULL THEN prices.ask END, prices.price, prices.bid, prices.ask)::DOUBLE AS ask, -- The clean ask.
  (200 * (prices.ask - prices.bid) / (prices.ask + prices.bid))::DOUBLE AS relative_spread_pct -- Ask less bid over mid, per cent; NULL for a single price or side.
FROM raw.prices AS prices

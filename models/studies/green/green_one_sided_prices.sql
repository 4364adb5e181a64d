-- One row for each price that is only a bid or only an ask, and so cannot be compared with a mid.
MODEL (name studies.green_one_sided_prices, kind VIEW, grain (price_date, bond_id));

SELECT
  price_date::DATE, -- The day of the price.
  bond_id::TEXT, -- The bond.
  IF(prices.bid IS NULL, 'only an ask', 'only a bid')::TEXT AS quoted_as -- Which, in words that follow "it has".
FROM raw.prices AS prices
WHERE prices.price IS NULL AND (prices.bid IS NULL OR prices.ask IS NULL)

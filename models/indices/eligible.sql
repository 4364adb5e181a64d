-- One row for each candidate that fails no rule.
MODEL (
  name indices.eligible,
  kind VIEW,
  grain (index_id, review_date, bond_id)
);

SELECT
  index_id::TEXT, -- The index.
  review_date::DATE, -- The day of the review.
  bond_id::TEXT, -- The bond.
  currency::TEXT, -- Its currency.
  settlement_date::DATE, -- The index's settlement date.
  cutoff_date::DATE, -- The day as of which its issue, stated amount and rating are read.
  last_rebalance_date::DATE, -- If entrants are bought at the ask: the rebalance before, or on the base date that day.
  ask::DOUBLE, -- If so, its clean ask, where it has both sides.
  amount::DOUBLE, -- Its face outstanding.
  price_date::DATE, -- The day of its latest price.
  clean_price::DOUBLE, -- Its price, on the index's side.
  dirty_price::DOUBLE, -- The same with accrued interest.
  index_ratio::DOUBLE, -- A linked bond's uplift, which that includes.
  quote, -- What the kernel needs to value it at that price.
  spot::DOUBLE, -- Units of the base currency for one of its own.
  rating_score::INT, -- Its rating under the index's rule.
  CASE
    WHEN dirty_price IS NULL THEN 'fixing'
    WHEN spot IS NULL THEN 'spot'
    WHEN is_rebalance AND NOT has_forward THEN 'forward'
  END::TEXT AS lacks -- An input without which it cannot be held; the build then stops.
FROM indices.candidates AS candidates
ANTI JOIN indices.rule_failures AS failures
  ON failures.index_id = candidates.index_id
  AND failures.review_date = candidates.review_date
  AND failures.bond_id = candidates.bond_id

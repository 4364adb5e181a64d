-- One row for each weekly basis, week and bond that an index has held by then, valued at mid.
MODEL (
  name studies.weekly_valuations,
  kind INCREMENTAL_BY_TIME_RANGE (time_column valuation_date),
  grain (basis, valuation_date, bond_id),
  audits (is_key(columns := (basis, valuation_date, bond_id)))
);

@join_as_written(TRUE);

WITH entries AS (
  SELECT weekly_basis AS basis, @key_of(weekly_basis) AS basis_key, bond_id, MIN(review_date) AS entry_date
  FROM indices.selections
  JOIN staging.rulebooks USING (index_id)
  GROUP BY weekly_basis, bond_id
), once_held AS (
  SELECT basis, valuation_date, bond_id, price_date, status, clean_price, index_ratio, dirty_price, relative_spread_pct,
    years_in_all - years_since_issue AS years_to_maturity, quote
  FROM indices.quotes
  JOIN entries USING (basis_key, bond_id)
  LEFT JOIN bonds.lengths USING (bond_id)
  WHERE entry_date <= valuation_date
)
SELECT
  basis::TEXT, -- A calendar and a settlement rule.
  valuation_date::DATE, -- The week's last business day.
  bond_id::TEXT, -- The bond.
  price_date::DATE, -- The day of its latest price.
  status::TEXT, -- ok, or why there are no flows to value.
  (clean_price * COALESCE(index_ratio, 1))::DOUBLE AS clean_price, -- The mid price, per 100 of face, with any uplift.
  dirty_price::DOUBLE, -- The same with accrued interest.
  relative_spread_pct::DOUBLE, -- Ask less bid over mid, per cent.
  yield_pct::DOUBLE, -- Its yield to maturity, per cent.
  CASE WHEN yield_pct IS NOT NULL THEN years_to_maturity END::DOUBLE AS years_to_maturity, -- Under its day count.
  g_spread_bp::DOUBLE -- Its yield over the government curve's.
FROM @valued(once_held) AS figures;

@join_as_written(FALSE);

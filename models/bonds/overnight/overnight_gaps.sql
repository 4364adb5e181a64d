-- One row for each overnight floater that needs a fixing from before its rate's first.
MODEL (
  name quality.overnight_gaps,
  kind FULL,
  grain (input_table, cause),
  audits (is_key(columns := (input_table, cause)))
);

SELECT
  'rates'::TEXT AS input_table, -- The input that should hold it.
  CONCAT(
    'floater ', bond_id, ' has no fixing of ', reference_rate, ' on or before ', MIN(LEAST(first_fixing_date, valuation_date))
  )::TEXT AS cause, -- What is missing, for what, and from when.
  'Add that rate for each business day from that date, or correct the bond''s reference_rate.'::TEXT AS remedy -- What to do.
FROM quality.unfixed_periods
JOIN bonds.overnight_periods USING (bond_id, coupon_date)
GROUP BY bond_id, reference_rate

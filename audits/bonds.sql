-- A bond's coupon periods follow one another with no gap and no overlap.
AUDIT (name periods_are_contiguous);

SELECT bond_id, period_number
FROM @this_model
QUALIFY period_start <> LAG(coupon_date) OVER (PARTITION BY bond_id ORDER BY period_number);

-- No price is valued twice. There are many millions, so only rows whose hashes meet are compared.
AUDIT (name prices_are_valued_once);

SELECT valuation_date, bond_key
FROM @this_model
WHERE basis_key = 0 AND @key_of(valuation_date, bond_key) IN (
  SELECT @key_of(valuation_date, bond_key) AS hashed
  FROM @this_model
  WHERE basis_key = 0
  GROUP BY hashed
  HAVING COUNT(*) > 1
)
GROUP BY valuation_date, bond_key
HAVING COUNT(*) > 1;

-- A bond's coupon periods follow one another with no gap and no overlap.
AUDIT (name periods_are_contiguous);

SELECT bond_id, period_number
FROM @this_model
QUALIFY period_start <> LAG(coupon_date) OVER (PARTITION BY bond_id ORDER BY period_number);

-- A period's allocation and selection sum to the gap between the two returns.
AUDIT (name effects_sum_to_the_gap);

SELECT study_id, benchmark, period
FROM @this_model
GROUP BY study_id, benchmark, period
HAVING NOT COALESCE(ABS(SUM(allocation + selection) - MAX(return_gap)) < 1e-9, FALSE);

-- A period's allocation and selection sum to the gap between the two returns.
AUDIT (name effects_sum_to_the_gap);

SELECT study_id, benchmark, period
FROM @this_model
GROUP BY study_id, benchmark, period
HAVING NOT COALESCE(ABS(SUM(allocation + selection) - MAX(return_gap)) < 1e-9, FALSE);

-- A portfolio's drifted weights sum to 1 in every month for which they are known.
AUDIT (name country_weights_sum_to_one);

SELECT study_id, portfolio, month_end
FROM @this_model
GROUP BY study_id, portfolio, month_end
HAVING ABS(SUM(bought_weight) - 1) > 1e-9 OR ABS(SUM(hedged_weight) - 1) > 1e-9;

-- A factor cohort's long leg sums to 1, and its short leg to -1.
AUDIT (name legs_sum_to_one);

SELECT study_id, factor, week_number
FROM @this_model
GROUP BY study_id, factor, week_number, SIGN(rank_weight)
HAVING ABS(ABS(SUM(rank_weight)) - 1) > 1e-9;

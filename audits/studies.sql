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

-- A factor portfolio's long leg sums to 1, and its short leg, if it may have one, to -1.
AUDIT (name legs_sum_to_one);

SELECT study_id, factor, holding_weeks, side, week_number
FROM @this_model
GROUP BY study_id, factor, holding_weeks, side, week_number
HAVING ABS(SUM(long_weight) - 1) > 1e-9 OR ABS(SUM(short_weight) + IF(side = 'long_short', 1, 0)) > 1e-9;

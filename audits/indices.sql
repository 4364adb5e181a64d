-- Each index's weights on a date sum to 1.
AUDIT (name weights_sum_to_one);

SELECT index_id, @date_column
FROM @this_model
GROUP BY index_id, @date_column
HAVING NOT COALESCE(ABS(SUM(weight) - 1) < 1e-9, FALSE);

-- Every index has a row for each of its days.
AUDIT (name no_day_is_missing);

SELECT family.index_id, days.level_date
FROM indices.indices AS family
JOIN indices.index_days AS days ON days.index_id = family.parent_id
LEFT JOIN @this_model AS audited
  ON audited.index_id = family.index_id AND audited.level_date = days.level_date
WHERE audited.index_id IS NULL;

-- Every day on which an index holds bonds has their returns, at a total weight of 1.
AUDIT (name every_holding_is_counted);

SELECT days.index_id, days.level_date
FROM indices.index_days AS days
JOIN (SELECT DISTINCT index_id, review_date FROM indices.selections) AS chosen
  ON chosen.index_id = days.index_id AND chosen.review_date = days.rebalance_date
LEFT JOIN indices.daily_totals AS totals
  ON totals.index_id = days.index_id AND totals.level_date = days.level_date
WHERE NOT COALESCE(ABS(totals.weight - 1) < 1e-9, FALSE);

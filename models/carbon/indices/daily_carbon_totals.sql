-- One row for each index or sub-index and day with holdings, with their carbon intensity.
MODEL (
  name indices.daily_carbon_totals,
  kind INCREMENTAL_BY_TIME_RANGE (time_column level_date),
  grain (index_id, level_date),
  audits (is_key(columns := (index_id, level_date)))
);

@join_as_written(TRUE);

SELECT
  index_id::TEXT, -- The index or sub-index.
  level_date::DATE, -- The day.
  @weighted_mean(carbon.carbon_intensity, drifted)::DOUBLE AS carbon_intensity, -- The mean over the bonds that have one, by drifted weight.
  (SUM(IF(carbon.carbon_intensity IS NULL, 0, drifted)) / NULLIF(SUM(drifted), 0))::DOUBLE AS carbon_coverage -- Their share of that weight.
FROM indices.holdings AS holdings
LEFT JOIN (SELECT * FROM bonds.bond_carbon WHERE valid_until > @start_date AND valid_from <= @end_date) AS carbon
  ON carbon.bond_id = holdings.bond_id AND @as_of(level_date, carbon)
GROUP BY index_id, level_date;

@join_as_written(FALSE);

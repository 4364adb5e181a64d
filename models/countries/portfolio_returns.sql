-- One row for each portfolio of a study and month, with its return if all its holdings have one.
MODEL (
  name countries.portfolio_returns,
  kind FULL,
  grain (study_id, portfolio, month_end),
  audits (is_key(columns := (study_id, portfolio, month_end)))
);

SELECT
  study_id::TEXT, -- The study.
  portfolio::TEXT, -- benchmark, or one of the study's own.
  month_end::DATE, -- The month's last day.
  year::INT, -- The year at whose end it was bought.
  @sum_if_whole(hedged_weight * drifted.hedged_return)::DOUBLE AS hedged_return, -- The month's return, hedged.
  @sum_if_whole(unhedged_weight * drifted.unhedged_return)::DOUBLE AS unhedged_return, -- The same without the hedge.
  MIN(country) FILTER (WHERE drifted.hedged_return IS NULL)::TEXT AS lacking_country -- A holding that has no return in the month.
FROM countries.drifted_weights AS drifted
GROUP BY study_id, portfolio, month_end, year

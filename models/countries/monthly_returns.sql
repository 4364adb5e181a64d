-- One row for each study, country and month with a return, wherever that comes from.
MODEL (
  name countries.monthly_returns,
  kind VIEW,
  grain (study_id, country, month_end),
  audits (is_key(columns := (study_id, country, month_end)))
);

SELECT
  study_id::TEXT, -- The study.
  country::TEXT, -- The country.
  month_end::DATE, -- The month's last day.
  hedged_return::DOUBLE, -- The month's return in the study's currency, hedged.
  unhedged_return::DOUBLE -- The same without the hedge, if known.
FROM @union_of('_country_returns') AS returns

-- One row for each tracking study, with the days of its prices and of its fund's holdings.
MODEL (name studies.tracking_days, kind VIEW, grain study_id);

SELECT
  study_id::TEXT, -- The study.
  studies.index_id::TEXT, -- Its index or sub-index.
  studies.parent_id::TEXT, -- The rulebook's index.
  studies.portfolio_id::TEXT, -- Its fund, if it has one.
  base_currency::TEXT, -- The index's currency.
  max_price_age_days::INT, -- The age from which the index distrusts a price.
  level_date::DATE, -- The index's last day.
  settlement_date::DATE, -- When the index settles that day.
  MAX(CASE WHEN holding_date <= level_date THEN holding_date END)::DATE AS holding_date, -- The fund's latest date up to then.
  MAX(holding_date)::DATE AS last_holding_date -- Its latest date of all.
FROM raw.tracking_studies AS studies
JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
LEFT JOIN indices.index_days AS days ON days.index_id = studies.parent_id AND is_last_day
LEFT JOIN (SELECT DISTINCT portfolio_id, holding_date FROM raw.holdings) AS dates ON dates.portfolio_id = studies.portfolio_id
GROUP BY study_id, studies.index_id, studies.parent_id, studies.portfolio_id, base_currency, max_price_age_days, level_date, settlement_date

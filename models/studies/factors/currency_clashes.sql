-- One row for each factor study whose returns are in several currencies, or in another than its
-- risk-free rate. Local returns are in the currencies of the bonds that its universe ever holds.
MODEL (
  name studies.currency_clashes,
  kind VIEW,
  grain study_id,
  audits (is_key(columns := (study_id)))
);

WITH used AS (
  SELECT DISTINCT study_id, risk_free_rate, rate_currency, IF(series = 'local', terms.currency, base_currency) AS currency
  FROM raw.factor_studies AS studies
  JOIN staging.rulebooks AS rulebooks ON rulebooks.index_id = studies.parent_id
  JOIN indices.members AS members ON members.index_id = studies.universe AND members.is_rebalance
  JOIN raw.bonds AS terms ON terms.bond_id = members.bond_id
), listed AS (
  SELECT study_id, risk_free_rate, rate_currency, COUNT(*) AS currency_count, STRING_AGG(currency, ', ' ORDER BY currency) AS currencies
  FROM used
  GROUP BY study_id, risk_free_rate, rate_currency
)
SELECT
  study_id::TEXT, -- The study.
  IF(
    currency_count > 1,
    CONCAT('its local returns are in ', currencies, ', so the gap between their rates looks like alpha; set series = "hedged"'),
    CONCAT(
      'its returns are in ', currencies, ' and ', risk_free_rate, ' is a rate in ', rate_currency,
      ', so the gap between their rates looks like alpha; name a rate in ', currencies,
      ', or set series = "hedged" on an index whose base_currency is ', rate_currency
    )
  )::TEXT AS reason -- What is mixed, and the remedy.
FROM listed
WHERE currency_count > 1 OR currencies <> rate_currency

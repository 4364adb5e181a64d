-- One row for each bond that is linked to inflation, with its base.
MODEL (
  name bonds.linked_bonds,
  kind FULL,
  grain bond_id,
  audits (is_key(columns := (bond_id)))
);

SELECT
  bonds.bond_id::TEXT, -- The bond.
  bond_key::BIGINT, -- A number that stands for it.
  market_key::BIGINT, -- Its market.
  bonds.issue_date::DATE, -- Its first day, if that is known.
  listed_from::DATE, -- The day from which its flows are listed.
  redemption_date::DATE, -- Its last.
  final_date::DATE, -- Its maturity.
  valued_until::DATE, -- The day from which no index values it.
  bonds.inflation_index::TEXT, -- Its price index.
  bonds.inflation_lag_months::INT, -- Its lag.
  deflation_floor::BOOLEAN, -- Whether its ratio at maturity is at least 1.
  COALESCE(base_index_value, reference)::DOUBLE AS base_value, -- The reference at which its ratio is 1.
  CASE WHEN base_index_value IS NULL THEN missing_month END::DATE AS missing_base_month -- A month that this lacks.
FROM staging.bonds AS bonds
JOIN bonds.lifetimes AS lives ON lives.bond_id = bonds.bond_id
JOIN bonds.index_references AS at_issue
  ON at_issue.inflation_index = bonds.inflation_index
  AND at_issue.inflation_lag_months = bonds.inflation_lag_months
  AND calendar_date = listed_from

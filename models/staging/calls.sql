-- One row for each option of an issuer to repay early.
MODEL (
  name staging.calls,
  kind FULL,
  grain (bond_id, valid_from),
  audits (is_key(columns := (bond_id, valid_from)))
);

WITH noticed AS (
  SELECT calls.*,
    COALESCE(call_notice_days, MAX(IF(is_continuous, 30, 0)) OVER (PARTITION BY calls.bond_id)) AS stated_days
  FROM raw.calls AS calls
  JOIN staging.bonds AS bonds ON bonds.bond_id = calls.bond_id
)
SELECT
  bond_id::TEXT, -- The bond.
  call_date::DATE AS valid_from, -- The call date.
  IF(is_continuous, @valid_until(call_date, bond_id), call_date + 1)::DATE AS valid_until, -- The first day on which the option is gone.
  is_continuous::BOOLEAN, -- Whether it can be used on any day between the two.
  price::DOUBLE, -- The clean price that it would repay.
  GREATEST(stated_days, 1)::INT AS notice_days -- The fewest days from a settlement to a call.
FROM noticed

-- One row for each flow of a linked bond, with its index ratio.
MODEL (
  name bonds.linked_flow_terms,
  kind FULL,
  grain (bond_key, due_date, turn),
  audits (is_key(columns := (bond_key, due_date, turn)))
);

WITH flows AS (
  SELECT linked.*, due_date, turn, flow_type, due_date AS calendar_date
  FROM bonds.scheduled_flows JOIN bonds.linked_bonds AS linked USING (bond_key)
), with_ratios AS (
  SELECT flows.*, missing_month, @rounded(reference / base_value, 5) AS ratio
  FROM flows JOIN bonds.index_references USING (inflation_index, inflation_lag_months, calendar_date)
)
SELECT
  bond_key::BIGINT, -- The bond.
  due_date::DATE, -- The day on which the flow is due.
  turn::INT, -- Its place among that day's flows.
  NULL::DOUBLE AS overnight_pct, -- Always NULL.
  IF(deflation_floor AND due_date = final_date AND flow_type <> 'coupon' AND ratio < 1, 1, ratio)::DOUBLE AS index_ratio, -- The ratio on that day, or the latest.
  COALESCE(missing_base_month, missing_month)::DATE AS missing_month -- A month that it lacks.
FROM with_ratios

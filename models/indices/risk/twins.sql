-- One row for each holding and run of days with one twin: its own cash flows, valued on the government
-- curve. A workspace with no curves has none.
MODEL (
  name indices.twins,
  kind EMBEDDED,
  grain (index_id, bond_id, valid_from, rebalance_date)
);

WITH no_twins AS (
  SELECT NULL::TEXT AS index_id, NULL::DATE AS valid_from, NULL::TEXT AS bond_id, NULL::DATE AS valid_until,
    NULL::DATE AS rebalance_date, NULL::DOUBLE AS start_value, NULL::DOUBLE AS missed_cash, NULL::DOUBLE AS owed_face
  WHERE FALSE
)
SELECT
  index_id::TEXT, -- The rulebook's index.
  valid_from::DATE, -- The run's first day.
  bond_id::TEXT, -- The bond.
  valid_until::DATE, -- A day after its last.
  rebalance_date::DATE, -- The day on which the bond was chosen.
  start_value::DOUBLE, -- The twin's value then, per 100 of face.
  missed_cash::DOUBLE, -- What it has paid since then and a bond in default has not.
  owed_face::DOUBLE -- The face that it has left, where a default may make that differ from the bond's.
FROM @union_of('_twins', no_twins) AS kinds
WHERE rebalance_date BETWEEN @start_date - @longest_holding() AND @end_date

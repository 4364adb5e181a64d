-- One row for each flow that changes a bond's face and leaves some: a paydown, or a coupon in kind.
MODEL (
  name bonds.face_changes,
  kind FULL,
  grain (bond_id, due_date, turn),
  audits (is_key(columns := (bond_id, due_date, turn)), holds(criterion := factor > 0))
);

SELECT
  bond_id::TEXT, -- The bond.
  due_date::DATE, -- The day.
  turn::INT, -- The flow's place among that day's.
  @face_factor()::DOUBLE AS factor, -- What the face is multiplied by.
  (is_in_kind AND rate_pct IS NULL)::BOOLEAN AS lacks_fixing -- Whether that cannot be known.
FROM bonds.cash_flows
WHERE is_in_kind OR (fraction > 0 AND fraction < 1)

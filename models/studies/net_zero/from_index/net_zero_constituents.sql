-- One row for each net-zero study of a built index, yearly cut, monthly rebalance of that index, and
-- bond. A country has its drifted weight, or on the day of a provisional portfolio its weight in that,
-- and its bonds their shares of it in the index. Drifted weights stop at the first month for which a
-- country's weight or bonds are missing.
MODEL (
  name studies.net_zero_constituents,
  kind FULL,
  grain (study_id, annual_cut_pct, rebalance_date, bond_id),
  tags [published],
  audits (is_key(columns := (study_id, annual_cut_pct, rebalance_date, bond_id)), holds(criterion := weight > 0))
);

SELECT
  study_id::TEXT, -- The study.
  annual_cut_pct::DOUBLE, -- The yearly cut, per cent.
  rebalance_date::DATE, -- A month end of the index.
  bond_id::TEXT, -- The bond.
  country::TEXT, -- Its country.
  weight::DOUBLE, -- Its share of the net-zero portfolio.
  is_provisional::BOOLEAN -- Whether this is an unfinished year's portfolio, which net_zero_levels does not trade into.
FROM studies.net_zero_bond_weights
QUALIFY RANK() OVER (PARTITION BY study_id, annual_cut_pct, rebalance_date ORDER BY is_provisional DESC) = 1

-- One row for each index in a performance study, and each currency that its returns are in: its base
-- currency, or for local returns those of the bonds that it ever holds.
MODEL (
  name studies.return_currencies,
  kind VIEW,
  grain (study_id, index_id, currency),
  audits (is_key(columns := (study_id, index_id, currency)))
);

WITH compared AS (
  SELECT study_id, index_id, series FROM raw.performance_pairs
  UNION
  SELECT study_id, benchmark, series FROM raw.performance_pairs WHERE is_index
), with_currencies AS (
  SELECT study_id, compared.index_id, base_currency AS currency
  FROM compared
  JOIN indices.indices AS family ON family.index_id = compared.index_id
  WHERE series <> 'local'
  UNION
  SELECT study_id, compared.index_id, terms.currency
  FROM compared
  JOIN indices.members AS members ON members.index_id = compared.index_id AND members.is_rebalance
  JOIN raw.bonds AS terms ON terms.bond_id = members.bond_id
  WHERE series = 'local'
)
SELECT
  study_id::TEXT, -- The study.
  index_id::TEXT, -- The index being judged, or a benchmark.
  currency::TEXT -- A currency of its returns.
FROM with_currencies

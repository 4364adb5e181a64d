-- One row for each agency's entry on a bond or on its issuer, with the days on which it stands.
MODEL (
  name staging.ratings,
  kind FULL,
  grain (bond_id, agency, is_own, valid_from),
  audits (is_key(columns := (bond_id, agency, is_own, valid_from)))
);

WITH entries AS (
  SELECT bond_id, agency, TRUE AS is_own, rating_date, rating
  FROM raw.ratings
  WHERE bond_id IS NOT NULL
  UNION
  SELECT bonds.bond_id, ratings.agency, FALSE, ratings.rating_date, ratings.rating
  FROM raw.ratings AS ratings
  JOIN staging.bonds AS bonds ON bonds.issuer = ratings.issuer
  WHERE ratings.bond_id IS NULL
)
SELECT
  entries.bond_id::TEXT, -- The bond.
  entries.agency::TEXT, -- The agency.
  entries.is_own::BOOLEAN, -- Whether it rates the bond itself, not its issuer.
  entries.rating_date::DATE AS valid_from, -- The first day of the entry.
  @valid_until(entries.rating_date, entries.bond_id, entries.agency, entries.is_own)::DATE AS valid_until, -- The first day of the next.
  scale.score::INT -- From 1 (AAA) to 22 (D); NULL where the entry ends a rating.
FROM entries
JOIN staging.rating_scale AS scale ON scale.rating = entries.rating

-- One row for each bond and stretch of days with the same carbon intensity. A year's figures hold
-- from its 1 January until a later year has both of its own. A bond with none has no rows.
MODEL (
  name bonds.bond_carbon,
  kind FULL,
  grain (valid_from, bond_id),
  tags [published, revises],
  audits (is_key(columns := (bond_id, valid_from)))
);

WITH by_year AS (
  SELECT bond_id, year, 'country_facts' AS source, 1e12 * production_mt / gdp_ppp_usd AS intensity
  FROM raw.sovereign_bonds JOIN raw.country_facts USING (country)
  UNION ALL
  SELECT bond_id, year, 'issuer_facts', 1e6 * emissions_t / evic
  FROM raw.bonds JOIN raw.issuer_facts USING (issuer)
  WHERE bond_id NOT IN (SELECT bond_id FROM raw.sovereign_bonds)
), stretches AS (
  -- Starting at its first price, a new bond changes no earlier day.
  SELECT bond_id, year, source, intensity, GREATEST(MAKE_DATE(year, 1, 1), first_day) AS valid_from,
    @valid_until(MAKE_DATE(year, 1, 1), bond_id) AS valid_until
  FROM by_year JOIN raw.price_spans USING (bond_id)
  WHERE intensity IS NOT NULL
)
SELECT
  valid_from::DATE, -- The stretch's first day: 1 January, or the day of the bond's first price.
  bond_id::TEXT, -- The bond.
  valid_until::DATE, -- The day after its last.
  year::INT, -- The year of the figures.
  source::TEXT, -- issuer_facts, or country_facts for a bond whose issuer is its country.
  intensity::DOUBLE AS carbon_intensity -- Tonnes CO2e for a million US dollars of EVIC, or of GDP at purchasing power parity.
FROM stretches
WHERE valid_from < valid_until

-- One row for each coupon whose later coupons are uneven, as a floater's are. It gives their value
-- less their annuity's, at the middle of their span, as a power series in the continuous rate.
MODEL (
  name bonds.annuity_residuals,
  kind FULL,
  grain (bond_id, period_number),
  audits (is_key(columns := (bond_id, period_number)))
);

WITH paired AS (
  SELECT uneven.bond_id, uneven.period_number, later.size, uneven.later_size AS even_size,
    uneven.later_years / 2 - (later.years_from_issue - uneven.years_from_issue) AS years_early,
    uneven.later_years / 2 - (later.period_number - uneven.period_number) * uneven.later_step AS even_years_early
  FROM bonds.later_coupons AS uneven
  JOIN bonds.later_coupons AS later
    ON later.bond_id = uneven.bond_id AND later.period_number > uneven.period_number
  WHERE NOT uneven.is_level
)
SELECT
  bond_id::TEXT, -- The bond.
  period_number::INT, -- The coupon that they follow.
  @residual_term(1)::DOUBLE AS term_1, -- The coefficient of the rate.
  @residual_term(2)::DOUBLE AS term_2, -- The coefficient of the rate to the power 2.
  @residual_term(3)::DOUBLE AS term_3, -- The coefficient of the rate to the power 3.
  @residual_term(4)::DOUBLE AS term_4, -- The coefficient of the rate to the power 4.
  @residual_term(5)::DOUBLE AS term_5, -- The coefficient of the rate to the power 5.
  @residual_term(6)::DOUBLE AS term_6, -- The coefficient of the rate to the power 6.
  @residual_term(7)::DOUBLE AS term_7, -- The coefficient of the rate to the power 7.
  @residual_term(8)::DOUBLE AS term_8 -- The coefficient of the rate to the power 8.
FROM paired
GROUP BY bond_id, period_number

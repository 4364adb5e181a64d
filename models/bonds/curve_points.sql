-- One row for each point of a curve, as the kernel reads it.
MODEL (
  name bonds.curve_points,
  kind VIEW,
  grain (curve_key, tenor_years),
  audits (is_key(columns := (curve_key, tenor_years)))
);

SELECT
  @key_of(CONCAT(currency, curve, curve_date))::BIGINT AS curve_key, -- A number that stands for the curve.
  currency::TEXT, -- Its currency.
  curve::TEXT, -- government or swap.
  curve_date::DATE, -- Its day.
  tenor_years::DOUBLE, -- The point's term.
  rate_pct::DOUBLE, -- The rate as quoted, per cent.
  frequency::INT, -- How often that compounds or pays.
  zero_rate::DOUBLE -- The continuously compounded zero rate.
FROM bonds.zero_curves

-- One row for each stretch of a curve between two points, on which its rates are straight lines.
-- The stretches before the first point and after the last are flat.
MODEL (
  name bonds.curve_segments,
  kind FULL,
  grain (currency, curve, curve_date, from_years),
  audits (is_key(columns := (currency, curve, curve_date, from_years)))
);

WITH with_origin AS (
  SELECT currency, curve, curve_date, frequency, tenor_years, rate_pct, zero_rate
  FROM bonds.zero_curves
  UNION ALL
  SELECT currency, curve, curve_date, frequency, -1 AS before_all, rate_pct, zero_rate
  FROM bonds.zero_curves
  QUALIFY ROW_NUMBER() OVER (PARTITION BY currency, curve, curve_date ORDER BY tenor_years) = 1
)
SELECT
  currency::TEXT, -- The curve's currency.
  curve::TEXT, -- government or swap.
  curve_date::DATE, -- Its day.
  tenor_years::DOUBLE AS from_years, -- Where the stretch starts.
  COALESCE(LEAD(tenor_years) OVER along, 1e9)::DOUBLE AS to_years, -- Where the next one does.
  frequency::INT, -- How often the quoted rate compounds.
  rate_pct::DOUBLE, -- The quoted rate at the start, per cent.
  COALESCE(((LEAD(rate_pct) OVER along) - rate_pct) / ((LEAD(tenor_years) OVER along) - tenor_years), 0)::DOUBLE AS rate_slope, -- Its rise for each year.
  zero_rate::DOUBLE, -- The continuously compounded zero rate at the start.
  COALESCE(((LEAD(zero_rate) OVER along) - zero_rate) / ((LEAD(tenor_years) OVER along) - tenor_years), 0)::DOUBLE AS zero_slope -- Its rise for each year.
FROM with_origin
WINDOW along AS (PARTITION BY currency, curve, curve_date ORDER BY tenor_years)

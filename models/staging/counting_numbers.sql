-- One row for each whole number from 0, which engines have no common way to make. There are enough
-- for 300 years of monthly coupons, and for a price carried for ten years.
MODEL (
  name staging.counting_numbers,
  kind FULL,
  grain n,
  audits (is_key(columns := (n)))
);

WITH digits AS (
  SELECT d FROM (VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) AS listed (d)
), numbers AS (
  SELECT 1000 * thousands.d + 100 * hundreds.d + 10 * tens.d + ones.d AS n
  FROM digits AS thousands CROSS JOIN digits AS hundreds CROSS JOIN digits AS tens CROSS JOIN digits AS ones
)
SELECT
  n::INT -- The number.
FROM numbers
WHERE n < 3700

-- One row for each warning: something that was built by the rules, but that a user should know.
MODEL (
  name quality.data_quality,
  kind VIEW,
  grain (check_name, message),
  tags [published],
  audits (is_key(columns := (check_name, message)))
);

WITH from_reading AS (
  SELECT DISTINCT @warning(message, check_name := 'input') FROM raw.input_warnings
)
SELECT
  check_name::TEXT, -- The kind of warning.
  index_id::TEXT, -- The index concerned, if any.
  bond_id::TEXT, -- The bond concerned, if any.
  first_date::DATE, -- The first day affected.
  last_date::DATE, -- The last day affected.
  message::TEXT -- The warning, in words.
FROM @union_of('_warnings', from_reading) AS warnings

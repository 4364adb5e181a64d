-- One row for each input that a figure needs and the workspace lacks. Any row stops the build,
-- before anything is published.
MODEL (
  name quality.missing_inputs,
  kind VIEW,
  grain (input_table, cause),
  audits (is_key(columns := (input_table, cause)))
);

WITH no_rows AS (
  SELECT '' AS input_table, '' AS cause, '' AS remedy WHERE FALSE
)
SELECT
  input_table::TEXT, -- The input that should hold it.
  cause::TEXT, -- What is missing, for what, and from when.
  remedy::TEXT -- What to do.
FROM @union_of('_gaps', no_rows) AS gaps

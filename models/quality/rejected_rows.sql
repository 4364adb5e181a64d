-- One row for each fault in an input row that `bad_rows = "set_aside"` left out of the build.
MODEL (
  name quality.rejected_rows,
  kind VIEW,
  grain (file, "row", "column", cause),
  tags [published],
  audits (is_key(columns := (file, "row", "column", cause)))
);

SELECT
  rejected.file::TEXT, -- The file, with its sheet if several were read.
  rejected."row"::BIGINT, -- The file's own row.
  COALESCE(rejected."column", '')::TEXT AS "column", -- The file's heading; empty for a fault of the whole row. In SQL, this name needs double quotes.
  rejected.cause::TEXT -- What is wrong.
FROM raw.rejected_rows AS rejected

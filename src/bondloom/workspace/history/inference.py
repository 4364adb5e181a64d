"""Works out `index_levels_history` for a warehouse of format 1, which did not keep it."""

from bondloom.workspace.database import Connection

# The figures are exact: each was either restated or is still there. Only the build that first
# published one is inferred, as the first that had the rulebook, and prices up to that day and, for
# a sub-index, up to its first bond.
_INFERRED = """
INSERT INTO index_levels_history
WITH sightings AS (
  SELECT index_id, level_date, build_id AS until_build, local_level_before AS local_level,
    unhedged_level_before AS unhedged_level, hedged_level_before AS hedged_level,
    local_level_after IS NULL AS is_withdrawn
  FROM index_restatements
  UNION ALL
  SELECT index_id, level_date, (SELECT max(build_id) + 1 FROM builds),
    local_level, unhedged_level, hedged_level, false
  FROM warehouse.index_levels
), appearances AS (
  SELECT *, lag(until_build, 1, 0) OVER in_order AS after_build FROM sightings
  WINDOW in_order AS (PARTITION BY index_id, level_date ORDER BY until_build)
  QUALIFY lag(is_withdrawn, 1, true) OVER in_order
), rulebooks AS (
  SELECT regexp_extract(file, '(?i)^indices/(.*)[.]toml$', 1) AS parent_id,
    builds.build_id, last_day
  FROM builds JOIN build_files ON build_files.build_id <= builds.build_id
  WHERE file LIKE 'indices/%'
  QUALIFY build_files.build_id = max(build_files.build_id) OVER (PARTITION BY builds.build_id, file)
    AND change <> 'removed'
), levels AS (
  SELECT coalesce(min(build_id), until_build - 1) AS build_id,
    index_id, level_date, local_level, unhedged_level, hedged_level
  FROM appearances LEFT JOIN ({first_holdings}) AS starts USING (index_id) LEFT JOIN rulebooks
    ON parent_id = split_part(index_id, '/', 1) AND last_day >= greatest(level_date, first_day)
    AND build_id > after_build AND build_id < until_build
  GROUP BY index_id, level_date, until_build, local_level, unhedged_level, hedged_level
  UNION ALL
  SELECT build_id, index_id, level_date, local_level_after, unhedged_level_after, hedged_level_after
  FROM index_restatements
)
SELECT build_id, started_at, index_id, level_date, local_level, unhedged_level, hedged_level
FROM levels JOIN builds USING (build_id)
ORDER BY build_id, index_id, level_date"""

_FIRST_HOLDINGS = """
SELECT index_id, min(rebalance_date) AS first_day FROM warehouse.index_constituents
WHERE contains(index_id, '/') GROUP BY index_id"""
_NO_HOLDINGS = "SELECT NULL::TEXT AS index_id, NULL::DATE AS first_day"


def infer_level_history(connection: Connection, tables: set[str]) -> None:
    """The store in use has the other history tables. `warehouse` has those, which can be read."""
    starts = _FIRST_HOLDINGS if "index_constituents" in tables else _NO_HOLDINGS
    connection.execute(_INFERRED.format(first_holdings=starts))

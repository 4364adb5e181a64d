"""Times the model bonds.yields alone, on the prices of a built workspace."""

import time
from pathlib import Path
from typing import Any

from sqlmesh.core.macros import RuntimeStage

from bondloom.engines.local import DuckDBEngine
from bondloom.inputs.settings import Engine
from bondloom.pipeline.models import open_models
from bondloom.pipeline.sqlmesh_config import make_config
from bondloom.workspace import Workspace

KINDS = {"fixed": "fixing_pct IS NULL AND is_level", "floating": "fixing_pct IS NOT NULL"}
DAYS: dict[str, Any] = {"start": "2022-01-01", "end": "2023-12-31"}


def prices_a_second(root: Path) -> dict[str, float]:
    """For regular fixed bonds and for floaters: from accruals in a table to results in another."""
    workspace, speeds = Workspace.open(root), {}
    config = make_config(
        DuckDBEngine(workspace.work_database, Engine(memory_gb=4)), None, ["bonds"]
    )
    with open_models(workspace.private / "project", config, False, print) as models:
        accruals, yields = (models.snapshots[f"bonds.{name}"] for name in ("accruals", "yields"))
        others = {each.name: each for each in models.snapshots.values() if each is not accruals}
        stage = RuntimeStage.EVALUATING
        placed = accruals.model.render_query_or_raise(snapshots=others, runtime_stage=stage, **DAYS)
        solved = yields.model.render_query_or_raise(
            snapshots=others, table_mapping={accruals.name: "placed"}, runtime_stage=stage, **DAYS
        )
        solved_sql, cursor = solved.sql("duckdb"), models.context.engine_adapter.cursor
        cursor.execute("SET disabled_optimizers = 'join_order,build_side_probe_side'")
        for kind, condition in KINDS.items():
            (count,) = cursor.execute(
                f"""CREATE OR REPLACE TEMP TABLE placed AS FROM ({placed.sql("duckdb")})
                    WHERE basis_key = 0 AND status_code = 0 AND {condition}"""
            ).fetchone()
            started = time.perf_counter()
            cursor.execute(
                f"""CREATE OR REPLACE TEMP TABLE solved AS
                    SELECT valuation_date, bond_key, yield_pct, macaulay_duration,
                        modified_duration, convexity
                    FROM ({solved_sql})"""
            )
            speeds[kind] = count / (time.perf_counter() - started)
    return speeds

"""SQLMesh's entry point, for running `sqlmesh plan`, `run` and `test` in a checkout."""

from pathlib import Path

from bondloom.pipeline.sqlmesh_config import checkout_config

config = checkout_config(Path(__file__).parent / "work.duckdb")

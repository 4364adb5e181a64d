"""The checkout is an ordinary SQLMesh project, and its models keep the house rules."""

import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from sqlmesh import Context

from support.workspaces import copy_checkout


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return copy_checkout(tmp_path_factory.mktemp("sqlmesh") / "checkout")


def sqlmesh(checkout, *arguments):
    program = Path(sys.executable).with_name("sqlmesh")
    done = subprocess.run([program, *arguments], cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_unit_tests_pass(checkout):
    assert "Successfully Ran" in sqlmesh(checkout, "test")


def test_plan_and_run_work_with_python_models(checkout):
    sqlmesh(checkout, "plan", "--auto-apply", "--no-prompts", "--skip-tests")
    sqlmesh(checkout, "run")
    with duckdb.connect(checkout / "work.duckdb", read_only=True) as connection:
        assert len(connection.sql("FROM staging.calendar_days")) > 365
        assert len(connection.sql("FROM indices.index_levels")) == 0


def test_every_model_has_a_description_a_grain_column_comments_and_audits(checkout):
    context = Context(paths=checkout)
    models = list(context.models.values())
    context.close()
    assert len(models) > 40
    for model in models:
        assert model.description and model.grains and model.audits, model.name
        assert set(model.column_descriptions) == set(model.columns_to_types), model.name
        assert model._path.stem == model.view_name

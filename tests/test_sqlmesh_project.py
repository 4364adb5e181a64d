"""The checkout is an ordinary SQLMesh project, and its models keep the house rules."""

import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import duckdb
import pytest
from sqlmesh import Context

from bondloom.demo.market import Market, make_market
from bondloom.pipeline.publish import write_tables
from support.workspaces import assert_same_tables, built, copy_checkout, write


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


def test_plain_sqlmesh_gives_a_builds_figures_on_a_copy_of_its_database(tmp_path):
    """A checkout analyses and rewrites the queries, and a build does not."""
    market = make_market(Market(3, date(2020, 1, 2), date(2020, 6, 12), company_bonds=60))
    top = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
    indices = {"a": top + "[eligibility]\nmin_amount = 6e8", "b": top + 'breakdowns = ["label"]'}
    study = 'kind = "performance"\nindex = "a"\nbenchmarks = ["b"]\nmatch_by = "sector"'
    factors = 'kind = "factors"\nuniverse = "b"\nlookback_weeks = 4\nholding_weeks = 2'
    studies = {"s": study, "f": factors, "g": 'kind = "green"'}
    root = built(write(tmp_path / "workspace", indices, studies, **market))
    checkout = copy_checkout(tmp_path / "checkout")
    shutil.copy(root / ".bondloom" / "work.duckdb", checkout)
    options = ["--auto-apply", "--no-prompts", "--skip-tests", "--execution-time=2020-06-13"]
    assert "bonds.valuations" in sqlmesh(checkout, "plan", *options)
    with duckdb.connect(checkout / "warehouse.duckdb") as connection:
        write_tables(connection, checkout / "work.duckdb")
    assert_same_tables(root, checkout)


def test_every_model_has_a_description_a_grain_column_comments_and_audits(checkout):
    context = Context(paths=checkout)
    models = list(context.models.values())
    context.close()
    assert len(models) > 40
    for model in models:
        assert model.description and model.grains and model.audits, model.name
        assert set(model.column_descriptions) == set(model.columns_to_types), model.name
        assert model._path.stem == model.view_name


def test_no_model_joins_text_in_a_way_that_the_optimiser_changes(checkout):
    assert not [path for path in checkout.glob("m*/**/*.*") if b"CONCAT_WS('" in path.read_bytes()]

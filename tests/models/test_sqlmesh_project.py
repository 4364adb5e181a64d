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
from bondloom.pipeline.catalogue import published_tables
from bondloom.pipeline.publish import write_tables
from bondloom.workspace.database import attach
from support.workspaces import PROVIDERS_RULES, assert_same_tables, built, copy_checkout, write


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


@pytest.mark.slow
def test_a_fresh_checkout_plans_python_models_on_empty_raw_tables(checkout):
    chosen = ["--select-model=staging.counting_numbers", "--select-model=bonds.zero_curves"]
    sqlmesh(checkout, "plan", "--auto-apply", "--no-prompts", "--skip-tests", *chosen)
    with duckdb.connect(checkout / "work.duckdb", read_only=True) as connection:
        assert len(connection.sql("FROM staging.counting_numbers")) > 365
        assert len(connection.sql("FROM bonds.zero_curves")) == 0


@pytest.mark.slow
def test_plain_sqlmesh_gives_a_builds_figures_on_a_copy_of_its_database(checkout, tmp_path):
    """SQLMesh analyses, rewrites and schedules the queries, and a build does none of that."""
    market = make_market(Market(3, date(2019, 12, 23), date(2020, 6, 12), 60, special_bonds=16))
    top = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
    # Were the two nearly one index, their information ratio would magnify a level's last bit.
    short = "[eligibility]\nmin_amount = 4e8\nmax_months_to_maturity = 36"
    indices = {"a": top + short, "b": top + 'breakdowns = ["label"]', "c": top + PROVIDERS_RULES}
    study = 'kind = "performance"\nindex = "a"\nbenchmarks = ["b"]\nmatch_by = "sector"'
    factors = 'kind = "factors"\nuniverse = "b"\nlookback_weeks = 4\nholding_weeks = 2'
    studies = {"s": study, "f": factors, "g": 'kind = "green"'}
    root = built(write(tmp_path / "workspace", indices, studies, **market))
    (checkout / "work.duckdb").unlink(missing_ok=True)
    shutil.copy(root / ".bondloom" / "work.duckdb", checkout)
    options = ["--auto-apply", "--no-prompts", "--skip-tests", "--execution-time=2020-06-13"]
    assert "bonds.bond_analytics" in sqlmesh(checkout, "plan", *options)
    sqlmesh(checkout, "run", "--end=2020-06-12")
    with duckdb.connect(checkout / "warehouse.duckdb") as connection:
        attach(connection, checkout / "work.duckdb", "work")
        tables = published_tables()
        write_tables(connection, tables, tables, {table.model: None for table in tables})
    assert_same_tables(root, checkout)


@pytest.fixture(scope="module")
def models(checkout):
    context = Context(paths=checkout)
    yield list(context.models.values())
    context.close()


def test_every_model_has_a_description_a_grain_and_comments_and_every_table_audits(models):
    assert len(models) > 40
    for model in models:
        assert model.description and model.grains, model.name
        # data_quality audits the warnings together.
        is_table = not (model.kind.is_view or model.kind.is_embedded)
        assert model.audits or not is_table or model.name.endswith("_warnings"), model.name
        assert set(model.column_descriptions) == set(model.columns_to_types), model.name
        assert model._path.stem == model.view_name


def test_only_daily_models_read_the_embedded_ones_that_take_a_range_of_days(models):
    ranged = {m.fqn for m in models if m.kind.is_embedded}
    assert len(ranged) == 9
    for model in (model for model in models if model.depends_on & ranged):
        assert model.fqn in ranged or model.kind.is_incremental, model.name


def test_no_model_joins_text_in_a_way_that_the_optimiser_changes(checkout):
    assert not [path for path in checkout.glob("m*/**/*.*") if b"CONCAT_WS('" in path.read_bytes()]

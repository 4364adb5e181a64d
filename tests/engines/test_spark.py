"""The same models give the same figures on Spark, night after night.

With BONDLOOM_SPARK_CASES="gilts mixed", the reference cases are run as well.
With BONDLOOM_SPARK_CLUSTER=1, so is `mixed` on two executors.
With BONDLOOM_SPARK_STUDIES=1, so are a provider's rulebook, carbon figures and more studies.
"""

import json
import os
import shutil
from datetime import date

import pandas as pd
import pytest
from sqlglot import exp, parse_one

from bondloom.demo.funds import country_holdings, fund_holdings, issuer_facts
from bondloom.demo.market import Market, make_market
from bondloom.demo.sovereigns import planted_tables
from bondloom.pipeline.catalogue import model_names
from bondloom.pipeline.project import read_sql
from bondloom.pipeline.rendering import render_steps
from support.processes import fresh_command
from support.spark_cluster import two_workers
from support.workspaces import PROVIDERS_RULES, built, copy_case, faults, query, values, write

TOP = 'base_currency = "NOK"\nbase_date = 2020-01-31\n'
INDICES = {
    "all": f"""{TOP}breakdowns = ["label"]
weighting = {{cap_by = "issuer", cap_pct = 20}}
eligibility.perpetuals = true""",
    "hy": f'{TOP}price = "mid"\n[eligibility]\ngrade = "high_yield"\nmin_amount = 5e8',
}
STUDY = 'kind = "performance"\nindex = "hy"\nbenchmarks = ["all"]'
NAMED = exp.Alias | exp.Column | exp.Star | exp.Cast
DUCKDB_ONLY = ("LIST_", "HASH(", "QUANTILE_CONT", "EXCLUDE", "MATERIALIZED", "disabled_optimizers")


def build_both(root, *options, settings='[engine]\nname = "spark"', rtol=1e-10):
    """Builds on DuckDB, and a copy of the inputs on Spark in a new process."""
    twin = root.with_name("on spark")
    for name in ("inputs", "indices", "studies", "models"):
        if (root / name).exists():
            shutil.copytree(root / name, twin / name, dirs_exist_ok=True)
    write(twin, settings=settings)
    done = fresh_command("build", twin, *options)
    assert done.returncode == 0, done.stderr
    built(root, as_of=date.fromisoformat(options[1]) if options else None)
    assert values(twin, "SHOW TABLES") == values(root, "SHOW TABLES")
    for table in set(values(root, "SHOW TABLES")) - {
        "builds",
        "build_files",
        "index_levels_history",
    }:
        frames = [query(each, f"FROM {table} ORDER BY ALL") for each in (twin, root)]
        for frame in frames:
            frame[[column for column in frame if column.endswith("_bp")]] /= 1e4
        pd.testing.assert_frame_equal(*frames, rtol=rtol, atol=rtol / 10, obj=table)
    return twin


@pytest.mark.slow
def test_a_first_build_then_a_new_day_with_a_correction(tmp_path):
    market = make_market(Market(5, date(2020, 1, 27), date(2020, 4, 2), 24, special_bonds=20))
    market["rates"] = market["rates"].query("rate_date >= '2019-09-01'")
    market["bonds"].loc[20, "issuer"] = "=1+1 <b>O'Brien</b> \\n ${x}"
    root = write(tmp_path / "on duckdb", INDICES, {"s": STUDY}, **market)
    (root / "models").mkdir()
    (root / "models" / "sizes.sql").write_text("SELECT issuer, amount_issued FROM bonds")
    build_both(root, "--as-of", "2020-04-01")
    prices = market["prices"]
    prices.loc[prices["price_date"] == "2020-03-31", "bid"] *= 0.99
    (root / "models" / "sizes.sql").write_text("SELECT issuer, currency FROM bonds")
    twin = build_both(write(root, prices=prices[prices["price_date"] != "2020-03-27"]))
    assert values(twin, "SELECT first_day_rebuilt::TEXT FROM builds") == [
        "2020-01-27",
        "2020-03-30",
    ]
    assert values(twin, "SELECT count(*) > 0 FROM index_restatements") == [True]
    assert values(twin, "SELECT count(alpha) > 0 FROM performance_summary") == [True]
    assert values(twin, "SELECT count(z_spread_bp) > 1000 FROM bond_analytics") == [True]


@pytest.mark.slow
def test_a_folder_that_spark_would_take_as_a_pattern_is_refused(tmp_path):
    (fault,) = faults(write(tmp_path / "desk [1]", settings='[engine]\nname = "spark"'))
    assert (fault.file, fault.column) == ("bondloom.toml", "engine.storage")


def test_every_model_and_audit_transpiles():
    steps = render_steps("spark")
    texts = [(s.name, text) for s in steps for text in (s.query, s.feed, *dict(s.audits).values())]
    for name, text in ((name, text) for name, text in texts if text):
        assert not [word for word in DUCKDB_ONLY if f" {word}" in text], name
        query = parse_one(text, "spark")
        names = [cte.alias for cte in query.ctes]
        assert len(set(names)) == len(names), name
        assert not query.find(exp.Placeholder), name
    assert len(texts) > 300
    assert not [step for step in steps if step.before or step.after]
    for name, path in model_names().items():
        # The translation of QUALIFY selects each column again by name.
        for select in (
            (s for each in read_sql(path) for s in each.find_all(exp.Select))
            if path.suffix == ".sql"
            else ()
        ):
            if select.args.get("qualify"):
                assert all(isinstance(c, NAMED) for c in select.selects), name


if CASES := os.environ.get("BONDLOOM_SPARK_CASES", "").split():

    @pytest.mark.parametrize("name", CASES)
    @pytest.mark.slow
    def test_a_case_then_one_more_day_then_a_correction(name, tmp_path):
        root = copy_case(name, tmp_path / "on duckdb")
        (path,) = (root / "inputs").glob("prices.*")
        prices = pd.read_csv(path)
        days = sorted(set(prices["price_date"]))
        build_both(root, "--as-of", days[-2])
        build_both(root)
        prices.loc[prices["price_date"] == days[-40], prices.columns[2]] *= 0.99
        prices.to_csv(path, index=False)
        twin = build_both(root)
        assert values(twin, "SELECT days_rebuilt FROM builds WHERE build_id > 1") == [1, 40]


if os.environ.get("BONDLOOM_SPARK_STUDIES"):

    @pytest.mark.slow
    def test_a_providers_rules_and_the_studies(tmp_path):
        """Optimisers stop near their answer, so these agree less closely than sums do."""
        market = Market(3, date(2019, 12, 23), date(2020, 6, 12), 60, has_twins=True)
        tables = make_market(market) | planted_tables(market.seed, date(2021, 4, 30))
        tables["rates"] = tables["rates"].query("rate_date >= '2019-09-01'")
        tables["issuer_facts"] = issuer_facts(tables["bonds"], market.seed)
        tables["holdings"] = fund_holdings(tables, market.last_day, count=8)
        tables["country_holdings"] = country_holdings(tables["country_weights"], market.seed)
        years = 'base_currency = "USD"\nstart_year = 2019\nend_year = 2022\ndata_lag_years = 1'
        weeks = "lookback_weeks = 4\nholding_weeks = 2\nblend_weeks = 12"
        keys = {
            "factors": f'universe = "plain"\nrisk_free_rate = "NOK_3M"\n{weeks}',
            "green": "",
            "net_zero": f'portfolio = "my_sovereigns"\n{years}',
            "carbon_returns": f"scenarios = 2000\n{years}",
            "tracking": 'index = "ruled"\nportfolio = "my_fund"\nlot_size = 1e6\nmax_bonds = 9',
        }
        studies = {kind: f'kind = "{kind}"\n{text}' for kind, text in keys.items()}
        indices = {"plain": TOP, "ruled": TOP + PROVIDERS_RULES}
        twin = build_both(write(tmp_path / "on duckdb", indices, studies, **tables), rtol=1e-6)
        assert values(twin, "SELECT bond_count > 0 FROM tracking_summary") == [True]
        assert values(twin, "SELECT max(cash_interest) > 0 FROM index_bond_returns") == [True]


if os.environ.get("BONDLOOM_SPARK_CLUSTER"):

    @pytest.mark.slow
    def test_the_kernel_runs_on_two_executors(tmp_path, monkeypatch):
        monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        with two_workers(tmp_path / "cluster") as settings:
            build_both(copy_case("mixed", tmp_path / "on duckdb"), settings=settings)
        logs = (tmp_path / "cluster").glob("eventlog*/events*")
        events = (json.loads(line) for log in logs for line in log.read_text().splitlines())
        tasks = [each["Task Info"] for each in events if each["Event"] == "SparkListenerTaskEnd"]
        valued = [task for task in tasks if "data sent to Python workers" in str(task)]
        assert {task["Executor ID"] for task in valued} == {"0", "1"}

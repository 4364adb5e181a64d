"""A workspace's own models are built and published with ours."""

import re
import shutil

import pytest

from bondloom.workspace.errors import InputError
from support.workspaces import (
    CHECKOUT,
    RULEBOOK,
    bond,
    built,
    faults,
    flat_prices,
    query,
    values,
    write,
)

ODD_NAME = "=1+1 <b>O'Brien</b>"
DAILY = """MODEL (name desk.daily_counts, kind INCREMENTAL_BY_TIME_RANGE (time_column price_date));
SELECT price_date::DATE, SUM(clean_price)::DOUBLE AS total
FROM bond_analytics WHERE price_date BETWEEN @start_date AND @end_date GROUP BY price_date"""


def add_models(root, **texts):
    (root / "models").mkdir(exist_ok=True)
    for name, text in texts.items():
        (root / "models" / f"{name}.sql").write_text(text, encoding="utf-8")
    return root


def inputs(root, price=100.0, last="2024-03-27"):
    bonds = [bond("A", issuer=ODD_NAME, desk="north"), bond("B", desk="south", amount_issued=3e9)]
    return write(
        root, {"i": RULEBOOK}, bonds=bonds, prices=flat_prices("AB", last=last, price=price)
    )


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    manual = (CHECKOUT / "docs" / "how-to" / "own-models.md").read_text(encoding="utf-8")
    examples = dict(re.findall(r"`models/(\w+)\.sql`[^`]*```sql\n(.*?)```", manual, re.DOTALL))
    assert len(examples) == 2
    root = add_models(
        inputs(tmp_path_factory.mktemp("own")),
        daily=DAILY,
        desks="WITH indices AS (FROM Issuer_Weights) FROM indices JOIN bonds USING (issuer)",
        north="WITH bonds AS (FROM bonds WHERE desk = 'north') SELECT bond_id FROM bonds",
        unused="MODEL (name own.unused, enabled FALSE); SELECT 1 AS n",
        no_study="SELECT study_id, intensity FROM net_zero_path;\n",
        index_key_rates="SELECT 7 AS duration",
        tracking_trades="FROM index_key_rates WHERE duration < 0",
        **examples,
    )
    return built(root)


@pytest.fixture
def root(first, tmp_path):
    return shutil.copytree(first, tmp_path / "copy")


def test_they_read_published_tables_and_each_other_and_use_our_macros(first):
    rows = query(
        first, "SELECT issuer, desk, weight FROM desks WHERE rebalance_date = '2024-01-31'"
    )
    assert rows.sort_values("desk").to_numpy().tolist() == [
        [ODD_NAME, "north", pytest.approx(0.25)],
        ["Test", "south", pytest.approx(0.75)],
    ]
    ours = values(first, "SELECT max(yield_pct) FROM index_constituents GROUP BY rebalance_date")
    assert sorted(values(first, "SELECT yield_pct FROM entry_yields")) == pytest.approx(
        sorted(ours)
    )
    assert values(first, "FROM north") == ["A"]
    assert query(first, "FROM no_study").shape == (0, 2)


def test_one_keeps_a_name_that_a_later_table_took_while_that_is_not_built(first):
    assert values(first, "FROM index_key_rates") == [7]
    assert list(query(first, "FROM tracking_trades")) == ["duration"]


def test_they_are_published_with_their_comments_and_keys(first):
    comments = "SELECT comment FROM duckdb_{}() WHERE table_name = 'entry_yields'"
    assert values(first, comments.format("tables"))[0].startswith("One row for each index")
    assert values(first, comments.format("columns"))[-1] == "By weight, per cent."
    keys = "SELECT column_name FROM table_keys WHERE table_name = 'entry_yields'"
    assert values(first, keys) == ["index_id", "rebalance_date"]


def test_they_follow_new_days_corrections_edits_and_removals(root):
    # A new description leaves a model's table as it is, and the correction must still reach it.
    built(add_models(inputs(root, price=90.0, last="2024-03-28"), daily=f"-- Totals.\n{DAILY}"))
    assert values(root, "SELECT total FROM daily_counts") == [180.0] * 42
    (root / "models" / "desks.sql").unlink()
    (root / "models" / "tracking_trades.sql").unlink()
    steps = []
    built(add_models(root, daily=DAILY.replace("SUM", "MAX")), progress=steps.append)
    assert "bonds.bond_analytics" not in str(steps)
    assert values(root, "SELECT total FROM daily_counts") == [90.0] * 42
    assert "desks" not in values(root, "SHOW TABLES")
    assert "face_after" in query(root, "FROM tracking_trades")
    # The first version of the model comes back, and must not find its rows of before this change.
    built(add_models(inputs(root, price=80.0, last="2024-03-28"), daily=DAILY))
    assert values(root, "SELECT total FROM daily_counts") == [160.0] * 42


def test_other_kinds_and_their_options_run_as_in_sqlmesh(root):
    each_day = """MODEL (name own.each_day, start '2024-03-20',
        kind INCREMENTAL_BY_TIME_RANGE (time_column price_date, batch_size 1));
        SELECT price_date::DATE, COUNT(*)::INT AS n FROM bond_analytics
        WHERE price_date = @start_date GROUP BY price_date"""
    latest = """MODEL (name own.latest, kind INCREMENTAL_BY_UNIQUE_KEY (unique_key bond_id));
        SELECT bond_id::TEXT, MAX(price_date)::DATE AS day FROM bond_analytics
        WHERE price_date BETWEEN @start_date AND @end_date GROUP BY bond_id"""
    held = "SELECT COUNT(DISTINCT level_date) AS days FROM indices.holdings"
    built(add_models(root, each_day=each_day, latest=latest, held=held))
    write(root, prices=[*flat_prices("AB", last="2024-03-27"), *flat_prices("A", "2024-03-28")])
    assert values(built(root), "SELECT n FROM each_day ORDER BY price_date") == [2] * 6 + [1]
    assert values(root, "SELECT day(day) FROM latest ORDER BY bond_id") == [28, 27]
    assert values(root, "FROM held") == [42]


def test_an_early_start_a_gentle_audit_and_a_statement_for_each_night(root, caplog):
    early = """MODEL (name own.early, start '2023-01-01',
        kind INCREMENTAL_BY_TIME_RANGE (time_column rate_date));
        SELECT rate_date::DATE FROM raw.rates WHERE rate_date BETWEEN @start_date AND @end_date"""
    gentle = """MODEL (name own.gentle, kind FULL, audits (not_null_non_blocking(columns := (n))));
        SELECT NULL::INT AS n, 1 AS m;
        @IF(@runtime_stage = 'evaluating', UPDATE @this_model SET m = 2)"""
    write(root, rates="rate_date,rate_name,rate_pct\n2023-05-02,R,1\n2024-02-01,R,2\n")
    built(add_models(root, early=early, gentle=gentle))
    assert "own.gentle: audit not_null_non_blocking failed on 1 rows" in caplog.text
    assert values(built(inputs(root, last="2024-03-28")), "SELECT count(*) FROM early") == [2]
    assert values(root, "SELECT m FROM gentle") == [2]


def test_one_that_fails_is_bad_input_and_publishes_nothing(root):
    before = (root / "warehouse.duckdb").read_bytes()
    audited = "MODEL (name own.wrong, kind FULL, audits (holds(criterion := n > 1))); SELECT 1 AS n"
    wrong = {
        "SELECT wieght FROM index_constituents": "wieght",
        audited: "holds",
        "SELECT @no_such_macro(1) AS n": "no_such_macro",
        "MODEL (name own.wrong, kind FULL, audits (no_such)); SELECT 1 AS n": "no_such",
        "MODEL (name own.wrong, grain bond); SELECT bond_id FROM bonds": "Did you mean bond_id",
    }
    for text, words in wrong.items():
        with pytest.raises(InputError, match=words) as raised:
            built(add_models(root, wrong=text))
        assert [fault.file for fault in raised.value.faults] == ["models/wrong.sql"]
        assert (root / "warehouse.duckdb").read_bytes() == before
    assert values(built(add_models(root, wrong="SELECT 2 AS n")), "FROM wrong") == [2]


FAULTS = {
    "typo": ("SELECT 1\nFROM index_level", 2, "Did you mean index_levels?"),
    "qualified": ("SELECT 1 FROM bonds.cash_flow", 1, "Did you mean bonds.cash_flows?"),
    "unused": ("SELECT 1 FROM studies.net_zero_path", 1, "is not built in this workspace"),
    "syntax": ("SELECT 1\n\nFROM bonds WHERE (", 3, "is not valid SQL"),
    "quote": ("SELECT 'a", None, "unclosed quote"),
    "empty": ("-- Soon.", None, "has no SELECT"),
    "two": ("SELECT 1; SELECT 2", None, "several statements"),
    "index_levels": ("SELECT 1 AS n", None, "bondloom publishes a table called index_levels"),
    "my table": ("SELECT 1 AS n", None, "cannot name a model"),
    "ours": ("MODEL (name indices.mine); SELECT 1 AS n", None, "Name it own.mine"),
}


def test_check_finds_every_fault_that_shows_without_running_them(tmp_path):
    root = add_models(inputs(tmp_path), **{name: text for name, (text, _, _) in FAULTS.items()})
    found = {fault.file: fault for fault in faults(root)}
    assert len(found) == len(FAULTS)
    for name, (_, line, words) in FAULTS.items():
        fault = found[f"models/{name}.sql"]
        assert (fault.row, words in str(fault)) == (line, True), str(fault)

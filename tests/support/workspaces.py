"""Makes, builds and queries workspaces."""

import shutil
from contextlib import ExitStack, closing
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from bondloom.inputs.expectations.validator import Validator
from bondloom.pipeline.build import build, check
from bondloom.pipeline.load import load_workspace
from bondloom.workspace import Workspace
from bondloom.workspace.database import connect
from bondloom.workspace.errors import InputError
from bondloom.workspace.findings import Findings
from bondloom.workspace.settings import read_settings
from support.processes import command as command

CHECKOUT = Path(__file__).parents[2]
SHARED = CHECKOUT.parent / "shared"
# It holds the test under way, if that is not marked slow.
QUICK_TEST = []

BOND = {
    "bond_id": "A",
    "issuer": "Test",
    "currency": "EUR",
    "coupon_type": "fixed",
    "coupon_pct": 3.6,
    "frequency": 1,
    "day_count": "30E/360",
    "issue_date": "2020-06-15",
    "maturity_date": "2030-06-15",
    "amount_issued": 1e9,
}
SLIP_CHECKS = [
    *("fx_jump", "level_jump", "amount_jump", "odd_amount", "margin_in_bp", "unused_term", "input")
]
RULEBOOK = 'base_currency = "EUR"\nbase_date = 2024-01-31\n'
# For an index in NOK, on a synthetic market.
PROVIDERS_RULES = (
    'rebalance = "quarterly"\ncutoff_days = 5\nentry_price = "ask"\ncash_rate = "NOK_3M"'
)


def bond(bond_id="A", **terms):
    return BOND | {"bond_id": bond_id} | terms


def flat_prices(bond_ids, first="2024-01-31", last="2024-03-28", price=100.0):
    days = pd.bdate_range(first, last).strftime("%Y-%m-%d")
    return [{"price_date": d, "bond_id": b, "price": price} for d in days for b in bond_ids]


def write(root, indices=None, studies=None, settings=None, **tables):
    """A table is its CSV text, a frame or a list of rows; a rulebook or study is its text."""
    (root / "inputs").mkdir(parents=True, exist_ok=True)
    if settings is not None:
        (root / "bondloom.toml").write_text(settings, encoding="utf-8")
    for name, table in tables.items():
        text = table if isinstance(table, str) else pd.DataFrame(table).to_csv(index=False)
        (root / "inputs" / f"{name}.csv").write_text(text, encoding="utf-8")
    for folder, files in (("indices", indices), ("studies", studies)):
        for name, text in (files or {}).items():
            (root / folder).mkdir(exist_ok=True)
            (root / folder / f"{name}.toml").write_text(text, encoding="utf-8")
    return root


def built(root, **options):
    build(Workspace.open(root), **options)
    return root


def faults(root):
    with pytest.raises(InputError) as raised:
        check(Workspace.open(root))
    return raised.value.faults


def loaded(root, table):
    """A raw table, as the models would get it."""
    with connect() as connection, closing(Validator()) as validator:
        connection.execute("CREATE SCHEMA stored")
        workspace = Workspace.open(root)
        load_workspace(connection, workspace, read_settings(workspace), Findings(), {}, validator)
        return connection.sql(f"FROM raw.{table} ORDER BY ALL").df()


def slip_warnings(root):
    """The warnings that true events and sound files must not get."""
    sql = "SELECT message FROM data_quality WHERE check_name IN ?"
    return values(root, sql, SLIP_CHECKS)


def query(root, sql, *parameters):
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql, list(parameters)).df()


def values(root, sql, *parameters):
    return query(root, sql, *parameters).iloc[:, 0].tolist()


def levels_of_build(root, build_id):
    """What index_levels held after that build, going by the history."""
    return query(
        root,
        """SELECT * EXCLUDE (build_id, published_at) FROM index_levels_history WHERE build_id <= ?
           QUALIFY build_id = max(build_id) OVER (PARTITION BY index_id, level_date)
               AND local_level IS NOT NULL
           ORDER BY index_id, level_date""",
        build_id,
    )


def as_format_1(root):
    """Takes away what format 2 added."""
    (root / "bondloom-history.duckdb").unlink()
    (root / ".bondloom" / "format_version").write_text("1\n")
    with duckdb.connect(root / "warehouse.duckdb") as connection:
        connection.execute("DROP TABLE index_levels_history")
    return root


def shared(path):
    assert not QUICK_TEST, "A test that needs reference data must be marked slow."
    if not (SHARED / path).exists():
        pytest.skip(f"the reference data ../shared/{path} is not part of this repository")
    return SHARED / path


def copy_case(name, target):
    case = shared(f"cases/{name}")
    for source in case.rglob("*.*"):
        copy = target / source.relative_to(case)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    return target


def copy_checkout(target):
    junk = (".*", "__pycache__", "logs", "dist", "*.duckdb*")
    ignore = shutil.ignore_patterns(*junk)
    shutil.copytree(
        CHECKOUT,
        target,
        ignore=lambda at, names: ignore(at, names) | ({"demo"} if at == str(CHECKOUT) else set()),
    )
    return target


def assert_same_rows(one, other, sql):
    """Equal but for the order in which sums were taken, with basis points read as fractions."""
    frames = [query(root, sql) for root in (one, other)]
    for frame in frames:
        frame[[column for column in frame if column.endswith("_bp")]] /= 1e4
    pd.testing.assert_frame_equal(*frames, rtol=1e-11, atol=1e-12, obj=sql)


def assert_same_tables(one, other):
    """All but the record of how each got there."""
    skip = ("builds", "build_files", "index_restatements", "index_levels_history")
    # Opening a file takes longer than reading these, and is done once while it stays open.
    with ExitStack() as stack:
        for root in (one, other):
            stack.enter_context(duckdb.connect(root / "warehouse.duckdb", read_only=True))
        for table in set(values(one, "SHOW TABLES")) - set(skip):
            assert_same_rows(one, other, f"FROM {table}")

import shlex

import pandas as pd
from typer.testing import CliRunner

from bondloom.cli import app, reports
from bondloom.demo.market import Market, make_market
from support.browser import Document, copy_warehouse
from support.workspaces import slip_warnings


def test_the_market_follows_from_its_seed():
    first, again, other = (make_market(Market(seed, company_bonds=30)) for seed in (1, 1, 2))
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, again[name])
    assert not first["prices"].equals(other["prices"])
    assert first["bonds"]["issuer"].str.startswith("Synthetic").all()


def test_the_demo_has_no_slips(demo_workspace):
    assert slip_warnings(demo_workspace) == []


def test_the_demo_ends_with_commands_that_work_and_its_report(
    demo_workspace, tmp_path, monkeypatch
):
    # The build itself is the slow part, and the shared workspace has already been through it.
    monkeypatch.setattr(reports, "build", lambda folder: copy_warehouse(demo_workspace, folder))
    done = CliRunner().invoke(app, ["demo", str(tmp_path)])
    home = tmp_path / "reports" / "index.html"
    assert done.exit_code == 0
    assert done.output.strip().endswith(home.as_uri())
    assert "Synthetic data." in Document(home).text
    tips = [shlex.split(line) for line in done.output.splitlines() if line.startswith("  bondloom")]
    assert {words[1] for words in tips} == {"sql", "explain", "export"}
    for _, *arguments in tips:
        assert CliRunner().invoke(app, arguments).exit_code == 0

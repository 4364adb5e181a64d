"""The worked example of docs/how-to/funds.md, made from the page's own files."""

import re

import pytest
from pytest import approx

from support.workspaces import CHECKOUT, built, loaded, query, values

PAGE = (CHECKOUT / "docs" / "how-to" / "funds.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("funds")
    for name, text in re.findall(r"```\w+ (\S+)\n(.*?)```", PAGE, re.DOTALL):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return built(root)


def test_the_download_fills_both_tables(root):
    bonds, countries = loaded(root, "holdings"), loaded(root, "country_holdings")
    assert bonds["face"].tolist() == [3e6, 1.98e6, 5e6]
    assert countries.set_index("country")["weight"].to_dict() == approx({"DEU": 0.8, "FRA": 0.198})
    assert {str(day.date()) for day in bonds["holding_date"]} == {"2024-03-01"}


def test_the_figures_are_those_on_the_page(root):
    sql = "SELECT carbon_intensity FROM bond_carbon ORDER BY bond_id"
    assert values(root, sql) == approx([800, 10, 120])
    (found,) = query(root, re.search(r"```sql\n(.*?)```", PAGE, re.DOTALL)[1]).to_numpy()
    assert found == approx([211 / 0.9, 0.9]) and f"= {found[0]:.1f}, and 0.9." in PAGE


def test_the_study_starts_from_the_download_and_halves_the_indexs_carbon(root):
    held = values(root, "SELECT face_before FROM tracking_trades WHERE face_before > 0")
    assert sorted(held) == [1.98e6, 3e6, 5e6]
    sql = "SELECT index_value, after FROM tracking_exposures WHERE measure = 'carbon_intensity'"
    ((index, after),) = query(root, sql).to_numpy()
    assert 0 < after <= index / 2

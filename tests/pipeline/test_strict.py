"""`build --strict` publishes nothing if there is a warning that is neither known nor accepted."""

import shutil

import pandas as pd
import pytest

import bondloom
from bondloom.pipeline.build import build
from bondloom.workspace import Workspace
from bondloom.workspace.errors import InputError
from support.workspaces import RULEBOOK, bond, built, flat_prices, values, write

PRICES = pd.DataFrame(flat_prices(["A", "B", "C"]))
PRICES["price"] += PRICES.index % 7 / 10


def until(day, jumps=(), unpriced_from="2030"):
    """The price of each bond in `jumps` is 20 lower from 20 February. C's can stop."""
    prices = PRICES[PRICES["price_date"] <= day].copy()
    prices.loc[prices["bond_id"].isin(jumps) & (prices["price_date"] >= "2024-02-20"), "price"] -= (
        20
    )
    return prices[(prices["bond_id"] != "C") | (prices["price_date"] < unpriced_from)]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    root, bonds = tmp_path_factory.mktemp("strict"), [bond(name) for name in "ABC"]
    return built(write(root, {"i": RULEBOOK}, bonds=bonds, prices=until("2024-02-09")), strict=True)


@pytest.fixture
def root(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "workspace")


def refusals(root):
    before = [path.read_bytes() for path in sorted(root.glob("*.duckdb"))]
    with pytest.raises(InputError) as raised:
        built(root, strict=True)
    assert [path.read_bytes() for path in sorted(root.glob("*.duckdb"))] == before
    return raised.value.faults


def test_a_new_warning_stops_each_build_until_the_keys_that_it_prints_accept_it(root):
    write(root, prices=until("2024-02-21", jumps=["A"]))
    with pytest.raises(bondloom.InputError, match="nothing was published"):
        bondloom.build(root, strict=True)
    (fault,) = refusals(root)
    keys = fault.remedy.partition(" with ")[2].removesuffix(".").replace(", ", "\n")
    assert keys == 'check_name = "price_jump"\nbond_id = "A"\nfirst_date = 2024-02-20'
    settings = f'[accept.a]\n{keys}\n[accept.typo]\ncheck_name = "jump"'
    result = build(Workspace.open(write(root, settings=settings)), strict=True)
    assert [note for note in result.findings.notes if "accept" in note] == [
        "bondloom.toml: [accept.typo] matches no warning. Correct it, or remove it."
    ]
    assert values(root, "SELECT bond_id FROM data_quality") == ["A"]
    assert values(root, "SELECT build_id FROM builds ORDER BY 1") == [1, 2]
    (fault,) = refusals(write(root, prices=until("2024-02-22", jumps=["B"])))
    assert 'bond_id = "B"' in fault.remedy


def test_a_published_warning_is_known_while_it_goes_on(root):
    (fault,) = refusals(write(root, prices=until("2024-02-23", unpriced_from="2024-02-10")))
    assert "stale_price" in fault.remedy
    built(root)
    built(write(root, prices=until("2024-02-27", unpriced_from="2024-02-10")), strict=True)
    assert values(root, "SELECT last_date::TEXT FROM data_quality") == ["2024-02-27"]


def test_a_rulebooks_warning_is_known_on_another_line(root):
    built(write(root, {"i": f'{RULEBOOK}calendar = "US"'}))
    built(write(root, {"i": f'# A note\n{RULEBOOK}calendar = "US"'}), strict=True)
    assert "line 4" in values(root, "SELECT message FROM data_quality")[0]


def test_it_starts_no_new_history_in_place_of_a_lost_one(root):
    for path in root.glob("*.duckdb"):
        path.unlink()
    (fault,) = refusals(root)
    assert "history of past builds is lost" in fault.cause


def test_a_warning_of_a_file_stops_it_too(root):
    (root / "inputs" / "prices_2024.csv").write_text("price_date,bond_id,price\n")
    (fault,) = refusals(root)
    assert "prices_2024.csv" in fault.cause
    keys = fault.remedy.partition(" with ")[2].removesuffix(".").replace(", ", "\n", 1)
    built(write(root, settings=f"[accept.spare]\n{keys}"), strict=True)
    assert values(root, "SELECT check_name FROM data_quality") == ["input"]

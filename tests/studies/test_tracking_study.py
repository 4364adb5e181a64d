"""The tracking study, from files to tables, page and workbook."""

import shutil
import tomllib
from datetime import date

import openpyxl
import pandas as pd
import pytest

from bondloom.quant.flow_records import KEY_RATES
from bondloom.studies.tracking.settings import TrackingStudy
from bondloom.studies.tracking.solutions import solve
from support.browser import Document
from support.funds import square
from support.workspaces import (
    RULEBOOK,
    assert_same_tables,
    bond,
    built,
    command,
    faults,
    query,
    values,
    write,
)

DAYS = pd.bdate_range("2024-01-31", "2024-02-14")
# Each has a coupon of 3.6% on 15 June. By the settlement on 15 February, 240 days have accrued.
ACCRUED, SPOT = 2.4, 0.9
BONDS = [
    bond("A", issuer="Clean", sector="Power", maturity_date="2027-06-15"),
    bond("B", issuer="Dirty", sector="Power", maturity_date="2029-06-15"),
    bond("C", issuer="=Silent<b>", sector="Power", maturity_date="2033-06-15"),
    bond("D", issuer="Bank", sector="Banks", maturity_date="2028-06-15", currency="USD"),
    bond("E", issuer="Lender", sector="Banks", maturity_date="2045-06-15"),
    bond("F", issuer="Alone", sector="Ships", maturity_date="2031-06-15", amount_issued=2e8),
    bond("SHORT", issuer="Bank", sector="Banks", maturity_date="2024-06-15"),
    bond("FAILED", issuer="Failed", sector="Ships"),
    bond("CALLED", issuer="Bank", sector="Banks"),
    bond("DARK", issuer="Bank", sector="Banks"),
    bond("LINKED", issuer="Bank", sector="Banks", inflation_index="CPI", base_index_value=100),
]
MIDS = {"A": 100, "B": 98, "C": 95, "D": 97, "E": 90, "F": 93, "SHORT": 100, "FAILED": 30}
MIDS |= {"CALLED": 100, "LINKED": 101}
CARBON = {"Clean": 20, "Dirty": 500, "Bank": 10, "Lender": 30}
FUNDS = {
    "plain": {"A": 2e6, "B": 4e6, "D": 2e6, "E": 2e6},
    "awkward": {"A": 2_050_000, "B": 4e6, "SHORT": 1e6, "FAILED": 1e6, "CALLED": 1e6, "DARK": 5e5},
}
START = 'kind = "tracking"\nindex = "all"\nlot_size = 100e3\nmax_nodes = 20\n'
STUDIES = {
    "cash": START.replace("max_nodes = 20", "")
    + "value = 10e6\nmax_bonds = 4\ncarbon_cut_pct = 50",
    "fund": START + 'portfolio = "plain"\nvalue = 3e6\nmax_turnover_pct = 10',
    "inflow": START + 'portfolio = "plain"\nvalue = 3e6\nmax_turnover_pct = 0',
    "outflow": START + 'portfolio = "plain"\nvalue = -3e6\nmax_turnover_pct = 0',
    "awkward": START + 'portfolio = "awkward"\nmax_bonds = 5',
    "power": START.replace('"all"', '"all/sector/Power"') + "value = 5e6\nneutral = []",
    "hurried": START + "value = 10e6\nmax_bonds = 3\ntime_limit_seconds = 1e-6",
    "clash": START
    + 'portfolio = "plain"\nmax_bonds = 5\nmax_turnover_pct = 5\ncarbon_cut_pct = 50',
    "forced": START + 'portfolio = "awkward"\nmax_turnover_pct = 5',
    "poor": START + "value = 50e3\nmax_bonds = 5",
    "drained": START + 'portfolio = "plain"\nvalue = -20e6',
    "early": START + 'portfolio = "later"',
    "nowhere": START.replace('"all"', '"all/sector/Mining"') + "value = 5e6",
    "blind": START.replace('"all"', '"all/sector/Ships"') + "value = 5e6\ncarbon_cut_pct = 10",
}
SOLVED = ["cash", "fund", "inflow", "outflow", "awkward", "power", "hurried"]


def holdings(funds, day="2024-02-01"):
    return [
        {"portfolio_id": name, "holding_date": day, "bond_id": bond_id, "face": face}
        for name, faces in funds.items()
        for bond_id, face in faces.items()
    ]


def facts(carbon):
    return [
        {"issuer": k, "year": 2023, "emissions_t": 1000 * t, "evic": 1e9} for k, t in carbon.items()
    ]


def fill(root):
    rules = 'breakdowns = ["sector"]\n[eligibility]\nmin_months_to_maturity = 12'
    return write(
        root,
        {"all": RULEBOOK + rules},
        STUDIES,
        bonds=BONDS,
        prices=[
            {"price_date": day, "bond_id": name, "bid": mid - 0.25, "ask": mid + 0.25}
            for day in DAYS
            for name, mid in MIDS.items()
        ],
        events="bond_id,event_date,event_type,price,fraction\nFAILED,2024-02-05,default,,\n"
        "CALLED,2024-02-07,call,100,\nB,2024-02-07,paydown,100,0.25\n",
        fx_rates=[
            {
                "rate_date": day,
                "base_currency": "USD",
                "quote_currency": "EUR",
                "spot": SPOT,
                "forward_1m": SPOT,
            }
            for day in DAYS
        ],
        inflation=[
            {"index_name": "CPI", "month": month, "value": 120}
            for month in pd.date_range("2020-01-01", "2024-01-01", freq="MS")
        ],
        issuer_facts=facts(CARBON),
        holdings=holdings(FUNDS) + holdings({"later": {"A": 1e6}}, "2024-02-20"),
    )


@pytest.fixture(scope="module")
def root(built_once):
    return built_once("tracking", fill)


def table(root, name, study, key="study_id"):
    return query(root, f"FROM tracking_{name} WHERE study_id = ?", study).set_index(key)


def summary(root, study):
    return table(root, "summary", study).iloc[0]


def warnings(root, study):
    return " ".join(
        values(root, "SELECT message FROM data_quality WHERE message LIKE ?", f"Study {study}%")
    )


def worth(bond_id, shift=0):
    """Of a face of 1 in euros, that far from mid."""
    dirty = MIDS[bond_id] + shift + (0 if bond_id == "FAILED" else ACCRUED)
    return dirty / 100 * {"D": SPOT, "LINKED": 1.2}.get(bond_id, 1)


@pytest.mark.parametrize("study", SOLVED)
def test_the_cash_and_each_limit_follow_from_the_faces(root, study):
    found, trades = summary(root, study), table(root, "trades", study, "bond_id")
    keys = {"value": 0} | tomllib.loads(STUDIES[study])
    assert found.bond_count == (trades["face_after"] > 0).sum() <= keys.get("max_bonds", 99)
    trades = trades.drop("DARK", errors="ignore")
    traded, mid = trades["face_after"] - trades["face_before"], trades.index.map(worth).to_numpy()
    paid = sum(face * worth(name, 0.25 if face > 0 else -0.25) for name, face in traded.items())
    assert found.cash_left == pytest.approx(keys["value"] - paid, abs=1e-6)
    assert 0 <= found.cash_left < 130e3
    assert trades["cost"].sum() == pytest.approx(paid - traded @ mid)
    assert (trades["face_after"][traded != 0] % 100e3 == 0).all()
    assert (trades["price"][traded > 0] == traded[traded > 0].index.map(MIDS) + 0.25).all()
    assert (trades["price"][traded < 0] == traded[traded < 0].index.map(MIDS) - 0.25).all()
    assert trades["weight"].tolist() == pytest.approx(
        (trades["face_after"] * mid / (trades["face_after"] @ mid)).tolist()
    )
    turned = (traded if keys["value"] < 0 else -traded).clip(0) @ mid
    assert found.turnover == pytest.approx(turned / (trades["face_before"] @ mid or 1))
    assert found.turnover <= keys.get("max_turnover_pct", 100) / 100
    projected = "SELECT bond_id FROM index_projected WHERE index_id = ? AND weight > 0"
    assert set(trades.index[trades["face_after"] > 0]) <= set(
        values(root, projected, keys["index"])
    )
    assert found.bound <= found.objective


def test_missing_carbon_takes_the_sectors_mean_and_the_cut_is_made(root):
    trades, exposures = (
        table(root, "trades", "cash", "bond_id"),
        table(root, "exposures", "cash", "measure"),
    )
    known = pd.Series({"A": 20, "B": 500, "D": 10, "E": 30, "LINKED": 10})
    weights = trades["index_weight"]
    carbon = pd.concat(
        [
            known,
            pd.Series({"C": 260, "F": known @ weights[known.index] / weights[known.index].sum()}),
        ]
    )
    assert trades["carbon_intensity"].to_dict() == pytest.approx(carbon.to_dict())
    row = exposures.loc["carbon_intensity"]
    assert [row.index_value, row.after] == pytest.approx(
        [carbon @ weights, carbon @ trades["weight"]]
    )
    assert row.after <= row.index_value / 2
    estimated = exposures.loc["carbon_estimated_weight"]
    assert estimated.index_value == pytest.approx(weights[["C", "F"]].sum())
    assert estimated.after == pytest.approx(trades["weight"][["C", "F"]].sum())
    assert exposures["before"].isna().all()


def test_the_objective_follows_from_the_tables_as_the_manual_states_it(root):
    found, trades = summary(root, "fund"), table(root, "trades", "fund", "bond_id")
    exposures, value = table(root, "exposures", "fund", "measure"), found.value_before + 3e6
    invested = found.value_after / value
    gaps = invested * abs(exposures["after"] - exposures["index_value"])
    risk = sum(
        size * gaps[gaps.index.str.startswith(start)].sum()
        for start, size in (("key_rate", 50), ("dts", 0.2), ("weight/", 200))
    )
    issuers = (invested * trades["weight"] - trades["index_weight"]).groupby(trades["issuer"]).sum()
    rest = (
        1500 * square(issuers.to_numpy()).sum() + 1000 * (1 - invested) + 1e4 * found.cost / value
    )
    scale = (trades["modified_duration"] * trades["spread_bp"] / 1000).clip(0.1, 5)
    risk += (
        1500
        * 7
        / 40
        * scale**2
        @ square((invested * trades["weight"] - trades["index_weight"]).to_numpy())
    )
    assert found.objective == pytest.approx(risk + rest, rel=1e-6)
    assert found.objective < found.objective_before
    assert "max_turnover_pct" in found.binding_constraints
    assert exposures.loc["weight/currency/USD", "after"] == pytest.approx(trades["weight"]["D"])


def test_awkward_holdings_are_sold_dropped_or_left_and_named(root):
    trades = table(root, "trades", "awkward", "bond_id")
    rows = trades.loc[["SHORT", "FAILED", "CALLED", "DARK"], ["side", "face_before", "face_after"]]
    assert rows.values.tolist() == [
        ["sell", 1e6, 0],
        ["sell", 1e6, 0],
        ["repaid", 0, 0],
        ["unpriced", 5e5, 5e5],
    ]
    assert trades["face_before"]["B"] == 3e6
    # Their issuer has data, so the index's mean would be wrong.
    assert trades.loc[["CALLED", "DARK"], "carbon_intensity"].isna().all()
    assert "DARK: no price to trade at" in warnings(root, "awkward")
    assert "B and 1 more: repaid in whole or part" in warnings(root, "awkward")


@pytest.mark.parametrize(
    ("study", "status", "words"),
    [
        ("clash", "infeasible", "carbon_cut_pct = 50 and max_turnover_pct = 5 conflict"),
        ("forced", "infeasible", "max_turnover_pct = 5 cannot be met; selling the bonds outside"),
        ("poor", "infeasible", "lot_size = 100000 cannot be met"),
        ("drained", "infeasible", "value takes out all"),
        ("early", "no_data", "later has no holdings on or before the index's last day, 2024-02-14"),
        ("nowhere", "no_data", "the index all/sector/Mining has no bonds"),
        ("blind", "no_data", "carbon_cut_pct needs issuer_facts"),
    ],
)
def test_a_study_with_no_portfolio_says_why_and_has_no_trades(root, study, status, words):
    found = summary(root, study)
    assert (found.status, found.reason[: len(words)]) == (status, words)
    assert table(root, "trades", study).empty
    assert words in warnings(root, study)


def test_at_the_time_limit_the_gap_is_published(root):
    found = summary(root, "hurried")
    assert found.status == "time_limit"
    assert "ran past its time limit" in found.reason
    assert found.gap == pytest.approx(1 - found.bound / found.objective)
    assert f"its gap to the bound is {found.gap:.2%}" in warnings(root, "hurried")


def test_the_page_and_the_workbook_have_the_trades(root, tmp_path):
    copy = shutil.copytree(root, tmp_path / "copy")
    assert command("report", copy).returncode == 0
    pages = {name: Document(copy / f"reports/studies/{name}.html").text for name in STUDIES}
    trades = table(root, "trades", "cash", "bond_id")
    assert all(f"{face:,.0f}" in pages["cash"] for face in trades["face_after"])
    assert "held back by its limit on the number of bonds" in pages["cash"]
    assert "There are no trades: carbon_cut_pct" in pages["clash"]
    assert "from plain, as held on 1 Feb 2024" in pages["fund"]
    assert "time limit" in pages["hurried"]
    assert "optimal" not in pages["hurried"]
    assert "=Silent<b>" in pages["power"]
    book = tmp_path / "trades.xlsx"
    assert command("export", copy, "--to", book, "--table", "tracking_*").returncode == 0
    heading, *rows = openpyxl.load_workbook(book)["tracking_trades"].values
    sheet = pd.DataFrame(rows, columns=heading).query("study_id == 'cash'").set_index("bond_id")
    assert sheet["face_after"].to_dict() == trades["face_after"].to_dict()


def test_a_result_fed_back_gets_no_trades_and_nights_give_what_a_full_build_does(root, tmp_path):
    chosen = table(root, "trades", "cash", "bond_id")["face_after"]
    night = fill(tmp_path / "night")
    for name in set(STUDIES) - {"awkward"}:
        (night / "studies" / f"{name}.toml").unlink()
    built(night, as_of=date(2024, 2, 13))
    again = STUDIES["cash"].replace("value = 10e6", 'portfolio = "again"')
    funds = holdings({"awkward": {"A": 1e6, "B": 3e6}}) + holdings({"again": chosen}, "2024-02-14")
    built(write(night, studies={"again": again}, holdings=funds))
    assert summary(root, "cash").status == "optimal"
    assert summary(night, "again").trade_count == 0
    assert table(night, "trades", "again", "bond_id")["face_after"].to_dict() == chosen.to_dict()
    prices = pd.read_csv(night / "inputs/prices.csv")
    prices.loc[(prices["bond_id"] == "E") & (prices["price_date"] == "2024-02-14"), "ask"] += 1
    built(write(night, prices=prices, issuer_facts=facts(CARBON | {"Clean": 400})))
    assert summary(night, "again").trade_count > 0
    assert_same_tables(night, built(shutil.copytree(night, tmp_path / "full"), full=True))


def test_what_a_study_names_must_be_there(tmp_path):
    studies = {
        "a": START + 'portfolio = "plane"',
        "b": START + 'value = 1e6\nneutral = ["sectr"]',
        "c": START.replace('"all"', '"al"') + "value = 1e6",
        "d": START,
    }
    write(
        tmp_path,
        {"all": RULEBOOK},
        studies,
        bonds=BONDS[:2],
        holdings=holdings({"plain": {"A": 1}}),
        prices=[{"price_date": DAYS[0], "bond_id": "A", "price": 100}],
    )
    found = {(fault.file[8], fault.column) for fault in faults(tmp_path)}
    assert found == {("a", "portfolio"), ("b", "neutral"), ("c", "index"), ("d", "value")}


def test_the_demo_halves_its_funds_carbon(demo_workspace):
    carbon = table(demo_workspace, "exposures", "low_carbon_fund", "measure").loc[
        "carbon_intensity"
    ]
    assert carbon.after <= min(carbon.index_value, carbon.before) / 2
    assert summary(demo_workspace, "low_carbon_fund").status == "within_gap"


def test_one_bond_is_the_one_like_the_index_and_not_the_safest():
    years = pd.Series({"short": 1.0, "like": 5.0, "long": 9.0})
    bonds = pd.DataFrame({"bond_id": years.index, "modified_duration": years.to_numpy()})
    bonds = bonds.assign(
        **dict.fromkeys([*KEY_RATES, "face_before", "accrued", "carbon_intensity"], 0.0),
        **dict.fromkeys(["bid", "mid", "ask"], 100.0),
        **dict.fromkeys(["index_ratio", "spot", "rating_score"], 1.0),
        **{"state": "priced", "market": "EUR", "index_weight": 1 / 3, "amount": 1e9},
        issuer=bonds["bond_id"],
        spread_bp=400.0,
    ).assign(key_rate_5=bonds["modified_duration"])
    study = TrackingStudy(kind="tracking", index="all", value=1e6, max_bonds=1, neutral=[])
    rows = solve(study, pd.DataFrame([{}]), bonds, pd.DataFrame())
    assert [row["bond_id"] for row in rows if row.get("face_after")] == ["like"]

"""The demo's studies of countries find what their notes say was planted."""

import pandas as pd
from pytest import approx

from support.browser import Document, report_of
from support.countries import hrp_weights, table
from support.workspaces import query

TODAY = pd.Timestamp("2021-04-30")
CALM = ["CHN", "ITA", "JPN", "MEX", "POL"]


def test_net_zero_moves_into_the_stand_in_and_sees_the_downgrade(demo_workspace):
    rows = query(demo_workspace, "FROM net_zero_weights WHERE study_id = 'net_zero'")
    gaps = rows.assign(gap=rows["weight"] - rows["benchmark_weight"]).pivot(
        index=["rebalance_date", "annual_cut_pct"], columns="country", values="gap"
    )
    # The deepest cut runs out of the USA's bonds to sell.
    milder = gaps.drop(10, level="annual_cut_pct")
    assert set(milder.idxmax(axis=1)) == {"GBR"} and set(gaps.idxmin(axis=1)) == {"USA"}
    ratings = table(demo_workspace, "country_facts", "rating_score", "year")
    assert (ratings.loc[2021] - ratings.loc[2020]).loc[lambda x: x != 0].to_dict() == {"FRA": 4}
    assert (gaps.loc[TODAY] @ ratings.loc[2021]).tolist() == approx([0] * 3, abs=1e-6)
    assert (gaps.loc[TODAY] @ ratings.loc[2020]).abs().min() > 1e-4


def test_each_kind_of_data_lowers_its_own_tail_risk(demo_workspace):
    fff, ccc = (hrp_weights(demo_workspace, c, "carbon_risk_parity") for c in ("FFF", "CCC"))
    assert fff.index[-1] == TODAY
    assert fff[CALM].sum(axis=1).min() > 5 / 13 > ccc[CALM].sum(axis=1).max()
    rows = query(demo_workspace, "FROM carbon_hrp_summary").set_index(["configuration", "test"])
    assert (rows.loc["FFF", "financial_shortfall"] < rows.loc["CCC", "financial_shortfall"]).all()
    assert (rows.loc["CCC", "carbon_shortfall"] < rows.loc["FFF", "carbon_shortfall"]).all()


def test_the_pages_say_what_was_planted_and_found(demo_workspace, tmp_path):
    site = report_of(demo_workspace, tmp_path) / "studies"
    net_zero, carbon = (
        Document(site / f"{n}.html").text for n in ("net_zero", "carbon_risk_parity")
    )
    assert "adds most to GBR and takes most from USA" in net_zero
    assert "had a lower carbon shortfall" in carbon and "and a higher financial shortfall" in carbon
    assert all(
        "Planted in this" in text and "On 30 Apr 2021" in text for text in (net_zero, carbon)
    )

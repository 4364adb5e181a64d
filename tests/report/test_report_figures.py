"""The figures on the demo's pages, against sums done here from the published rows."""

import numpy as np
import pandas as pd
import pytest

from bondloom.studies.pages.paths import index_path
from support.browser import Document, number, report_of, shown
from support.workspaces import query

LAST, BEFORE = pd.Timestamp("2021-04-30"), pd.Timestamp("2021-03-31")
INDICES = ["broad_hy", "green_hy", "broad_hy/sector/Real estate"]


@pytest.fixture(scope="module")
def site(demo_workspace, tmp_path_factory):
    return report_of(demo_workspace, tmp_path_factory.mktemp("figures"))


@pytest.fixture(scope="module", params=INDICES)
def index_id(request):
    return request.param


@pytest.fixture(scope="module")
def sheet(site, index_id):
    return Document(site / index_path(index_id))


@pytest.fixture(scope="module")
def rows(demo_workspace, index_id):
    return lambda table: query(demo_workspace, f"FROM {table} WHERE index_id = ?", index_id)


@pytest.fixture(scope="module")
def levels(rows):
    return rows("index_levels").set_index("level_date").sort_index()


@pytest.fixture(scope="module")
def held(demo_workspace, rows):
    chosen = rows("index_constituents").query("rebalance_date == @LAST")
    return chosen.merge(query(demo_workspace, "FROM bonds"), on="bond_id")


def compounded(returns, period):
    return 100 * ((1 + returns.dropna()).resample(period).prod() - 1)


def test_period_returns(sheet, levels):
    starts = {
        "Month to date": "2021-03-31",
        "3 months": "2021-01-29",
        "6 months": "2020-10-30",
        "Year to date": "2020-12-30",
        "1 year": "2020-04-30",
        "Since base": "2019-01-31",
    }
    for series in ("hedged", "unhedged", "local"):
        row, daily = sheet["Returns"][series.title()], levels[f"{series}_return"]
        assert number(row["Level"]) == shown(levels[f"{series}_level"].iloc[-1])
        for heading, start in starts.items():
            assert number(row[heading]) == shown(
                100 * ((1 + daily[daily.index > start]).prod() - 1)
            )
        yearly = (1 + daily).prod() ** (365.25 / 820) - 1
        assert number(row["Since base, annualised"]) == shown(100 * yearly)
        assert row["3 years, annualised"] == "\N{EN DASH}"
    assert sheet["Returns"]["From"]["3 months"] == "29 Jan 2021"


@pytest.mark.parametrize("series", ["hedged", "unhedged"])
def test_the_monthly_grid(sheet, levels, series):
    grid, daily = sheet[f"Monthly returns, {series}"], levels[f"{series}_return"]
    months = compounded(daily, "ME")
    assert sum(bool(cell) for row in grid.rows[1:] for cell in row[1:13]) == len(months) == 27
    for month, gain in months.items():
        assert number(grid[str(month.year)][f"{month:%b}"]) == shown(gain)
    for year, gain in compounded(daily, "YE").items():
        cell = grid[str(year.year)]["Year"]
        assert number(cell) == shown(gain)
        assert ("\N{DAGGER}" in cell) == (year.year != 2020)


def test_charts_hold_the_levels_and_drawdowns(sheet, levels):
    line = sheet["Total-return level"].traces["Unhedged"]
    assert pd.to_datetime(line["x"]).tolist() == levels.index.tolist()
    np.testing.assert_allclose(line["y"], levels["unhedged_level"], atol=5e-7, rtol=0)
    falls = 100 * (levels["hedged_level"] / levels["hedged_level"].cummax() - 1)
    np.testing.assert_allclose(sheet["Drawdown"].traces["Hedged"]["y"], falls, atol=5e-7, rtol=0)


def test_risk(sheet, levels):
    risks = sheet["Risk figures"]
    for heading, start in (("1 year", "2020-04-30"), ("Since base", "2019-01-31")):
        level = levels["hedged_level"][start:]
        daily, falls = level.pct_change(), level / level.cummax() - 1
        months = compounded(daily, "ME")
        assert number(risks["Volatility, a year"][heading]) == shown(100 * daily.std() * 252**0.5)
        assert number(risks["Largest drawdown"][heading]) == shown(100 * falls.min())
        assert number(risks["Best month"][heading]) == shown(months.max())
        assert number(risks["Worst month"][heading]) == shown(months.min())
        assert risks["Months that rose"][heading] == f"{(months > 0).sum()} of {len(months)}"
    deepest, trough = sheet["Deepest drawdowns"].records[0], falls.idxmin()
    peak = level[:trough].idxmax()
    assert (pd.Timestamp(deepest["Peak"]), pd.Timestamp(deepest["Trough"])) == (peak, trough)
    assert pd.Timestamp(deepest["Recovered"]) == (level[trough:] >= level[peak]).idxmax()


def test_statistics(sheet, rows):
    statistics = rows("index_statistics").set_index("level_date")
    for heading, day in (("30 Apr 2021", LAST), ("31 Mar 2021", BEFORE)):
        size, risk, row = sheet["Size and yield"], sheet["Duration and spread"], statistics.loc[day]
        assert number(size["Bonds"][heading]) == row["bond_count"]
        assert size["Market value, NOK"][heading] == f"{row['market_value'] / 1e9:.2f}bn"
        assert number(size["Yield to maturity"][heading]) == shown(row["yield_pct"])
        assert number(risk["Rate duration"][heading]) == shown(row["rate_duration"])
        assert number(risk["Z-spread"][heading]) == shown(row["z_spread_bp"], 0)


def test_key_rates_and_excess_return(sheet, rows, levels):
    latest = rows("index_key_rates").query("level_date == @LAST").sort_values("tenor_years")
    shown_rates = [number(row["30 Apr 2021"]) for row in sheet["Key-rate durations"].records]
    expected = [*latest["duration"], latest["duration"].sum(), 100 * latest["covered_weight"].min()]
    assert shown_rates == [*map(shown, expected)]
    excess, row = levels["excess_level"], sheet["Returns"]["Excess"]
    assert number(row["Level"]) == shown(excess[LAST])
    assert number(row["Month to date"]) == shown(100 * (excess[LAST] / excess[BEFORE] - 1))


def test_breakdowns(sheet, held):
    ends = [LAST + pd.DateOffset(years=n) for n in (0, 1, 3, 5, 7, 10)]
    bands = ["Under 1", "1 to 3", "3 to 5", "5 to 7", "7 to 10"]
    letters = pd.cut(
        held["rating_score"].astype(float), [10, 13, 16, 19], labels=["BB", "B", "CCC"]
    )
    groups = {
        "By sector": held["sector"],
        "By currency": held["currency"],
        "By rating": letters.astype(object).fillna("Unrated"),
        "By maturity": pd.cut(held["maturity_date"], ends, right=False, labels=bands).astype(str),
    }
    for title, names in groups.items():
        expected = held.groupby(names)["weight"].agg(["sum", "size"])
        assert len(sheet[title].records) == len(expected)
        for name, (weight, count) in expected.iterrows():
            assert number(sheet[title][name]["Weight"]) == shown(100 * weight)
            assert number(sheet[title][name]["Bonds"]) == count


def test_largest_holdings(sheet, held):
    largest = held.sort_values(["weight", "bond_id"], ascending=[False, True]).head(10)
    for record, bond in zip(sheet["Largest bonds"].records, largest.itertuples(), strict=True):
        assert (record["Bond"], record["Issuer"]) == (bond.bond_id, bond.issuer)
        assert number(record["Weight"]) == shown(100 * bond.weight)
        assert number(record["Yield"]) == shown(bond.yield_pct)
    issuers = sheet["Largest issuers"].records
    assert sum(number(record["Bonds"]) for record in issuers) == len(held)
    assert number(issuers[0]["Weight"]) == shown(100 * held.groupby("issuer")["weight"].sum().max())


def test_what_enters_and_leaves(sheet, rows, demo_workspace, index_id):
    members = rows("index_constituents").groupby("rebalance_date")["bond_id"].agg(set)
    left = sheet["Left on 30 Apr 2021"].records
    entered = sheet["Entered on 30 Apr 2021"].records
    assert {record["Bond"] for record in entered} == members[LAST] - members[BEFORE]
    assert {record["Bond"] for record in left} == members[BEFORE] - members[LAST]
    assert left or index_id != "broad_hy"
    for record in left:
        sql = "FROM index_exclusions WHERE index_id = ? AND rebalance_date = ? AND bond_id = ?"
        failed = query(demo_workspace, sql, index_id.split("/")[0], LAST, record["Bond"])
        assert len(failed)
        assert all(detail in record["Why"] for detail in failed["detail"])


def test_the_parts_of_the_return(sheet, rows):
    bonds, parts = rows("index_bond_returns"), ["price", "coupon", "paydown", "currency", "hedge"]
    weighted = bonds[[f"{part}_return" for part in parts]].mul(bonds["weight"], axis=0)
    monthly = weighted.groupby(bonds["level_date"]).sum().set_axis(parts, axis=1)
    bars = sheet["Parts of each month's return"].traces
    np.testing.assert_allclose(bars["Coupon"]["y"], 100 * monthly["coupon"], atol=5e-7, rtol=0)
    for label, months in (("2020", monthly.loc["2020"]), ("Since base", monthly)):
        growth = (1 + months.sum(axis=1)).cumprod().shift(fill_value=1)
        linked, row = 100 * months.mul(growth, axis=0).sum(), sheet["Parts by period"][label]
        assert [number(row[part.title()]) for part in parts] == shown(linked.tolist())
        assert number(row["Hedged"]) == shown(linked.sum())
    gains = bonds.query("level_date == @LAST").eval("1e4 * weight * hedged_return")
    assert number(sheet["Added most"].records[0]["Contribution"]) == shown(gains.max(), 1)


def test_a_factsheet_counts_the_warnings_about_bonds_while_it_held_them(site, demo_workspace):
    warnings = query(demo_workspace, "FROM data_quality WHERE bond_id IS NOT NULL")
    members = query(demo_workspace, "FROM index_constituents WHERE index_id = 'broad_hy'")
    both = warnings.merge(members, on="bond_id")
    until = both["rebalance_date"] + pd.offsets.MonthEnd(0) + pd.offsets.MonthEnd(1)
    during = both[(both["rebalance_date"] <= both["last_date"]) & (until >= both["first_date"])]
    text = Document(site / "indices/broad_hy.html").text
    assert f"have {during['message'].nunique()} warnings" in text
    assert "warning" not in Document(site / "indices/government.html").text


def test_the_rulebook_in_words(site):
    broad, green = (
        Document(site / f"indices/{name}.html").text for name in ("broad_hy", "green_hy")
    )
    for words in (
        "100 on 31 Jan 2019, in NOK",
        "At least 1 year to maturity",
        "At least NOK 300,000,000 outstanding",
        "High yield: BB+ or worse",
        "Never if Its is_private_placement is true",
        "no issuer weighs over 5%",
    ):
        assert words in broad
    assert "Only if Its isin_country is NO, SE, DK, FI or IS" in green
    assert "weighs over" not in green


def test_the_overview_and_the_quality_page(site, demo_workspace):
    overview, quality = Document(site / "index.html"), Document(site / "quality.html")
    sql = """SELECT hedged_level FROM index_levels JOIN indices USING (index_id)
             WHERE index_id = parent_id AND level_date = ? ORDER BY index_id"""
    since = [number(record["Since base"]) for record in overview["Latest figures"].records]
    assert since == shown((query(demo_workspace, sql, LAST)["hedged_level"] - 100).tolist())
    assert len(overview["Main results"].records) == 7
    warnings = query(demo_workspace, "FROM data_quality")
    for kind, count in warnings["check_name"].value_counts().items():
        assert (
            number(quality["Warnings by kind"][kind.replace("_", " ").capitalize()]["Warnings"])
            == count
        )
    assert all(message in quality.text for message in warnings["message"])


def test_the_performance_study(site, demo_workspace):
    page = Document(site / "studies/green_vs_broad.html")
    daily = query(demo_workspace, "FROM performance_returns WHERE benchmark = 'broad_hy'").dropna()
    own, other = (daily[f"{side}_return"] for side in ("index", "benchmark"))
    gains = [100 * ((1 + side).prod() - 1) for side in (own, other)]
    assert [*map(number, page["Return and risk"]["Whole period"]["Return"].split())] == shown(gains)
    risk = 100 * (own - other).std() * 252**0.5
    assert number(page["Risk-adjusted return"]["Whole period"]["Tracking error"]) == shown(risk)
    cash, fit = daily["risk_free_return"], page["Regression on the benchmark"]["Whole period"]
    beta, alpha = np.polyfit(other - cash, own - cash, 1)
    assert [number(fit["Alpha, a year"]), number(fit["Beta"])] == shown([25200 * alpha, beta])
    assert number(page["Daily returns"]["green_hy"]["Worst"]) == shown(100 * own.min(), 3)
    assert number(page["The gap to broad_hy"]["Whole period"]["Gap"]) == shown(gains[0] - gains[1])
    marked = [row[0] for row in page["Return and risk"].rows if "\N{DAGGER}" in row[0]]
    assert [name.split()[0] for name in marked] == ["2019", "2021", "sell_off"]
    assert set(page["G-spread"].traces) == {"green_hy", "broad_hy", "broad_hy/matched"}


def test_the_net_zero_study(site, demo_workspace):
    page = Document(site / "studies/net_zero.html")
    sql = "FROM net_zero_returns WHERE annual_cut_pct = 10 AND reason IS NULL"
    months = query(demo_workspace, sql)
    own, other = ((1 + months[key]).prod() for key in ("hedged_return", "benchmark_hedged_return"))
    gap = page["Return against the benchmark"].traces["10% cut"]["y"][-1]
    assert gap == shown(100 * (own / other - 1), 6)
    row = page["Carbon and financial performance"]["Hedged return, a year"]
    yearly = [100 * (growth ** (12 / len(months)) - 1) for growth in (own, other)]
    assert [number(row["10% cut"]), number(row["Benchmark"])] == shown(yearly)
    sql = "FROM net_zero_weights WHERE annual_cut_pct = 10 AND rebalance_date = '2021-04-30'"
    weights = query(demo_workspace, sql)
    intensity = page["Carbon intensity at each rebalance"].traces["10% cut"]["y"][-1]
    assert intensity == shown(weights["weight"] @ weights["intensity"], 6)
    for country in weights.itertuples():
        cell = page["Weights on 30 Apr 2021"][country.country]["10% cut"]
        assert number(cell) == shown(100 * country.weight)


def test_the_carbon_returns_study(site, demo_workspace):
    page = Document(site / "studies/carbon_risk_parity.html")
    summary = query(demo_workspace, "FROM carbon_hrp_summary WHERE test = 'forward'")
    assert len(summary) == len(page["Forward test"].records) == 9
    for row in summary.itertuples():
        cell = page["Forward test"][row.configuration]["Carbon shortfall, a year"]
        assert number(cell) == shown(100 * row.carbon_shortfall)
    facts = pd.read_csv(demo_workspace / "inputs/country_facts.csv").set_index(["country", "year"])
    before, after = (facts.loc[("DEU", year), "production_mt"] for year in (2019, 2020))
    cell = page["Carbon returns by country"]["DEU"]["2020"]
    assert number(cell) == shown(100 * (1 - after / before), 1)


def test_the_factor_study(site, demo_workspace):
    page = Document(site / "studies/factors.html")
    sql = "FROM factor_returns WHERE holding_weeks = 1 AND side = 'long_short' ORDER BY week_end"
    weeks = query(demo_workspace, sql).set_index(["factor", "week_end"])
    value, row = weeks.loc["V1"], page["Long-short portfolios"]["V1 value"]
    gains = value["excess_return"]
    assert number(row["Return"]) == shown(5200 * gains.mean())
    assert number(row["Sharpe"]) == shown(52**0.5 * gains.mean() / gains.std())
    assert number(row["Net return"]) == shown(5200 * value["net_return"].mean())
    line = page["Cumulative long-short return"].traces["V1 value"]
    assert line["y"][-1] == shown(100 * ((1 + gains).prod() - 1), 6)
    correlation = gains.corr(weeks.loc["C1", "excess_return"])
    assert number(page["Correlations"]["V1"]["C1"]) == shown(correlation)
    assert page["Long-short portfolios"]["Q2 quality, grade"]["Return"] == "\N{EN DASH}"
    assert "the short leg is empty" in page["Long-short portfolios"].text
    assert page["Blended portfolios"].records[0]["Weeks"].endswith("\N{DAGGER}")


def test_the_green_study(site, demo_workspace):
    page = Document(site / "studies/green_bonds.html")
    medians = query(demo_workspace, "FROM greenium").groupby("price_date")["greenium_bp"].median()
    line = page["Green yield less conventional"].traces["Median"]
    np.testing.assert_allclose(line["y"], medians, atol=5.1e-6, rtol=0)
    kept = query(demo_workspace, "FROM green_cross_section WHERE is_green AND NOT is_trimmed")
    assert number(page["Means"]["Green"]["Bonds kept"]) == len(kept)
    assert number(page["Means"]["Green"]["Yield"]) == shown(kept["yield_pct"].mean())
    terms = query(demo_workspace, "FROM green_regressions WHERE term = 'green'")
    (fit,) = terms.query(
        "analysis == 'paired' and model == 'base' and outcome == 'yield'"
    ).itertuples()
    estimate, error = page["The green term of each regression"]["Pairs: yield"]["Base"].split()
    assert number(estimate) == shown(fit.estimate, 3)
    assert number(error.strip("()")) == shown(fit.clustered_std_error, 3)
    assert len(page["Regressions not run"].records) == (terms["status"] == "skipped").sum()


def test_the_wealth_study(site, demo_workspace):
    page = Document(site / "studies/wealth.html")
    path = query(demo_workspace, "FROM wealth_paths WHERE path = 0 AND alpha = 0.024 ORDER BY step")
    line = page["Wealth"].traces["alpha 2.4%"]
    np.testing.assert_allclose(line["y"], path["wealth"], atol=5e-7, rtol=0)
    share = page["Outcomes"]["alpha 2.4%"]["Mean share in green"]
    assert number(share) == shown(100 * path["green_share"].mean())
    mixes = query(demo_workspace, "FROM two_asset_frontier WHERE series = 'green'")
    best = page["The mixes with the highest Sharpe ratio"]["Green synthetic_green"]
    assert number(best["Sharpe ratio"]) == shown(mixes["sharpe_ratio"].max())
    assert "As of 30 Apr 2021" in page.text

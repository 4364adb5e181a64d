"""Short histories, empty indices, missing figures and failed studies."""

from datetime import date

import pandas as pd
import pytest

from bondloom.report.factsheet.history import Calendar
from bondloom.studies.pages import formats
from bondloom.studies.pages.paths import index_path
from support.browser import Document, columns_of, number, recording_settings, report_of, shown
from support.workspaces import query

DASH = "\N{EN DASH}"
DATED = "column_name IN ('level_date', 'rebalance_date') AND starts_with(table_name, 'index_')"


def ending(index_id, day):
    """A change that cuts an index's history short."""

    def cut(connection):
        for table, column in columns_of(connection, DATED):
            connection.execute(
                f"DELETE FROM {table} WHERE split_part(index_id, '/', 1) = ? AND {column} > ?",
                [index_id, day],
            )

    return cut


def emptying(condition):
    def empty(connection):
        for table in {table for table, _ in columns_of(connection, condition)} - {"builds"}:
            connection.execute(f"DELETE FROM {table}")

    return empty


@pytest.fixture(scope="module")
def odd(demo_workspace, tmp_path_factory):
    return report_of(
        demo_workspace,
        tmp_path_factory.mktemp("odd"),
        ending("green_hy", "2019-08-14"),
        ending("government", "2019-01-31"),
        """INSERT INTO index_projected BY NAME
           SELECT index_id, bond_id, DATE '2019-08-14' AS level_date, 0 AS weight,
               weight AS previous_weight, 'leaves' AS change
           FROM index_constituents WHERE index_id = 'green_hy' AND rebalance_date = '2019-07-31'
           ORDER BY previous_weight DESC LIMIT 1""",
        """INSERT INTO index_projected_exclusions BY NAME
           SELECT index_id, level_date, bond_id, 'size' AS rule,
               'NOK 1m is under NOK 300m' AS detail
           FROM index_projected WHERE index_id = 'green_hy'""",
        """INSERT INTO indices SELECT * REPLACE ('late' AS index_id, 'late' AS parent_id,
               DATE '2022-01-31' AS base_date) FROM indices WHERE index_id = 'government'""",
        """DELETE FROM index_constituents
           WHERE index_id = 'broad_hy/sector/Seafood' AND rebalance_date >= '2021-03-31'""",
        """UPDATE index_statistics SET bond_count = 0, yield_pct = NULL
           WHERE index_id = 'broad_hy/sector/Seafood' AND level_date > '2021-03-31'""",
        """INSERT INTO index_restatements VALUES
           (1, 'broad_hy', '2021-04-28', 100, 100, 100, 99.5, 100, 100.01, 'prices changed'),
           (1, 'broad_hy', '2021-04-29', 100, 100, 100, 100, 100, 100.02, 'prices changed'),
           (1, 'gone', '2021-04-29', 100, NULL, 100, NULL, 100, NULL, 'rulebook removed')""",
        """UPDATE net_zero_returns SET hedged_return = NULL, reason = 'JPN has no return'
           WHERE month_end = '2016-04-30'""",
        """UPDATE net_zero_path SET status = 'failed', reason = 'the solver gave up',
               intensity = NULL, tracking_error = NULL
           WHERE annual_cut_pct = 10 AND rebalance_date = '2018-12-31'""",
        """INSERT INTO net_zero_levels VALUES ('net_zero', 5, '2015-12-31', 100, 100, 100),
           ('net_zero', 5, '2016-01-04', 101, 102, 103)""",
        """UPDATE indices SET rulebook = json_merge_patch(rulebook, '{"eligibility": {
               "min_months_to_maturity": 18, "max_months_to_maturity": 120,
               "grade": "investment_grade", "rating_rule": "worst"}}')
           WHERE index_id = 'late'""",
        recording_settings(
            "net_zero",
            kind="net_zero",
            base_currency="USD",
            metric="production_per_gdp",
            start_year=2015,
            end_year=2021,
        ),
    )


def test_a_part_year_is_marked_and_never_annualised(odd, demo_workspace):
    sheet = Document(odd / "indices/green_hy.html")
    sql = "FROM index_levels WHERE index_id = 'green_hy'"
    level = query(demo_workspace, sql).set_index("level_date")["hedged_level"]
    row = sheet["Returns"]["Hedged"]
    for heading, start in (("Month to date", "2019-07-31"), ("3 months", "2019-05-14")):
        assert number(row[heading]) == shown(100 * (level["2019-08-14"] / level[start] - 1))
    assert {row[name] for name in ("Year to date", "1 year", "Since base, annualised")} == {DASH}
    assert sheet["Risk figures"]["Volatility, a year"]["Since base"] == DASH
    assert sheet["Risk figures"]["Months that rose"]["Since base"].endswith("of 6")
    grid = sheet["Monthly returns, hedged"]
    assert [name for name, cell in grid["2019"].items() if "\N{DAGGER}" in cell] == ["Aug", "Year"]
    assert "Aug 2019 runs from 31 Jul 2019 to 14 Aug 2019" in grid.text
    assert "As of 31 Jul 2019" in sheet["By sector"].text


def test_changes_within_a_month_are_projected_and_explained(odd, demo_workspace):
    sheet = Document(odd / "indices/green_hy.html")
    (leaver,) = sheet["Would leave in a rebalance on 14 Aug 2019"].records
    assert leaver["Why"] == "Too small: NOK 1m is under NOK 300m."
    assert leaver["Weight"] == sheet["Largest bonds"].records[0]["Weight"]


def test_a_yield_that_is_real_says_so(odd):
    linked, nominal = (Document(odd / f"indices/{n}.html").text for n in ("linkers", "financials"))
    assert "real, to maturity" in linked and "real, to maturity" not in nominal


def test_a_missing_excess_level_is_a_dash_and_never_a_zero(demo_workspace, tmp_path):
    late = "UPDATE index_levels SET excess_level = NULL WHERE level_date < '2020-12-30'"
    site = report_of(demo_workspace, tmp_path, late)
    sheet = Document(site / index_path("broad_hy"))
    row = sheet["Returns"]["Excess"]
    assert row["Since base"] == row["Since base, annualised"] == row["1 year"] == "\N{EN DASH}"
    assert number(row["Year to date"]) != 0
    assert "100 on 30 Dec 2020" in sheet["Excess-return level"].text
    assert "Excess-return level" not in (site / index_path("linkers")).read_text()


def test_an_index_with_one_day_or_none(odd):
    sheet = Document(odd / "indices/government.html")
    _, level, *returns = sheet["Returns"]["Total return"].values()
    assert (level, set(returns)) == ("100.00", {DASH})
    assert number(sheet["By sector"]["Government"]["Weight"]) == 100
    assert "the prices do not reach 31 Jan 2022" in Document(odd / "indices/late.html").text
    days = [record["Last day"] for record in Document(odd / "index.html")["Latest figures"].records]
    assert days == [*["30 Apr 2021"] * 2, "31 Jan 2019", "14 Aug 2019", DASH, *["30 Apr 2021"] * 2]


def test_an_index_that_emptied_shows_no_old_holdings(odd):
    sheet = Document(odd / index_path("broad_hy/sector/Seafood"))
    assert "No bond was chosen on 30 Apr 2021" in sheet.text
    assert "Largest bonds" not in sheet.text
    assert "It held no bonds on 19 of its 562 days" in sheet.text
    marked = [
        n for n, c in sheet["Monthly returns, hedged"]["2021"].items() if "\N{DOUBLE DAGGER}" in c
    ]
    assert marked == ["Apr", "Year"]
    listed = Document(odd / "indices/broad_hy.html")["Sub-indices by sector"]
    assert listed["Seafood \N{DOUBLE DAGGER}"]["Yield"] == DASH


def test_restatements(odd):
    kept, gone = Document(odd / "quality.html")["Restated levels"].records
    assert (kept["Levels"], kept["Largest move"], kept["Cause"]) == (
        "2",
        "50.00 bp",
        "prices changed",
    )
    assert (gone["Index"], gone["Withdrawn"], gone["Largest move"]) == ("gone", "1", DASH)
    assert "restated 3 published levels" in Document(odd / "index.html").text
    assert "restated 2 levels, 28 Apr 2021 to 29" in Document(odd / "indices/broad_hy.html").text


def test_a_failed_rebalance_and_a_missing_month_are_not_drawn_over(odd):
    page = Document(odd / "studies/net_zero.html")
    assert "Some rebalances have no portfolio: the solver gave up." in page.text
    chart = page["Carbon intensity at each rebalance"]
    assert [value is None for value in chart.traces["10% cut"]["y"]] == [n == 3 for n in range(7)]
    assert "10% cut: target" in chart.traces
    assert "tonnes CO2e produced for USD 1m of GDP" in chart.text
    assert page["Return against the benchmark"].traces["5% cut"]["x"][-1] == "2016-03-31"


def test_a_net_zero_portfolio_of_a_built_index_has_daily_levels(odd):
    chart = Document(odd / "studies/net_zero.html")["As a daily index"]
    assert chart.traces["5% cut"]["y"] == [100, 103]


def test_the_words_follow_the_rulebook_in_the_warehouse(odd):
    text = Document(odd / "indices/late.html").text
    assert "At least 18 months and under 10 years to maturity" in text
    assert "Investment grade: BBB- or better. A bond's rating is the worst" in text


def test_a_long_history_is_annualised_over_its_years(demo_workspace, tmp_path):
    earlier = """
        INSERT INTO index_levels BY NAME
        SELECT 'government' AS index_id, day::DATE AS level_date, level AS local_level,
            level AS unhedged_level, level AS hedged_level
        FROM (
            SELECT day, 100 - date_diff('day', day, DATE '2019-01-31') / 100 AS level
            FROM range(DATE '2015-06-30', DATE '2019-01-31', INTERVAL 1 DAY) AS days(day)
            WHERE isodow(day) < 6
        )"""
    counts = """INSERT INTO index_statistics BY NAME SELECT index_id, level_date, 9 AS bond_count
                FROM index_levels WHERE level_date < '2019-01-31'"""
    site = report_of(
        demo_workspace, tmp_path, emptying("column_name = 'study_id'"), earlier, counts
    )
    sql = "FROM index_levels WHERE index_id = 'government'"
    level = query(tmp_path, sql).set_index("level_date")["hedged_level"]
    row = Document(site / "indices/government.html")["Returns"]["Total return"]
    for years, start in ((3, "2018-04-30"), (5, "2016-04-29")):
        yearly = (level["2021-04-30"] / level[start]) ** (1 / years) - 1
        assert number(row[f"{years} years, annualised"]) == shown(100 * yearly)
    assert "10 years, annualised" not in row


def test_studies_whose_every_figure_is_missing(demo_workspace, tmp_path):
    def fail(connection):
        keys = "('alpha', 'annual_cut_pct', 'period_months')"
        studies = (
            "table_name IN (SELECT table_name FROM duckdb_columns() WHERE column_name = 'study_id')"
        )
        for table, column in columns_of(
            connection, f"{studies} AND data_type = 'DOUBLE' AND column_name NOT IN {keys}"
        ):
            connection.execute(f'UPDATE {table} SET "{column}" = NULL')
        for table, _ in columns_of(connection, f"{studies} AND column_name = 'status'"):
            connection.execute(
                f"UPDATE {table} SET status = 'no_data', reason = 'nothing to go on'"
            )

    indices = emptying("column_name = 'index_id' AND table_name <> 'tracking_summary'")
    site = report_of(demo_workspace, tmp_path, fail, indices)
    pages = [Document(path) for path in (site / "studies").iterdir()]
    assert len(pages) == 7
    for page in pages:
        assert "nothing to go on" in page.text
        assert not {"None", "nan", "nan%"} & set(page.text.split())
    assert not (site / "indices").exists()
    assert "No index was built" in Document(site / "index.html").text


def test_an_empty_warehouse_has_an_overview_and_is_not_called_synthetic(demo_workspace, tmp_path):
    site = report_of(demo_workspace, tmp_path, emptying("true"))
    assert sorted(path.name for path in site.rglob("*.html")) == ["index.html", "quality.html"]
    assert "There are no warnings" in Document(site / "quality.html").text
    assert "ynthetic" not in (site / "index.html").read_text(encoding="utf-8").replace(
        tmp_path.name, ""
    )


def test_periods_from_a_base_date_within_a_month():
    days = [day.date() for day in pd.bdate_range("2023-12-13", "2025-02-28")]
    calendar = Calendar(days, ends_month=True)
    assert [month.is_whole for month in calendar.months] == [False] + [True] * 14
    assert [year.is_whole for year in calendar.years] == [False, True, False]
    assert calendar.rebalances[:2] == [date(2023, 12, 13), date(2023, 12, 29)]
    assert days[calendar.trailing(12).start] == date(2024, 2, 29)
    assert days[calendar.trailing(6).start] == date(2024, 8, 30)
    assert days[Calendar(days[:-1], ends_month=False).trailing(12).start] == date(2024, 2, 27)
    assert calendar.trailing(15) is None


def test_formats():
    assert [formats.percent(x) for x in (None, float("nan"), -1e-9, -0.01236)] == [
        DASH,
        DASH,
        "0.00%",
        "\N{MINUS SIGN}1.24%",
    ]
    assert [*map(formats.rating, (1, 10.49, 10.5, 22, None))] == ["AAA", "BBB-", "BB+", "D", DASH]
    assert [*map(formats.stars, (0.009, 0.01, 0.07, 0.1, None))] == ["***", "**", "*", "", ""]

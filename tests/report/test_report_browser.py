"""The pages in headless Chromium: offline, drawn, printable, and with names kept as text."""

import re

import pytest

from bondloom.studies.pages.paths import index_path, study_path
from support.browser import Document, chromium_tab, columns_of, report_of

NAME = "=1+1 <b>O'Brien</b> </script><!-- &amp; %{y} Å"
# Two ids, a sector, some issuers, a country and some bonds, wherever they appear.
RENAMED = ("green_hy", "green_bonds", "Utilities", "Industry 0", "USA", "NOSYN")
# These make a table too wide for the screen or the paper.
MORE_SCENARIOS = """
    INSERT INTO net_zero_summary SELECT net_zero_summary.* REPLACE (cut AS annual_cut_pct)
    FROM net_zero_summary, range(11, 30) AS cuts(cut) WHERE annual_cut_pct = 10"""
PAGES = [
    "index.html",
    "quality.html",
    index_path("broad_hy"),
    index_path(f"broad_hy/sector/{NAME}"),
    *map(
        study_path,
        (
            "green_vs_broad",
            "net_zero",
            "carbon_risk_parity",
            "factors",
            NAME,
            "wealth",
            "low_carbon_fund",
        ),
    ),
]

CHARTS = """() => [...document.querySelectorAll('.chart')].map(chart => ({
    title: chart.ariaLabel,
    planned: chart.data.length,
    drawn: [...chart.querySelectorAll('.cartesianlayer .trace')].filter(trace =>
        [...trace.querySelectorAll('path')].some(path => path.getTotalLength() > 0)).length,
}))"""
OVERFLOWING = """() => [...document.querySelectorAll('figure table, .chart svg.main-svg')]
    .filter(one => one.getBoundingClientRect().right
        > one.closest('figure').getBoundingClientRect().right + 1)
    .map(one => one.closest('figure').querySelector('h3').textContent)"""


@pytest.fixture(scope="module")
def site(demo_workspace, tmp_path_factory):
    def rename(connection):
        for table, column in columns_of(connection, "data_type = 'VARCHAR'"):
            connection.execute(
                f'UPDATE {table} SET "{column}" = regexp_replace("{column}", $old, $new, \'g\') '
                f'WHERE regexp_matches("{column}", $old)',
                {"old": "|".join(RENAMED), "new": NAME},
            )
        connection.execute("UPDATE indices SET name = $1 WHERE index_id = $1", [NAME])

    return report_of(demo_workspace, tmp_path_factory.mktemp("browser"), rename, MORE_SCENARIOS)


@pytest.fixture(scope="module")
def tab():
    with chromium_tab() as opened:
        yield opened


def test_every_page_is_labelled_and_every_link_leads_to_a_local_file(site):
    pages = list(site.rglob("*.html"))
    assert len(pages) == 22
    for path in pages:
        page = Document(path)
        assert "Synthetic data." in page.text
        assert "b" not in page.tags
        for figure in page.figures:
            assert re.search(r"Source: .+ \(synthetic data\)\. As of \d", figure.text)
        for link in page.links:
            assert link.startswith(("#", "data:")) or (path.parent / link).is_file()


@pytest.mark.parametrize("path", PAGES)
@pytest.mark.slow
def test_a_page_draws_offline_and_fits_a4(site, tab, path):
    page = tab.open(site / path)
    charts = page.evaluate(CHARTS)
    assert charts
    assert [chart for chart in charts if chart["drawn"] != chart["planned"]] == []
    assert "There are no figures" not in page.inner_text("main")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.evaluate("document.body.style.width = '184mm'")
    overflowing = page.evaluate(OVERFLOWING)
    page.emulate_media(media="null")
    assert overflowing == []
    assert tab.problems == []


@pytest.mark.slow
def test_printing_gives_a4_and_leaves_the_charts_as_they_were(site, tab):
    page = tab.open(site / index_path("government"))
    widths = "[...document.querySelectorAll('.chart')].map(chart => chart.layout.width)"
    before = page.evaluate(widths)
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert {(round(float(wide)), round(float(high))) for wide, high in boxes} == {(595, 842)}
    page.wait_for_function(f"String({widths}) === String({before})")
    assert tab.problems == []


def hover_text(page, title):
    chart = page.get_by_role("img", name=title, exact=True).first
    chart.locator(".nsewdrag").hover(force=True)
    chart.locator(".hoverlayer .legend").wait_for()
    return chart.locator(".hoverlayer").text_content()


@pytest.mark.slow
def test_names_stay_text_in_tables_legends_axes_and_hover_labels(site, tab):
    page = tab.open(site / "index.html")
    assert NAME in page.locator(".legendtext").all_text_contents()
    assert NAME in hover_text(page, "Hedged total return")
    page.get_by_role("link", name=NAME).first.click()
    assert page.inner_text("h1") == NAME
    assert page.title().startswith(NAME)
    assert NAME in page.locator("td").all_text_contents()

    page = tab.open(site / study_path("green_vs_broad"))
    assert NAME in page.locator(".ytick").all_text_contents()
    assert NAME in hover_text(page, "The index's spread by group")

    page = tab.open(site / study_path(NAME))
    label = page.evaluate(
        """() => {
            const chart = document.querySelector('[aria-label="Yield and volatility"]');
            const point = chart.data[0].text.findIndex(text => text.includes('Brien'));
            Plotly.Fx.hover(chart, [{curveNumber: 0, pointNumber: point}]);
            return chart.querySelector('.hoverlayer').textContent;
        }"""
    )
    assert NAME in label
    assert tab.problems == []

import io
import re
import runpy

import pandas as pd
import pytest

from bondloom.inputs.tables import TABLES
from bondloom.workspace.resources import read_seed
from support.workspaces import CHECKOUT, built, command, flat_prices, values, write

DOCS = CHECKOUT / "docs"
PAGES = [CHECKOUT / "README.md", *sorted(DOCS.rglob("*.md"))]


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(DOCS / "make_reference.py"))


def test_the_reference_pages_match_the_declarations(reference):
    for path, text in reference["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/make_reference.py"


def test_lineage_follows_macros_and_python_models_and_reaches_every_input(reference):
    lineage = reference["lineage"]
    assert lineage.inputs_of("staging.bonds") == ["bonds"]
    # Only a macro reads fx_rates, and only Python models read curves and holidays.
    assert {"fx_rates", "holidays"} <= set(lineage.inputs_of("indices.index_levels"))
    assert "curves" in lineage.inputs_of("bonds.bond_analytics")
    assert "curves" not in lineage.inputs_of("bonds.bond_coupons")
    overview = "\n".join(lineage.overview())
    published = [name for name, node in lineage.graph().items() if node.is_published]
    for name in [*(table.name for table in TABLES), *(n.partition(".")[2] for n in published)]:
        assert re.search(rf'[">]{name}["<]', overview), name


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """The file and the anchor of each link that stays in the repository."""
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        yield ((page.parent / path).resolve() if path else page), anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(CHECKOUT).as_posix())
def test_links_lead_to_a_file_and_a_heading(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_on_the_contents_page():
    contents = DOCS / "README.md"
    assert set(PAGES) - {target for target, _ in links(contents)} == {contents}


def example(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_the_explain_example_is_what_the_command_prints(demo_workspace):
    typed, *shown = example("how-to/explain.md", "console").splitlines()
    printed = command("explain", demo_workspace, *typed.split()[4:]).stdout.splitlines()
    assert [line for line in shown if line not in printed] == []


def test_the_examples_of_bonds_build_with_no_warning_about_their_terms(tmp_path):
    text = (DOCS / "how-to" / "bonds.md").read_text(encoding="utf-8")
    tables = {}
    for name, rows in re.findall(r"```csv (\w+)\n(.*?)```", text, re.DOTALL):
        tables[name] = pd.concat([tables.get(name), pd.read_csv(io.StringIO(rows), dtype=str)])
    tables["bonds"] = tables["bonds"].assign(issuer="Example", amount_issued=1e9)
    names = tables["bonds"]["bond_id"]
    tables["rates"] = [
        {"rate_date": day, "rate_name": name, "rate_pct": 4}
        for day in pd.bdate_range("2023-10-01", "2024-03-01")
        for name in ("EURIBOR_3M", "SONIA", "SOFR")
    ]
    tables["inflation"] = [
        {"index_name": name, "month": month, "value": 306}
        for month in pd.date_range("2023-01-01", "2024-01-01", freq="MS")
        for name in ("UK_RPI", "US_CPI")
    ]
    root = built(write(tmp_path, prices=flat_prices(names, "2024-03-01", "2024-03-01"), **tables))
    assert values(root, "SELECT count(yield_pct) FROM bond_analytics") == [len(names)]
    assert values(root, "SELECT message FROM data_quality") == []


def test_the_table_of_conventions_has_each_one():
    text = (DOCS / "how-to" / "bonds.md").read_text(encoding="utf-8")
    shown = "conventions currency frequency day_count calendar settlement_days yield_convention"
    for row in read_seed("conventions"):
        assert " | ".join(row[name] for name in shown.split()) in text.replace("`", "")

import re
import runpy

import pytest

from bondloom.inputs.tables import TABLES
from support.workspaces import CHECKOUT, command


@pytest.fixture(scope="module")
def reference():
    return runpy.run_path(str(CHECKOUT / "docs" / "make_reference.py"))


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


def test_links_between_pages_lead_somewhere():
    for page in [CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def example(page, language):
    text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


def test_the_explain_example_is_what_the_command_prints(demo_workspace):
    typed, *shown = example("explain.md", "console").splitlines()
    printed = command("explain", demo_workspace, *typed.split()[4:]).stdout.splitlines()
    assert [line for line in shown if line not in printed] == []

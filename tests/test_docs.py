import re
import runpy

from support.workspaces import CHECKOUT, command


def test_the_reference_pages_match_the_declarations():
    for path, text in runpy.run_path(str(CHECKOUT / "docs" / "make_reference.py"))[
        "pages"
    ]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/make_reference.py"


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

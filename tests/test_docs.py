import re
import runpy

from support.workspaces import CHECKOUT


def test_the_reference_pages_match_the_declarations():
    for path, text in runpy.run_path(str(CHECKOUT / "docs" / "make_reference.py"))[
        "pages"
    ]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/make_reference.py"


def test_links_between_pages_lead_somewhere():
    for page in [CHECKOUT / "README.md", *(CHECKOUT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"

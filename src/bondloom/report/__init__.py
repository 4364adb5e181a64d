"""A static site of factsheets and studies, written from the published warehouse."""

from collections.abc import Iterator
from pathlib import Path

from bondloom.report.factsheet import Factsheets
from bondloom.report.folder import replace_site
from bondloom.report.overview import overview_page
from bondloom.report.quality import quality_page
from bondloom.report.rendering import site_files
from bondloom.report.study_pages import study_pages
from bondloom.studies.pages.blocks import Page
from bondloom.studies.pages.paths import HOME
from bondloom.studies.pages.warehouse import Warehouse, open_warehouse
from bondloom.workspace import Workspace


def write_report(workspace: Workspace) -> Path:
    """Replaces the site in the workspace's reports folder, and gives its first page."""
    folder = workspace.root / "reports"
    with open_warehouse(workspace) as warehouse:
        replace_site(folder, site_files(warehouse, _pages(warehouse)))
    return folder / HOME


def _pages(warehouse: Warehouse) -> Iterator[Page]:
    """The overview comes last, so that it never links to a page that is not there yet."""
    factsheets, studies = Factsheets(warehouse), study_pages(warehouse)
    yield from factsheets.pages()
    yield from studies
    yield quality_page(warehouse)
    yield overview_page(warehouse, factsheets.top_level(), studies)

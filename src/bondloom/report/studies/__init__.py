"""A page for each study."""

import json
from collections.abc import Callable

from bondloom.report.blocks import Page
from bondloom.report.studies.carbon_returns import carbon_returns_page
from bondloom.report.studies.factors import factors_page
from bondloom.report.studies.green import green_page
from bondloom.report.studies.net_zero import net_zero_page
from bondloom.report.studies.performance import performance_page
from bondloom.report.studies.study import Study
from bondloom.report.studies.wealth import wealth_page
from bondloom.report.warehouse import Warehouse

# For each kind, a table in which every such study has rows, and its page.
_KINDS: dict[str, tuple[str, Callable[[Study], Page]]] = {
    "performance": ("performance_summary", performance_page),
    "net_zero": ("net_zero_path", net_zero_page),
    "carbon_returns": ("carbon_hrp_summary", carbon_returns_page),
    "factors": ("factor_summary", factors_page),
    "green": ("green_regressions", green_page),
    "wealth": ("wealth_paths", wealth_page),
}


def study_pages(warehouse: Warehouse) -> list[Page]:
    recorded = []
    if ("studies", "settings") in warehouse.columns:
        recorded = warehouse.rows("SELECT study_id, kind, settings FROM studies")
    settings = {row["study_id"]: json.loads(row["settings"]) for row in recorded}
    pages = []
    for kind, (table, page) in _KINDS.items():
        ids = {row["study_id"] for row in warehouse.rows(f"SELECT DISTINCT study_id FROM {table}")}
        ids |= {row["study_id"] for row in recorded if row["kind"] == kind}
        pages += [page(Study(name, warehouse, settings.get(name, {}))) for name in sorted(ids)]
    return pages

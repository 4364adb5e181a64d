"""A page for each study, from its kind's own package."""

import json
from importlib import import_module

from bondloom.studies.pages.blocks import Finding, Page
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.studies.registry import PACKAGES
from bondloom.workspace.errors import Fault, InputError

_YOUNGEST_COLUMN = ("green_regressions", "is_sound")


def study_pages(warehouse: Warehouse) -> list[Page]:
    studies = warehouse.rows("SELECT study_id, kind, settings FROM studies ORDER BY study_id")
    if unknown := [row for row in studies if row["kind"] not in PACKAGES]:
        cause = "has the study {study_id}, whose kind {kind} is not installed"
        remedy = "Install its package, or remove the study and build again."
        raise InputError(Fault("warehouse.duckdb", cause.format_map(unknown[0]), remedy))
    is_current = _YOUNGEST_COLUMN in warehouse.columns
    return [
        (import_module(f"{package}.page").page if is_current else _outdated_page)(
            Study(row["study_id"], warehouse, json.loads(row["settings"]))
        )
        for kind, package in PACKAGES.items()
        for row in studies
        if row["kind"] == kind
    ]


def _outdated_page(study: Study) -> Page:
    finding = Finding(
        "An earlier version built this study, so it has no finding: run bondloom build again.",
        ["That version could mark a false finding ok, as with stale prices or unlike bonds."],
    )
    return study.page("Study", "Its tables are still in the warehouse.", None, {}, [], (), finding)

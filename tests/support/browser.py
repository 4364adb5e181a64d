"""Writes reports, and reads their pages: as text, or in headless Chromium."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser

import duckdb
import pytest

from bondloom.report import write_report
from bondloom.studies.registry import STUDY_KINDS
from bondloom.workspace import Workspace

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def copy_warehouse(source, root, *changes):
    """A workspace with nothing but a warehouse, changed by statements or functions."""
    root.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source / "warehouse.duckdb", root / "warehouse.duckdb")
    with duckdb.connect(root / "warehouse.duckdb") as connection:
        for change in changes:
            change(connection) if callable(change) else connection.execute(change)
    return root


def report_of(source, root, *changes):
    return write_report(Workspace.open(copy_warehouse(source, root, *changes))).parent


def columns_of(connection, condition):
    query = f"""SELECT table_name, column_name FROM duckdb_columns()
                WHERE NOT internal AND ({condition})"""
    return connection.sql(query).fetchall()


def recording_settings(study_id, **keys):
    """A change that leaves one study's settings in the warehouse."""

    def record(connection):
        settings = STUDY_KINDS[keys["kind"]].model_validate(keys).model_dump_json(exclude_none=True)
        connection.execute(
            "CREATE OR REPLACE TABLE studies AS SELECT ? AS study_id, ? AS kind, ? AS settings",
            [study_id, keys["kind"], settings],
        )

    return record


def number(cell):
    """The first figure in a cell, as it is written."""
    figure = cell.split()[0].replace("\N{MINUS SIGN}", "-").replace(",", "")
    return float(figure.rstrip("%*\N{DAGGER}\N{DOUBLE DAGGER}"))


def shown(value, digits=2):
    """Equal to a figure that was rounded to so many digits."""
    return pytest.approx(value, abs=0.5 * 10**-digits + 1e-9)


@dataclass
class Figure:
    title: str = ""
    text: str = ""
    rows: list = field(default_factory=list)
    traces: dict = field(default_factory=dict)

    @property
    def records(self):
        return [dict(zip(self.rows[0], row, strict=True)) for row in self.rows[1:]]

    def __getitem__(self, name):
        """The row whose first cell is this."""
        (row,) = (row for row in self.rows[1:] if row[0] == name)
        return dict(zip(self.rows[0], row, strict=True))


class Document(HTMLParser):
    """A page's words, links, tags and figures."""

    def __init__(self, path):
        super().__init__()
        self.text, self.figures, self.links, self.tags, self._open = "", [], [], set(), set()
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())
        for figure in self.figures:
            figure.rows = [[" ".join(cell.split()) for cell in row] for row in figure.rows]

    def __getitem__(self, title):
        """The first figure with this title."""
        return next(figure for figure in self.figures if figure.title == title)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._open.add(tag)
        self.links += [value for name, value in attrs if name in ("href", "src")]
        if tag == "figure":
            self.figures.append(Figure())
        elif tag == "tr":
            self.figures[-1].rows.append([])
        elif tag in ("td", "th"):
            self.figures[-1].rows[-1].append("")
        self.handle_data(" " * (tag not in ("h3", "script")))

    def handle_endtag(self, tag):
        self._open.discard(tag)

    def handle_data(self, data):
        if "script" in self._open:
            if data:
                self.figures[-1].traces = {one["name"]: one for one in json.loads(data)["data"]}
            return
        self.text += data
        if "figure" in self._open:
            figure = self.figures[-1]
            figure.text += data
            figure.title += data * ("h3" in self._open)
            if self._open & {"td", "th"}:
                figure.rows[-1][-1] += data


class Tab:
    """A browser tab that notes every error, and every request for anything but a local file."""

    def __init__(self, page):
        self.page, self.problems = page, []
        page.on(
            "console", lambda m: m.type in ("error", "warning") and self.problems.append(m.text)
        )
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("requestfailed", lambda request: self.problems.append(request.url))
        page.on("request", lambda r: r.url.startswith("file:") or self.problems.append(r.url))

    def open(self, path):
        self.problems.clear()
        self.page.goto(path.as_uri())
        self.page.wait_for_selector("body[data-drawn]", state="attached")
        return self.page


@contextmanager
def chromium_tab():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield Tab(browser.new_page(viewport={"width": 1200, "height": 900}, offline=True))
        browser.close()

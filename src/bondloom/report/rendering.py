"""Turns pages into HTML, and gathers the files that they load."""

from collections.abc import Iterable, Iterator
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from bondloom.studies.pages import formats, paths
from bondloom.studies.pages.blocks import Page
from bondloom.studies.pages.warehouse import Warehouse


def site_files(warehouse: Warehouse, pages: Iterable[Page]) -> Iterator[tuple[str, bytes]]:
    """Each file's path in the site, and its content."""
    ours = files("bondloom.report") / "assets"
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    for asset in (plotly, ours / "report.js", ours / "report.css"):
        yield f"assets/{asset.name}", asset.read_bytes()
    template = _environment().get_template("page.html")
    for page in pages:
        html = template.render(
            page=page,
            root="../" * page.path.count("/"),
            workspace=warehouse.name,
            build=warehouse.build,
            is_synthetic=warehouse.is_synthetic,
        )
        yield page.path, html.encode(errors="replace")


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("bondloom.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"day": formats.day, "slug": paths.slug}
    environment.globals["paths"] = paths
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment

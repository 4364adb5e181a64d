"""The funds that studies start from."""

from typing import Any

from bondloom.inputs.checks.cross_check import SOURCE, CrossCheck
from bondloom.inputs.duplicates import POSITION
from bondloom.studies.links import Links
from bondloom.workspace.database import Connection
from bondloom.workspace.findings import Findings

# The kind of study that reads each table of holdings.
_READERS = {"holdings": "tracking", "country_holdings": "net_zero"}


def check_portfolio(links: Links[Any], name: str, table: str) -> None:
    """Refuses a study's `portfolio` that the table lacks."""
    known = links.delivered(table, "portfolio_id")
    if name not in known and table not in links.findings.incomplete:
        links.findings.faults += links.findings.passed_over.get(table, [])
        links.unknown("portfolio", name, known, f"a portfolio_id in {table}")


def warn_of_unused_portfolios(connection: Connection, findings: Findings) -> None:
    for table, kind in _READERS.items():
        CrossCheck(
            "portfolio_id",
            f"""SELECT {SOURCE}, portfolio_id FROM delivered.{table} AS checked
                WHERE portfolio_id NOT IN (
                    SELECT coalesce(settings ->> 'portfolio', '') FROM raw.studies
                    WHERE kind = '{kind}')
                QUALIFY row_number() OVER (PARTITION BY portfolio_id ORDER BY "{POSITION}") = 1""",
            f"no study starts from {{!r}} in {table}, so those rows were not used",
            f"Name it as the portfolio of a {kind} study.",
            is_warning=True,
        ).run(connection, findings)

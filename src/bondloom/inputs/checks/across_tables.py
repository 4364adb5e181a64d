"""Checks that need more than one table."""

from datetime import date

from bondloom.inputs.checks.cross_check import SOURCE, CrossCheck
from bondloom.inputs.checks.funds import FUND_CHECKS
from bondloom.inputs.checks.rulebook_keys import check_rulebook_keys
from bondloom.inputs.checks.terms import TERM_CHECKS
from bondloom.inputs.duplicates import POSITION
from bondloom.inputs.raw import price_span
from bondloom.inputs.rulebook_tables import Index
from bondloom.workspace.database import Connection
from bondloom.workspace.errors import Fault
from bondloom.workspace.findings import Findings

_CHECKS = (
    *(
        CrossCheck(
            "month_end",
            f"""SELECT {SOURCE}, country, strftime(month_end, '%Y-%m')
                FROM delivered.{table} AS checked
                QUALIFY month_end > min(month_end)
                    OVER (PARTITION BY country, last_day(month_end))""",
            "{} has an earlier row for {}",
            "Keep one row for each month.",
        )
        for table in ("country_returns", "country_yields")
    ),
    CrossCheck(
        "month",
        f"""SELECT {SOURCE}, index_name, strftime(month, '%Y-%m')
            FROM delivered.inflation AS checked
            QUALIFY month > min(month) OVER (PARTITION BY index_name, last_day(month))""",
        "{} has an earlier row for {}",
        "Keep one row for each month: the figure that was first published.",
    ),
    CrossCheck(
        "event_date",
        f"""SELECT {SOURCE}, event_date, bond_id
            FROM delivered.events AS checked JOIN raw.bonds USING (bond_id)
            WHERE event_date < issue_date
               OR (event_type <> 'default' AND event_date > maturity_date + 7)""",
        "{} is outside the life of {}",
        "Correct the date, or the bond's issue or maturity date.",
    ),
    CrossCheck(
        "event_type",
        f"""SELECT {SOURCE}, bond_id FROM delivered.events AS checked WHERE event_type = 'call'
            QUALIFY row_number() OVER (PARTITION BY bond_id ORDER BY event_date) > 1""",
        "{} has been called in full already",
        "Keep one call. A partial call is a paydown, and an issuer's options belong in calls.",
    ),
    CrossCheck(
        "frequency",
        f"""SELECT {SOURCE}, currency, curve, curve_date FROM delivered.curves AS checked
            QUALIFY frequency <> first_value(frequency)
                OVER (PARTITION BY curve_date, currency, curve ORDER BY "{POSITION}")""",
        "the {} {} curve of {} has another frequency in an earlier row",
        "Give all of a curve's points the same frequency.",
    ),
    CrossCheck(
        "issuer",
        f"""SELECT {SOURCE}, issuer
            FROM delivered.ratings AS checked ANTI JOIN raw.bonds USING (issuer)
            WHERE bond_id IS NULL AND issuer IS NOT NULL
            QUALIFY row_number() OVER (PARTITION BY issuer ORDER BY "{POSITION}") = 1""",
        "no bond has the issuer {!r}, so its ratings were not used",
        "Spell it exactly as in bonds.",
        is_warning=True,
    ),
    CrossCheck(
        "rating",
        f"""SELECT {SOURCE}, bond_id, agency, rating_date FROM delivered.ratings AS checked
            WHERE bond_id IS NOT NULL
            WINDOW same AS (PARTITION BY bond_id, agency, rating_date ORDER BY "{POSITION}")
            QUALIFY rating <> first_value(rating) OVER same
                AND issuer IS DISTINCT FROM first_value(issuer) OVER same""",
        "{} has another rating from {} on {}",
        "Keep the right row and remove the other.",
    ),
    CrossCheck(
        "agency",
        f"""SELECT {SOURCE}, checked.agency, others.agency
            FROM delivered.ratings AS checked
            JOIN (SELECT DISTINCT agency FROM delivered.ratings) AS others
                ON starts_with(regexp_replace(checked.agency, '[^\\pL\\pN ]', '', 'g'),
                               others.agency || ' ')
            QUALIFY row_number() OVER (PARTITION BY checked.agency, others.agency
                                       ORDER BY "{POSITION}") = 1""",
        "{!r} counts as another agency than {!r}, so neither's rating replaces the other's",
        "If they are one agency, give them one name.",
        is_warning=True,
    ),
)


def check_across_tables(
    connection: Connection, indices: list[Index], as_of: date | None, findings: Findings
) -> None:
    for check in (*TERM_CHECKS, *_CHECKS, *FUND_CHECKS):
        check.run(connection, findings)
    for index in indices:
        check_rulebook_keys(connection, index, findings)
        if "prices" not in findings.incomplete:
            _check_base_date(connection, index, as_of, findings)
    if not any(findings.rows.values()) and not findings.faults:
        cause = "holds no rows, so every table is empty"
        findings.warnings.append(Fault("inputs", cause, "Add bonds and prices."))


def _check_base_date(
    connection: Connection, index: Index, as_of: date | None, findings: Findings
) -> None:
    base_date, file = index.rules.base_date, index.file
    known = price_span(connection)
    delivered = price_span(connection, "delivered") if as_of else known
    if delivered is None:
        remedy = "Add inputs/bonds.csv and inputs/prices.csv."
        findings.faults.append(Fault(file.label, "an index needs bonds and prices", remedy))
    elif base_date > delivered[1]:
        cause = f"{base_date} is after the last price, of {delivered[1]}"
        findings.faults.append(file.fault("base_date", cause, "Start earlier, or add prices."))
    elif known is None or base_date > known[1]:
        cause = f"the index had not started by {as_of}, so it has no rows"
        findings.warnings.append(file.fault("base_date", cause, "Build as of a later day."))
